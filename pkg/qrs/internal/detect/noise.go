package detect

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// A beat's own waves lie within these times of it.
	waveBeforeSeconds, waveAfterSeconds = 0.25, 0.45
	// silenceSeconds is the least time without beats that may be a gap.
	silenceSeconds = 2.0
	// A block shows a heart if it has a few sure beats or, being short, one for
	// each slowestSeconds.
	few, slowestSeconds = 9, 6
	// window is the number of points that count as noisy or quiet together.
	window = 32
	// A lead could hide a beat if its envelope stays above this share of a beat's
	// height, or if mains hum has grown by humGrowth to humShare of that height:
	// the sign of a loose electrode.
	noisyShare, humGrowth, humShare = 0.15, 4, 0.1
	// humLagSeconds is half a period of mains hum, near enough for 50 and 60 Hz.
	humLagSeconds = 0.009
)

// A norms holds what one lead looks like while beats are found in it.
type norms struct{ height, hum float32 }

// A stretch is a run of windows of a silence that are all noisy or all quiet.
type stretch struct {
	ecg.Span
	noisy bool
}

// learnNorms measures the leads at a few of a block's sure beats. A block with
// hardly any may hold only artefacts, and keeps the norms of the one before.
func (d *detector) learnNorms(all []candidate) {
	beats := slices.DeleteFunc(append(d.chosen[:0], all...), candidate.doubted)
	short := d.norms == nil && float64(len(beats)*slowestSeconds)*d.hz >= float64(d.block.Core.End-d.block.Core.Start)
	if len(beats) < few && !short {
		return
	}
	if d.norms == nil {
		d.norms = make([]norms, len(d.leads))
	}
	for n := range d.leads {
		var heights, hums []float32
		for i := 0; i < len(beats); i += len(beats)/(2*few) + 1 {
			if at := beats[i].at; !d.leads[n].dead[at] {
				heights, hums = append(heights, d.leads[n].plane(envelope)[at]), append(hums, d.hum(n, at+window/2))
			}
		}
		if len(heights) > 0 {
			d.norms[n] = norms{numeric.Median(heights), numeric.Median(hums)}
		}
	}
}

// hum returns the mean size of what is fast in a window of a raw lead.
func (d *detector) hum(n, at int) float32 {
	lag := max(1, int(math.Round(humLagSeconds*d.hz)))
	x := d.block.Leads[n][d.sample(float64(at))-d.block.Origin : d.sample(float64(at+window))-d.block.Origin]
	var sum float32
	for i := lag; i < len(x); i++ {
		if step := vec.Abs(x[i] - x[i-lag]); vec.Finite(step) {
			sum += step
		}
	}
	return sum / float32(len(x))
}

// markSilences marks as noisy or quiet the parts of a block's core that are far from any beat.
func (d *detector) markSilences(beats []candidate) {
	first, last := d.point(d.block.Core.Start), d.point(d.block.Core.End)
	from := -far
	for i := 0; i <= len(beats); i++ {
		to := points + far
		if i < len(beats) {
			to = beats[i].at
		}
		if to-from >= silenceSeconds*workHz {
			end := min(last, to-waveBeforeSeconds*workHz-window/2)
			for at := max(first, from+waveAfterSeconds*workHz); at < end; at += window {
				d.note(stretch{ecg.Span{Start: d.sample(float64(at)), End: d.sample(float64(min(at+window, last)))}, d.noisy(at)})
			}
		}
		from = to
	}
}

// note joins a stretch to the one before if it can, so that days of noise take no memory.
func (d *detector) note(l stretch) {
	if n := len(d.stretches); n > 0 && d.stretches[n-1].End == l.Start && d.stretches[n-1].noisy == l.noisy {
		d.stretches[n-1].End = l.End
	} else {
		d.stretches = append(d.stretches, l)
	}
}

// noisy reports whether no lead would show a beat in the window from a point.
func (d *detector) noisy(at int) bool {
	for n, usual := range d.norms {
		l := &d.leads[n]
		var heights [window]float32
		copy(heights[:], l.plane(envelope)[at:])
		if l.dead[at+window/2] || numeric.Median(heights[:]) >= noisyShare*usual.height {
			continue
		}
		if d.hum(n, at) < max(humGrowth*usual.hum, humShare*usual.height) {
			return false
		}
	}
	return true
}
