// Package rhythm computes the figures of a Holter report from the positions
// and labels of beats: rates, pauses, ectopic patterns and the time-domain
// measures of heart-rate variability.
//
// An artefact (class X) is no beat and is taken out first. An interval is the
// time between two consecutive beats with no gap between them, so a gap is
// never a pause, and no run, pattern or episode continues across one.
//
// A figure that the recording does not define is NaN, except in Headline.
package rhythm

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// The thresholds of the analysis.
const (
	// PauseSeconds is the shortest interval that is a pause.
	PauseSeconds = 2.0
	// RateIntervals is the number of consecutive intervals that a local rate
	// is the mean of.
	RateIntervals = 8
	// Tachycardia is a local rate above TachycardiaBPM, and bradycardia one
	// below BradycardiaBPM, for at least EpisodeSeconds.
	TachycardiaBPM = 100.0
	BradycardiaBPM = 50.0
	EpisodeSeconds = 30.0
)

// An Episode is a sequence of consecutive beats.
type Episode struct {
	// First and Last are the samples of its first and last beat.
	First, Last int64
	Beats       int
	// BPM is its mean rate.
	BPM float64
}

// An Analysis holds the figures of one recording. Lists are in order of time.
type Analysis struct {
	// Whole covers the recording, and Hours divides it at the full hours.
	Whole Period
	Hours []Period
	// Slowest and Fastest are where the local rate is lowest and highest, and
	// LongestInterval is the two beats farthest apart. Each is nil if the
	// recording has too few consecutive beats.
	Slowest, Fastest, LongestInterval *Episode
	// Pauses have two beats each, or none if they come from Context.Asystole.
	Pauses []Episode
	// Obscured are intervals as long as a pause that hold an artefact, which
	// may hide a beat. They count as gaps.
	Obscured                      []Episode
	Tachycardia, Bradycardia      []Episode
	Ventricular, Supraventricular Ectopy
	Variability                   Variability
	Headline                      Headline

	hz    float64
	beats []beat
	// artefacts are the samples labelled X, and gaps all that is not analysed.
	artefacts []int64
	gaps      []ecg.Span
}

type beat struct {
	sample int64
	// rr is the interval that ends at this beat, in samples, or 0 if there is none.
	rr int32
	// window is the sum of the RateIntervals intervals around this beat, or 0.
	window int32
	label  ecg.Label
	// nn is true if rr counts for the variability.
	nn bool
}

// Analyse computes all figures from the beats alone; Examine knows of rhythms too. labels is nil or has an entry for each beat of
// t, zero where the class is unknown; Analyse panics on another length. clock
// is the time of day at sample 0, or 0 if that is unknown; it only places the
// limits of Hours.
func Analyse(t ecg.Timeline, labels []ecg.Label, clock time.Duration) *Analysis {
	return AnalyseGuessed(t, labels, clock, func(int) bool { return false })
}

// AnalyseGuessed is Analyse for labels of which some are a model's guesses. An artefact
// that is only guessed does not turn a pause into an unreadable stretch. Several do,
// since they are a sign of noise, unless a pause remains between them.
func AnalyseGuessed(t ecg.Timeline, labels []ecg.Label, clock time.Duration, guessed func(beat int) bool) *Analysis {
	a := newAnalysis(t, labels, Context{Guessed: guessed})
	a.Variability = a.variability()
	return a.summarised(t, clock)
}

// newAnalysis finds the intervals, and the episodes of rate and ectopy.
func newAnalysis(t ecg.Timeline, labels []ecg.Label, c Context) *Analysis {
	if labels != nil && len(labels) != len(t.Beats) {
		panic(fmt.Sprintf("rhythm: %d labels for %d beats", len(labels), len(t.Beats)))
	}
	a := &Analysis{hz: t.Hz}
	a.findIntervals(t, labels, c)
	a.findRates()
	a.Tachycardia = a.sustained(func(bpm float64) bool { return bpm > TachycardiaBPM })
	a.Bradycardia = a.sustained(func(bpm float64) bool { return bpm < BradycardiaBPM })
	a.Ventricular, a.Supraventricular = a.ectopy(ecg.V), a.ectopy(ecg.S)
	a.findNN()
	return a
}

// summarised adds the periods and the headline.
func (a *Analysis) summarised(t ecg.Timeline, clock time.Duration) *Analysis {
	end := t.Samples
	if n := len(t.Beats); n > 0 {
		end = max(end, t.Beats[n-1]+1)
	}
	a.Whole = a.period(ecg.Span{End: end})
	a.Hours = a.Periods(time.Hour, clock)
	a.Headline = a.headline()
	return a
}

