package detect

import (
	"math"
	"sort"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
)

const (
	// neighbours is the number of candidates on each side whose shapes are compared.
	neighbours = 8
	// outlinePoints is the length of the outline by which they are compared.
	outlinePoints = 12
	// far stands for the distance, in points, to a beat that is not there.
	far = 10 * workHz
)

// scoreContexts gives each candidate its final score, from the rhythm of the
// likely beats around it and from its likeness to them.
func (d *detector) scoreContexts(all []candidate) {
	likeness := d.compare(all)
	likely := d.chosen[:0]
	for _, c := range all {
		if c.shape > 0 {
			likely = append(likely, c)
		}
	}
	d.chosen = likely
	for first := 0; first < len(all); first += batch {
		some, in := all[first:min(first+batch, len(all))], d.inputs[:0]
		for k := range some {
			i, c := first+k, &some[k]
			in = append(in, confidence(c.shape), min(c.shape, 12)/6, c.size, c.usualSize, c.clarity, c.sharpness)
			in = append(in, 2*likeness[i][0]-1, 2*likeness[i][1]-1)
			in = appendRhythm(in, c, likely)
			in = appendSide(in, all, likeness, i, -1)
			in = appendSide(in, all, likeness, i, 1)
			in = append(in, 1)
		}
		scores := d.nets.context.forward(in)
		for k := range some {
			c := &some[k]
			if c.score = scores[k*Hidden]; d.observer != nil {
				d.observer.Context(d.sample(float64(c.at)), in[k*ContextInputs:][:ContextInputs], c.score)
			}
		}
	}
}

// confidence maps log-odds to between -1 and 1.
func confidence(score float32) float32 { return score / (vec.Abs(score) + 2) }

// appendRhythm appends 21 inputs that place c among the likely beats.
func appendRhythm(in []float32, c *candidate, likely []candidate) []float32 {
	next := sort.Search(len(likely), func(i int) bool { return likely[i].at > c.at })
	before, after := likely[:next], likely[next:]
	if c.shape > 0 {
		before = before[:next-1]
	}
	rr, spread := usualInterval(before[max(0, len(before)-6):], after[:min(6, len(after))])
	var nearest [2]float32
	for side, beats := range [2][]candidate{before, after} {
		first, second := candidate{at: c.at + far}, candidate{at: c.at + 2*far}
		for k, beat := range []*candidate{&first, &second}[:min(2, len(beats))] {
			*beat = beats[[2]int{len(beats) - 1 - k, k}[side]]
		}
		gap, beyond := distance(*c, first), distance(first, second)
		nearest[side] = gap
		in = append(in, 2*share(gap, 0.4*workHz), 2*share(gap, rr), 2*share(gap, beyond), fit(gap, rr),
			confidence(first.shape), c.size-first.size, c.sharpness-first.sharpness, fit(gap+beyond, rr))
	}
	across := nearest[0] + nearest[1]
	return append(in, 3*share(across, 1.5*rr), fit(across, rr), fit(across, 2*rr), 2*share(rr, 0.7*workHz), share(spread, 0.08*rr))
}

func distance(a, b candidate) float32 { return float32(max(a.at-b.at, b.at-a.at)) }

// fit is 1 for equal intervals, and a half for those that differ by a tenth.
func fit(a, b float32) float32 { return b / (b + float32(10*vec.Abs(a-b))) }

// usualInterval returns the median interval within two runs of beats, and the
// distance between the quartiles.
func usualInterval(before, after []candidate) (rr, spread float32) {
	intervals := make([]int, 0, 12)
	for _, run := range [2][]candidate{before, after} {
		for i := 1; i < len(run); i++ {
			// It is put in its place without a branch, which could not be predicted.
			interval := run[i].at - run[i-1].at
			for k, other := range intervals {
				intervals[k], interval = min(other, interval), max(other, interval)
			}
			intervals = append(intervals, interval)
		}
	}
	n := len(intervals)
	if n == 0 {
		return workHz, workHz
	}
	return float32(intervals[n/2]), float32(intervals[3*n/4] - intervals[n/4])
}

// appendSide appends 5 inputs about the candidates on one side of number i: the
// nearest, which may be the true beat, and how much the others look like a heart's.
func appendSide(in []float32, all []candidate, likeness [][2]float32, i, direction int) []float32 {
	gap, nearest := float32(far), float32(-1)
	if j := i + direction; j >= 0 && j < len(all) {
		gap, nearest = distance(all[i], all[j]), confidence(all[j].shape)
	}
	var sure, alike, clarity float32
	count := float32(tiny)
	for j := i + direction; j >= 0 && j < len(all) && count < neighbours-0.5 && distance(all[i], all[j]) < far; j += direction {
		sure, alike, clarity, count = sure+confidence(all[j].shape), alike+likeness[j][0], clarity+all[j].clarity, count+1
	}
	return append(in, 2*share(gap, 0.3*workHz), nearest, sure/count, float32(2*alike/count)-1, clarity/count)
}

// compare returns each candidate's two highest correlations with its neighbours,
// leaving out those that are unlikely to be beats.
func (d *detector) compare(all []candidate) [][2]float32 {
	// Row k holds point k of every candidate's outline, so that one product
	// correlates a candidate with all of its neighbours.
	const group, infinityBits = 32, 0x7f800000
	rows, stride := len(d.leads)*outlinePoints, len(all)+group
	d.outlines = reuse.Resize(d.outlines, rows*stride)
	clear(d.outlines)
	// Row i of weighted holds candidate i's own outline, each lead by its trust.
	d.weighted = reuse.Resize(d.weighted, len(all)*rows)
	for i, c := range all {
		for n, trust := range c.trust {
			slope, power := (*[2 * outlinePoints]float32)(d.leads[n].plane(middle)[c.at-outlinePoints+1:]), float32(tiny*tiny)
			for k := 0; k < len(slope); k += 2 {
				power += float32(slope[k] * slope[k])
			}
			scale, column := 1/vec.Sqrt(power), d.outlines[n*outlinePoints*stride+neighbours+i:]
			own := (*[outlinePoints]float32)(d.weighted[i*rows+n*outlinePoints:])
			for k := range own {
				point := float32(scale * slope[2*k])
				column[k*stride], own[k] = point, trust*point
			}
		}
	}
	// A correlation with a candidate that is no likely beat is masked to 0, and so never counts.
	masks := make([]int32, stride)
	for i, c := range all {
		if c.shape > 0 {
			masks[neighbours+i] = -1
		}
	}
	likeness := make([][2]float32, len(all))
	var correlations [group]float32
	for i := range all {
		vec.Combine(correlations[:], d.outlines[i:], d.weighted[i*rows:][:rows], stride)
		correlations[neighbours] = 0
		// The bits of positive values compare as they do, and without a branch.
		var best, second int32
		for j, mask := range masks[i:][:2*neighbours+1] {
			r := int32(math.Float32bits(correlations[j])) & mask
			if r > infinityBits { // NaN
				r = 0
			}
			best, second = max(r, best), max(second, min(r, best))
		}
		likeness[i] = [2]float32{math.Float32frombits(uint32(best)), math.Float32frombits(uint32(second))}
	}
	return likeness
}
