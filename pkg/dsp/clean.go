package dsp

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/block"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// Clean returns r through the filters of de Chazal et al. (2004): the baseline,
// found by medians of 200 ms and then 600 ms, is subtracted, and an equiripple
// low-pass takes 3 dB off at 35 Hz. Length and rate stay, and nothing is
// delayed. A missing sample stays NaN, and its neighbours are filtered from the
// samples that are present. Closing the result closes r.
//
// The medians are taken on the low-passed signal at no more than 150 Hz;
// docs/detection.md gives the difference from medians at the full rate.
func Clean(r ecg.Reader) ecg.Reader {
	rec := r.Recording()
	c := &cleaner{Reader: r, taps: lowPass(rec.Hz), base: newBaseline(rec.Hz)}
	size := knotsPerBlock * c.base.spacing()
	c.blocks = block.NewScanner(r, size, c.base.margin()+len(c.taps)/2)
	c.smooth = make([]float32, size+2*c.base.margin())
	c.out = ecg.NewBuffer(len(rec.Leads), size)
	return c
}

type cleaner struct {
	ecg.Reader
	taps   []float32
	base   *baseline
	blocks *block.Scanner
	smooth []float32
	out    [][]float32
	at     int // how much of out has been read
}

func (c *cleaner) Read(dst [][]float32) (int, error) {
	if c.at >= c.blocks.Len {
		c.at = 0
		if err := c.blocks.Next(); err != nil {
			return 0, err
		}
		for l, x := range c.blocks.Leads {
			vec.Combine(c.smooth, x, c.taps, 1)
			_, _, whole := vec.Range(c.smooth)
			if !whole {
				mendEdges(c.smooth, x, c.taps[len(c.taps)/2:])
			}
			c.base.remove(c.out[l], c.smooth, whole)
		}
	}
	n := 0
	for l, x := range c.out {
		n = copy(dst[l], x[c.at:c.blocks.Len])
	}
	c.at += n
	return n, nil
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
