package rhythm

import (
	"math"
	"sort"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Period holds the figures of a stretch of the recording. An interval belongs
// to the period in which it ends; a pause, couplet or run to that in which it starts.
type Period struct {
	ecg.Span
	// Seconds is its length, and AnalysedSeconds that less gaps and obscured intervals.
	Seconds, AnalysedSeconds float64
	// Beats leaves out artefacts. ByClass is indexed by ecg.Class, and counts
	// them and the beats of unknown class too.
	Beats   int
	ByClass [ecg.X + 1]int
	// MeanBPM is the number of intervals over their total length. MinBPM and
	// MaxBPM are the extremes of the local rate.
	MeanBPM, MinBPM, MaxBPM            float64
	Pauses                             int
	VCouplets, VRuns, SCouplets, SRuns int
}

// Percent returns the share of the beats that are of a class: its burden.
func (p Period) Percent(c ecg.Class) float64 { return 100 * float64(p.ByClass[c]) / float64(p.Beats) }

// Periods divides the recording wherever clock plus the elapsed time is a
// multiple of length, which must be positive. The first and the last period
// may be shorter.
func (a *Analysis) Periods(length, clock time.Duration) []Period {
	var all []Period
	for start, limit := int64(0), length-clock%length; start < a.Whole.End; limit += length {
		end := min(int64(math.Ceil(limit.Seconds()*a.hz)), a.Whole.End)
		if end > start {
			all = append(all, a.period(ecg.Span{Start: start, End: end}))
		}
		start = end
	}
	return all
}

// within returns the items, which are in order of position, that lie in s.
func within[T any](items []T, s ecg.Span, position func(T) int64) []T {
	from := func(sample int64) int {
		return sort.Search(len(items), func(i int) bool { return position(items[i]) >= sample })
	}
	return items[from(s.Start):from(s.End)]
}

func (a *Analysis) period(s ecg.Span) Period {
	count := func(all []Episode) int { return len(within(all, s, func(e Episode) int64 { return e.First })) }
	beats := within(a.beats, s, func(b beat) int64 { return b.sample })
	p := Period{
		Span: s, Seconds: a.seconds(s.End - s.Start), AnalysedSeconds: a.seconds(s.End - s.Start - a.unreadable(s)),
		Beats: len(beats), Pauses: count(a.Pauses),
		VCouplets: count(a.Ventricular.Couplets), VRuns: count(a.Ventricular.Runs),
		SCouplets: count(a.Supraventricular.Couplets), SRuns: count(a.Supraventricular.Runs),
	}
	p.ByClass[ecg.X] = len(within(a.artefacts, s, func(sample int64) int64 { return sample }))
	var intervals int
	var total int64
	var shortest, longest int32
	for _, b := range beats {
		p.ByClass[b.label.Class()]++
		if b.rr > 0 {
			intervals, total = intervals+1, total+int64(b.rr)
		}
		if b.window > 0 && (shortest == 0 || b.window < shortest) {
			shortest = b.window
		}
		longest = max(longest, b.window)
	}
	p.MeanBPM = a.bpm(intervals, total)
	p.MinBPM, p.MaxBPM = a.bpm(RateIntervals, int64(longest)), a.bpm(RateIntervals, int64(shortest))
	return p
}

func (a *Analysis) unreadable(s ecg.Span) (samples int64) {
	i := sort.Search(len(a.gaps), func(i int) bool { return a.gaps[i].End > s.Start })
	for ; i < len(a.gaps) && a.gaps[i].Start < s.End; i++ {
		samples += min(a.gaps[i].End, s.End) - max(a.gaps[i].Start, s.Start)
	}
	return samples
}

// roundLengths are the lengths of period that a reader of a chart expects.
var roundLengths = []time.Duration{
	5 * time.Second, 10 * time.Second, 30 * time.Second, time.Minute, 2 * time.Minute, 5 * time.Minute,
	10 * time.Minute, 30 * time.Minute, time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
}

// RoundLength returns the shortest round length, from 5 seconds to whole days,
// that goes into the recording no more than most times. most must be positive.
func (a *Analysis) RoundLength(most int) time.Duration {
	least := a.Whole.Seconds / float64(most)
	for _, length := range roundLengths {
		if length.Seconds() >= least {
			return length
		}
	}
	const day = 24 * time.Hour
	return time.Duration(math.Ceil(least/day.Seconds())) * day
}

// EctopyLength returns the period by which to chart ectopic beats: the hour,
// or a shorter one if the recording lasts six hours or less.
func (a *Analysis) EctopyLength() time.Duration {
	if length := a.RoundLength(36); length <= 10*time.Minute {
		return length
	}
	return time.Hour
}