// Clock returns the time of day at which rec starts, or 0 if that is unknown.
func Clock(rec ecg.Recording) time.Duration {
	if !rec.HasClock {
		return 0
	}
	h, m, s := rec.Start.Clock()
	return time.Duration(h*3600+m*60+s)*time.Second + time.Duration(rec.Start.Nanosecond())
}

func (a *Analysis) findIntervals(t ecg.Timeline, labels []ecg.Label, c Context) {
	a.beats = make([]beat, 0, len(t.Beats))
	for _, g := range t.Gaps {
		a.gaps = append(a.gaps, g.Span)
	}
	gaps, since := t.Gaps, interruptions{}
	for i, sample := range t.Beats {
		b := beat{sample: sample}
		if labels != nil {
			b.label = labels[i]
		}
		since.pause = since.pause || i > 0 && a.seconds(sample-t.Beats[i-1]) >= PauseSeconds
		if b.label.Class() == ecg.X {
			a.artefacts = append(a.artefacts, sample)
			since.artefacts, since.confirmed = since.artefacts+1, since.confirmed || c.Guessed == nil || !c.Guessed(i)
			continue
		}
		if n := len(a.beats); n > 0 {
			before := a.beats[n-1].sample
			for len(gaps) > 0 && gaps[0].End <= before {
				gaps = gaps[1:]
			}
			if (len(gaps) == 0 || gaps[0].Start >= sample) && !a.fibrillates(c.VF, before, sample) && (c.FalseInterval == nil || !c.FalseInterval(before, sample)) {
				b.rr = a.admit(before, sample, since.confirmed || since.artefacts > 1 && !since.pause)
			}
		}
		a.beats, since = append(a.beats, b), interruptions{}
	}
	slices.SortFunc(a.gaps, func(x, y ecg.Span) int { return cmp.Compare(x.Start, y.Start) })
}

// interruptions describes the time since the latest beat.
type interruptions struct {
	artefacts int
	// confirmed is true if one of them is no guess, and pause if the time would hold a
	// pause even if all were beats.
	confirmed, pause bool
}

// admit files the interval between two beats and returns its length, or 0 if
// it is obscured.
func (a *Analysis) admit(first, last int64, mayHideBeat bool) int32 {
	rr := last - first
	if a.seconds(rr) >= PauseSeconds {
		e := a.episode(first, last, 2)
		if mayHideBeat {
			a.Obscured = append(a.Obscured, e)
			a.gaps = append(a.gaps, ecg.Span{Start: first, End: last})
			return 0
		}
		a.Pauses = append(a.Pauses, e)
	}
	if longest := a.LongestInterval; longest == nil || rr > longest.Last-longest.First {
		a.LongestInterval = new(a.episode(first, last, 2))
	}
	// The limit is over 18 hours at any rate, and lets a window fit an int32.
	return int32(min(rr, math.MaxInt32/RateIntervals))
}

func (a *Analysis) seconds(samples int64) float64 { return float64(samples) / a.hz }

func (a *Analysis) bpm(intervals int, samples int64) float64 {
	if samples == 0 {
		return math.NaN()
	}
	return 60 * float64(intervals) * a.hz / float64(samples)
}

func (a *Analysis) episode(first, last int64, beats int) Episode {
	return Episode{First: first, Last: last, Beats: beats, BPM: a.bpm(beats-1, last-first)}
}

// between returns the episode from beat i to beat j, both included.
func (a *Analysis) between(i, j int) Episode {
	return a.episode(a.beats[i].sample, a.beats[j].sample, j-i+1)
}

// A Turn is a beat with the intervals on both its sides: one point of a
// Poincaré plot.
type Turn struct {
	ecg.Beat
	BeforeSeconds, AfterSeconds float64
}

// Turns yields every beat that has an interval on each side.
func (a *Analysis) Turns() iter.Seq[Turn] {
	return func(yield func(Turn) bool) {
		for i := 1; i < len(a.beats); i++ {
			b, after := a.beats[i-1], a.beats[i].rr
			if b.rr > 0 && after > 0 &&
				!yield(Turn{ecg.Beat{Sample: b.sample, Label: b.label}, a.seconds(int64(b.rr)), a.seconds(int64(after))}) {
				return
			}
		}
	}
}
