package dsp

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/block"
)

// Clean returns r through the filters of de Chazal et al. (2004): the baseline,
// found by medians of 200 ms and then 600 ms, is subtracted, and an equiripple
// low-pass takes 3 dB off at 35 Hz. Length and rate stay, and nothing is
// delayed. A missing sample stays NaN, and its neighbours are filtered from the
// samples that are present. It filters on every core, and so reads r ahead.
// Closing the result closes r.
//
// The medians are taken on the low-passed signal at no more than 150 Hz;
// docs/detection.md gives the difference from medians at the full rate.
func Clean(r ecg.Reader) ecg.Reader {
	rec := r.Recording()
	c := &cleaner{Reader: r, hz: rec.Hz, taps: lowPass(rec.Hz)}
	base, leads := newBaseline(rec.Hz), max(len(rec.Leads), 1)
	piece := knotsPerBlock * base.spacing()
	c.size = max(1, stretchSamples/leads/piece) * piece
	c.blocks = block.NewScanner(r, c.size, base.margin()+len(c.taps)/2)
	c.line = parallel.NewLine(parallel.Depth(8*leads*c.size), c.filter, func(*stretch) {})
	c.current = c.line.Next()
	return c
}

// stretchSamples, over all leads, make the work on a stretch long beside the start of a goroutine.
const stretchSamples = 1 << 17

type cleaner struct {
	ecg.Reader
	hz     float64
	taps   []float32
	size   int
	blocks *block.Scanner
	err    error // of the blocks

	line    *parallel.Line[stretch]
	current *stretch
	// started counts the stretches after the current one.
	started int
}

// A stretch is some blocks of the baseline, which are filtered while other stretches are.
type stretch struct {
	in, out [][]float32
	// The samples of out from at up to end are still to be read.
	at, end int
	base    *baseline
	smooth  []float32
}

func (c *cleaner) Read(dst [][]float32) (int, error) {
	for c.current.at == c.current.end {
		if c.err != nil && c.started == 0 {
			return 0, c.err
		}
		c.load(c.current)
		c.line.Start()
		if c.current = c.line.Next(); c.current.end > 0 {
			c.started--
		}
	}
	s, n := c.current, 0
	for l, x := range s.out {
		n = copy(dst[l], x[s.at:s.end])
	}
	s.at += n
	return n, nil
}

// load gives s the next samples, or none once they have ended.
func (c *cleaner) load(s *stretch) {
	if s.at, s.end = 0, 0; c.err != nil {
		return
	}
	if s.in, c.err = c.blocks.Next(s.in); c.err == nil {
		s.end = c.blocks.Len
		c.started++
	}
}

func (c *cleaner) filter(s *stretch) {
	if s.end == 0 {
		return
	}
	if s.base == nil {
		s.base, s.out = newBaseline(c.hz), ecg.NewBuffer(len(s.in), c.size)
		s.smooth = make([]float32, knotsPerBlock*s.base.spacing()+2*s.base.margin())
	}
	for l, lead := range s.in {
		for at := 0; at < s.end; at += knotsPerBlock * s.base.spacing() {
			x := lead[at:]
			vec.Combine(s.smooth, x, c.taps, 1)
			_, _, whole := vec.Range(s.smooth)
			if !whole {
				mendEdges(s.smooth, x, c.taps[len(c.taps)/2:])
			}
			s.base.remove(s.out[l][at:], s.smooth, whole)
		}
	}
}

// mendEdges filters again each sample whose taps reached a missing one, which
// takes the value of its neighbour on the side of the centre. The taps are
// those from the centre outward.
func mendEdges(smooth, x, taps []float32) {
	reach := len(taps) - 1
	for i, v := range smooth {
		if vec.Finite(v) {
			continue
		}
		centre := x[i+reach]
		if !vec.Finite(centre) {
			smooth[i] = float32(math.NaN())
			continue
		}
		left, right, sum := centre, centre, float32(taps[0]*centre)
		for k := 1; k <= reach; k++ {
			if v := x[i+reach-k]; vec.Finite(v) {
				left = v
			}
			if v := x[i+reach+k]; vec.Finite(v) {
				right = v
			}
			sum += float32(taps[k] * (left + right))
		}
		smooth[i] = sum
	}
}
