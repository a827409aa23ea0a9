package describe

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// describeBlock looks in the interval before a beat for P waves that were not conducted.
func (d *Beats) describeBlock(i int, w *waves, weights []float32) {
	// An interval must be so long to hold two sinus cycles, and to hold an escape beat.
	const twoCyclesPoints, escapePoints, searchedPoints = 0.85 * hz, 1.1 * hz, 4 * hz
	p, timing := d.beats[i], d.timing(i)
	points := p.at - p.before
	if points < twoCyclesPoints {
		return
	}
	// The sinus cycle that holds a complex is the shorter of the two.
	middle := p.before + pStart + min(points, searchedPoints)/2
	reach := min(points, searchedPoints) / 12
	found := d.findP(i, w, weights, blockedAt, middle-reach*3/2, middle+reach, func(l *lead) []float32 { return l.slope })
	timing[midwayAt] = float32(found-middle) / float32(reach)
	found = d.findP(i, w, weights, blockedAt+2, p.before+qrsEnd, min(p.at+pStart-pLen, p.before+searchedPoints), func(l *lead) []float32 { return l.atrial })
	timing[elsewhereAt] = float32(found-pStart-p.before) / float32(points)
	if points >= escapePoints {
		d.describeRepeats(i, w, weights)
	}
}

// findP returns where, from one point to another, the leads together are most like their
// mean P waves. It describes the match in two columns of each lead.
func (d *Beats) findP(i int, w *waves, weights []float32, column, from, to int, signal func(*lead) []float32) int {
	// The padding of a lead lets the passes run on to a length that is made quickly.
	w.scores, w.passes = reuse.Zeros(w.scores, to-from+1), reuse.Zeros(w.passes, wholeColumns(to-from+1))
	for n, weight := range weights {
		x, mean := signal(&d.leads[n])[from:], d.meanP(i, n)
		vec.Combine(w.passes, x, mean, 1)
		square, meanSquare := exact.Energy(x[:pLen]), exact.Energy(mean)
		for k, product := range w.passes[:len(w.scores)] {
			// This is 1 for an exact copy, whatever the size of the wave.
			w.scores[k] += float32(weight*(product+product)) / (max(square, 0) + meanSquare + quiet*quiet)
			square += exact.Square(x[k+pLen]) - exact.Square(x[k])
		}
	}
	best := from + highest(w.scores)
	for n := range weights {
		wave, mean, row := signal(&d.leads[n])[best:][:pLen], d.meanP(i, n), d.row(i, n)
		row[column], row[column+1] = likeness(cosine(wave, mean)), exact.Squash(numeric.Dot(wave, mean)/(exact.Energy(mean)+tiny), 1)
	}
	return best
}

// describeRepeats finds the sinus cycle at which the atrial waves of the latest seconds best
// repeat themselves. In complete block they do, though no beat has a P wave of its own.
func (d *Beats) describeRepeats(i int, w *waves, weights []float32) {
	const shortestPoints, cycles, spanPoints = 48, 64, 4 * hz
	p := d.beats[i]
	from := max(p.at-spanPoints, 0)
	if p.at-from < 2*hz {
		return
	}
	var byLead [mostLeads][cycles]float32
	w.scores = reuse.Zeros(w.scores, cycles)
	for n, weight := range weights {
		x := d.leads[n].atrial[from:p.at]
		early := x[:len(x)-shortestPoints-cycles]
		vec.Combine(byLead[n][:], x[shortestPoints:], early, 1)
		exact.Scale(byLead[n][:], 1/(exact.Energy(x)+tiny))
		vec.Accumulate(w.scores, weight, byLead[n][:])
	}
	best := highest(w.scores)
	d.timing(i)[repeatAt] = float32(shortestPoints+best) / float32(p.at-p.before)
	for n := range weights {
		d.row(i, n)[repeatsAt] = byLead[n][best]
	}
}

// highest returns where the greatest of some finite scores first is.
func highest(scores []float32) int {
	_, high, _ := vec.Range(scores)
	return max(slices.Index(scores, high), 0)
}
