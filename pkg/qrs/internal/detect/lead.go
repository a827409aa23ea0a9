package detect

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

// The planes of a lead: three scales of its wavelet transform, and an envelope.
const (
	fine     = iota // peaks at 17 Hz: narrow complexes
	middle          // 8 Hz: wide complexes
	coarse          // 4 Hz: P and T waves
	envelope        // the smoothed modulus of fine and middle
	planes
)

var (
	wavelets  = [...][]float32{fine: wavelet(2), middle: wavelet(4), coarse: wavelet(8)}
	smoothing = convolve(box(10), box(6)) // joins the slopes of a complex into one hump
)

// wavelet returns the quadratic spline wavelet of Mallat and Zhong (1992) at a
// scale of 2·n points: the difference of a signal smoothed three times.
func wavelet(n int) []float32 {
	difference := make([]float32, n+1)
	difference[0], difference[n] = -1, 1
	return convolve(convolve(box(n), box(n)), convolve(box(n), difference))
}

func box(n int) []float32 { return slices.Repeat([]float32{1 / float32(n)}, n) }

func convolve(a, b []float32) []float32 {
	c := make([]float32, len(a)+len(b)-1)
	for i, u := range a {
		for j, v := range b {
			c[i+j] += float32(u * v)
		}
	}
	return c
}

// A lead is one lead of the current block, at workHz.
type lead struct {
	signal    []float32 // with padding on each side
	transform []float32 // the planes, one after another
	dead      []bool    // for each point
	levels
}

func newLead() lead {
	return lead{signal: make([]float32, points+2*padding), transform: make([]float32, planes*points), dead: make([]bool, points)}
}

func (l *lead) plane(p int) []float32 { return l.transform[p*points : (p+1)*points] }

// load analyses lead number n of the block.
func (d *detector) load(n int) {
	b := &d.block
	l, x := &d.leads[n], b.Leads[n]
	clear(l.dead)
	if len(b.Dead[n]) > 0 {
		d.bridged = append(d.bridged[:0], x...)
		x = d.bridged
		bridge(x, b.Dead[n], max(1, int(math.Round(2*humLagSeconds*d.hz))))
	}
	for _, g := range b.Dead[n] {
		if float64(g.End-g.Start) >= survey.BriefSeconds*d.hz {
			for i, end := max(0, d.point(b.Origin+g.Start)), min(points, d.point(b.Origin+g.End)); i < end; i++ {
				l.dead[i] = true
			}
		}
	}
	d.resample(l.signal, x, b.Origin)
	for p, taps := range wavelets {
		vec.Combine(l.plane(p), l.signal[padding-len(taps)/2:], taps, 1)
	}
	vec.Modulus(d.modulus[len(smoothing)/2:][:points], l.plane(fine), l.plane(middle))
	vec.Combine(l.plane(envelope), d.modulus, smoothing, 1)
	l.measure()
}

// bridge draws a straight line across each dead span, so that its edges look
// like no beat. Its ends are means over a period of mains hum, which would
// otherwise leave a step. Brief dropouts are joined sample to sample.
func bridge(x []float32, dead []ecg.Gap, period int) {
	for i := 0; i < len(dead); i++ {
		start := int(dead[i].Start)
		for i+1 < len(dead) && dead[i+1].Start == dead[i].End {
			i++
		}
		end := int(dead[i].End)
		reach, live := period, len(x)
		if end-start < period {
			reach = 1
		}
		if i+1 < len(dead) {
			live = int(dead[i+1].Start)
		}
		before, after := x[max(0, start-reach):start], x[end:min(live, end+reach)]
		if len(before) == 0 {
			before = after
		} else if len(after) == 0 {
			after = before
		}
		from, to := average(before), average(after)
		slope := (to - from) / float32(end-start+1)
		for j := range x[start:end] {
			x[start+j] = from + float32(slope*float32(j+1))
		}
	}
}

// average returns the mean of x, or 0 if it is empty.
func average(x []float32) (mean float32) {
	for i, v := range x {
		mean += (v - mean) / float32(i+1)
	}
	return mean
}
