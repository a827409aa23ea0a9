// Package excerpt prepares short stretches of a stored signal for the eye, in
// the same way for the report and for the review page.
package excerpt

import (
	"math"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// maxHz is the highest rate worth drawing: 20 points a millimetre at 25 mm/s.
	maxHz = 512
	// typicalMillivolts is the height that the beats of an uncalibrated lead are given.
	typicalMillivolts = 2
	// surveyedBeats bounds the reads that New makes.
	surveyedBeats = 16
)

// A Lead says how a lead is drawn.
type Lead struct {
	Name string `json:"name"`
	// Calibrated is false if the millivolts are only nominal.
	Calibrated bool `json:"calibrated"`
	// Low and High enclose most beats, in millivolts from the baseline.
	Low  float32 `json:"low"`
	High float32 `json:"high"`

	scale float32
}

// A Source cuts excerpts from one recording. It is safe for concurrent use.
type Source struct {
	Leads []Lead

	file *trace.File
	hz   float64
}

// An Excerpt holds millivolts, one slice per lead, with NaN for what is missing.
type Excerpt struct {
	// Start is the sample of the first point, and Step the samples between points.
	Start int64
	Step  int
	Leads [][]float32
}

// New measures the leads at some of the given beats of t, such as the masters, or all
// along a recording that has none.
func New(file *trace.File, t ecg.Timeline, beats []int) (*Source, error) {
	rec := file.Recording()
	s := &Source{file: file, hz: rec.Hz}
	for i, l := range rec.Leads {
		if l.Name == "" {
			l.Name = "Lead " + strconv.Itoa(i+1)
		}
		s.Leads = append(s.Leads, Lead{Name: l.Name, Calibrated: l.Calibrated && l.Unit == "mV", scale: 1})
	}
	depths, heights := make([][]float32, len(s.Leads)), make([][]float32, len(s.Leads))
	// One beat within the filter's reach of a burst of noise would size the lanes for all.
	reach := s.Samples(2 * baselineReachSeconds)
	if clean := slices.DeleteFunc(slices.Clone(beats), func(beat int) bool { return t.Broken(t.Beats[beat]-reach, t.Beats[beat]+reach) }); len(clean) > 0 {
		beats = clean
	}
	var samples []int64
	for _, beat := range spaced(beats, surveyedBeats) {
		samples = append(samples, t.Beats[beat])
	}
	for k := int64(0); len(beats) == 0 && k < surveyedBeats; k++ {
		samples = append(samples, t.Samples*k/surveyedBeats)
	}
	for _, sample := range samples {
		e, err := s.Filtered(sample-s.Samples(0.2), sample+s.Samples(0.4))
		if err != nil {
			return nil, err
		}
		for l, x := range e.Leads {
			low, high := Range(x)
			depths[l], heights[l] = append(depths[l], -low), append(heights[l], high)
		}
	}
	for l := range s.Leads {
		lead := &s.Leads[l]
		low, high := -numeric.Quantile(depths[l], 0.85), numeric.Quantile(heights[l], 0.85)
		if !lead.Calibrated && high > low {
			lead.scale = typicalMillivolts / (high - low)
		}
		lead.Low, lead.High = low*lead.scale, high*lead.scale
	}
	return s, nil
}

// Samples converts a length in seconds.
func (s *Source) Samples(seconds float64) int64 { return int64(math.Round(seconds * s.hz)) }

// Filtered returns a stretch without its baseline wander. A sample's value does
// not depend on the stretch asked for, so excerpts can be overlaid and scrolled.
func (s *Source) Filtered(start, end int64) (Excerpt, error) { return s.FilteredLeads(start, end, nil) }

// FilteredLeads is Filtered for the leads chosen, or all if that is nil.
func (s *Source) FilteredLeads(start, end int64, chosen []int) (Excerpt, error) {
	reach := max(1, s.Samples(baselineReachSeconds))
	leads, err := s.file.Read(start-2*reach, end+2*reach)
	if err != nil {
		return Excerpt{}, err
	}
	described := s.Leads
	if chosen != nil {
		leads, described = Pick(leads, chosen), Pick(described, chosen)
	}
	for l, x := range leads {
		leads[l] = withoutBaseline(x, int(reach))
	}
	return s.finish(start, leads, described), nil
}

// Raw returns a stretch as it was recorded, less the median of each lead.
func (s *Source) Raw(start, end int64) (Excerpt, error) {
	leads, err := s.file.Read(start, end)
	if err != nil {
		return Excerpt{}, err
	}
	for _, x := range leads {
		median := numeric.Median(slices.DeleteFunc(slices.Clone(x), missing))
		for i := range x {
			x[i] -= median
		}
	}
	return s.finish(start, leads, s.Leads), nil
}

func (s *Source) finish(start int64, leads [][]float32, described []Lead) Excerpt {
	e := Excerpt{Start: start, Step: int(math.Ceil(s.hz / maxHz)), Leads: leads}
	for l, x := range leads {
		leads[l] = thin(x, e.Step)
		for i := range leads[l] {
			leads[l][i] *= described[l].scale
		}
	}
	return e
}

// Range returns the extremes of the baseline and the values that are present.
func Range(x []float32) (low, high float32) {
	for _, v := range x {
		if !missing(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// spaced returns at most n of the items, evenly spaced from the first to the
// last. n must be at least 2.
func spaced[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = items[i*(len(items)-1)/(n-1)]
	}
	return chosen
}
