package inputs

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// A beat counts in a mean by the inverse of its noise, of which less than quietNoise is none.
const quietNoise = 0.01

// A familyMean is the mean beat of a family in one lead.
type familyMean struct {
	sum    beat.Aligned
	weight float32
	bends  [bendLen]float32
}

func (f *familyMean) add(x *beat.Aligned, weight float32) {
	vec.Accumulate(f.sum[:], weight, x[:])
	f.weight += weight
}

func (f *familyMean) finish() {
	exact.Scale(f.sum[:], 1/(f.weight+beat.Tiny))
	measureBends(f.bends[:], &f.sum)
}

// peers holds the mean usual beat after each length of interval, in steps of about 8%.
type peers [32]struct {
	mean   outline
	weight float32
}

func (p *peers) bin(seconds float32) int {
	const shortestSeconds, binsPerLog = 0.25, 13
	return min(int(binsPerLog*exact.Log(max(seconds/shortestSeconds, 1))), len(p)-1)
}

func (p *peers) of(seconds float32, otherwise *outline) *outline {
	if bin := &p[p.bin(seconds)]; bin.weight > 0 {
		return &bin.mean
	}
	return otherwise
}

func (d *describer) peerMeans(l *beat.LeadV1) *peers {
	p := new(peers)
	for i := range d.Beats {
		if d.Usual[i] {
			bin, weight := &p[p.bin(d.Pre[i])], 1/(quietNoise+l.Noise[i])
			vec.Accumulate(bin.mean[:], weight, d.outlines.at(i)[:])
			bin.weight += weight
		}
	}
	for k := range p {
		exact.Scale(p[k].mean[:], 1/(p[k].weight+beat.Tiny))
	}
	return p
}

// meanOutlines returns the mean of the usual beats, and of those that end the longest
// intervals. These show the sinus P wave, even where most beats are ectopic.
func (d *describer) meanOutlines() (overall, late outline) {
	const lateQuantile = 0.85
	long := beat.QuantileV1(d.Beats, lateQuantile, func(i int) float32 {
		if !d.Usual[i] {
			return beat.Absent
		}
		return d.Pre[i]
	})
	var usual, lateBeats float32
	for i := range d.Beats {
		if d.Usual[i] {
			usual++
			vec.Accumulate(overall[:], 1, d.outlines.at(i)[:])
			if d.Pre[i] >= long {
				lateBeats++
				vec.Accumulate(late[:], 1, d.outlines.at(i)[:])
			}
		}
	}
	exact.Scale(overall[:], 1/max(usual, 1))
	exact.Scale(late[:], 1/max(lateBeats, 1))
	return overall, late
}

// followTemplate sets each beat's template to a mean of the usual beats on both sides.
func (d *describer) followTemplate(overall *outline) {
	const share = 0.1
	clear(d.templates)
	for _, direction := range [...]int{1, -1} {
		mean := *overall
		for k := range d.Beats {
			i := k
			if direction < 0 {
				i = d.Beats - 1 - k
			}
			if vec.Accumulate(d.templates.at(i)[:], 0.5, mean[:]); d.Usual[i] {
				vec.Accumulate(mean[:], -share, mean[:])
				vec.Accumulate(mean[:], share, d.outlines.at(i)[:])
			}
		}
	}
}
