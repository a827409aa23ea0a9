package main

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/score"
)

// An outcome is a labelling of one trial, or of several, beside the truth.
type outcome struct {
	score.Confusion
	wrong     int
	estimated float64
	// beats, doubted and missed are by band of confidence: how many beats
	// there are, how many errors are expected of them, and how many they hold.
	beats, missed [len(bands)]int
	doubted       [len(bands)]float64
}

// bands holds the upper end of each band of confidence.
var bands = [...]float32{0.6, 0.8, 0.95, 0.99, 0.999, 1}

func (c trial) compare(s labels.Spread) outcome {
	o := outcome{estimated: s.ErrorsLeft}
	for beat, label := range s.Labels {
		o.Add(c.truth[beat].Class(), label.Class())
		wrong := 0
		if label.Class() != c.truth[beat].Class() {
			wrong = 1
		}
		if o.wrong += wrong; s.Confidence != nil {
			band, _ := slices.BinarySearch(bands[:], min(s.Confidence[beat], 1))
			o.beats[band]++
			o.missed[band] += wrong
			o.doubted[band] += float64(1 - s.Confidence[beat])
		}
	}
	return o
}

func total(outcomes []outcome) (sum outcome) {
	for _, o := range outcomes {
		sum.Merge(o.Confusion)
		sum.wrong, sum.estimated = sum.wrong+o.wrong, sum.estimated+o.estimated
		for b := range bands {
			sum.beats[b], sum.missed[b], sum.doubted[b] = sum.beats[b]+o.beats[b], sum.missed[b]+o.missed[b], sum.doubted[b]+o.doubted[b]
		}
	}
	return sum
}
