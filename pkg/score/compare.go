package score

import (
	"iter"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	windowSeconds   = 0.150
	learningSeconds = 300 // what EC57 leaves unscored
)

// Options chooses the rules of Compare.
type Options struct {
	// EC57 scores as the bxb program does: the first five minutes are left
	// out, the escape beats j, e and n are in S, and Confusion.EC57 is set.
	EC57 bool
	// Skip lists stretches, such as flutter episodes, whose reference beats
	// are left out and whose extra test beats are not counted.
	Skip []ecg.Span
}

// Compare matches two lists of beats, each in time order, and counts the
// result. Beats labelled X are no beats; unlabelled ones count as found.
func Compare(reference, test []ecg.Beat, hz float64, opt Options) Confusion {
	var start int64
	if opt.EC57 {
		start = int64(math.Round(learningSeconds * hz))
	}
	skipped := func(b ecg.Beat) bool {
		return b.Sample < start || slices.ContainsFunc(opt.Skip, func(s ecg.Span) bool {
			return s.Start <= b.Sample && b.Sample < s.End
		})
	}
	artefact := func(b ecg.Beat) bool { return b.Label.Class() == ecg.X }
	reference = slices.DeleteFunc(slices.Clone(reference), func(b ecg.Beat) bool { return artefact(b) || skipped(b) })
	test = slices.DeleteFunc(slices.Clone(test), artefact)
	if opt.EC57 {
		test = dropStraggler(test, reference, start, window(hz))
	}

	c := Confusion{EC57: opt.EC57}
	class := func(beats []ecg.Beat, i int) ecg.Class {
		if i < 0 {
			return ecg.X
		}
		if l := beats[i].Label; opt.EC57 && (l == 'j' || l == 'e' || l == 'n') {
			return ecg.S
		}
		return beats[i].Label.Class()
	}
	for r, t := range Match(ecg.Samples(reference), ecg.Samples(test), hz) {
		if r >= 0 || !skipped(test[t]) {
			c.Add(class(reference, r), class(test, t))
		}
	}
	return c
}

// dropStraggler removes a test beat just after the start of scoring if the next
// one fits the first reference beat better: its own partner lies before the start.
func dropStraggler(test, reference []ecg.Beat, start, window int64) []ecg.Beat {
	i := slices.IndexFunc(test, func(b ecg.Beat) bool { return b.Sample >= start })
	if i < 0 || i+1 == len(test) || len(reference) == 0 || test[i].Sample-start > window {
		return test
	}
	if first := reference[0].Sample; distance(test[i+1].Sample, first) < distance(test[i].Sample, first) {
		return slices.Delete(test, i, i+1)
	}
	return test
}

// Match pairs two rising lists of positions one to one, within 150 ms, by the
// rule of ANSI/AAMI EC57. It yields, in time order, an index into each list;
// one of the two is -1 for a missed or a false beat.
func Match(reference, test []int64, hz float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		reach := window(hz)
		for r, t := 0, 0; r < len(reference) || t < len(test); {
			i, j := r, t
			if position(reference, r) <= position(test, t) {
				if !paired(reference[r:], test[t:], reach) {
					j = -1
				}
			} else if !paired(test[t:], reference[r:], reach) {
				i = -1
			}
			if !yield(i, j) {
				return
			}
			r, t = max(r, i+1), max(t, j+1)
		}
	}
}

// paired reports whether the first beat of early belongs to the first of late:
// it is near enough, and its successor is further away or has a better partner.
func paired(early, late []int64, window int64) bool {
	l, next := position(late, 0), position(early, 1)
	gap, rival := l-early[0], distance(next, l)
	return gap <= window && (gap < rival || distance(next, position(late, 1)) < rival)
}

// position puts the beats beyond the end of a list in the far future.
func position(beats []int64, i int) int64 {
	if i < len(beats) {
		return beats[i]
	}
	return math.MaxInt64 / 2
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

func window(hz float64) int64 { return int64(math.Round(windowSeconds * hz)) }
