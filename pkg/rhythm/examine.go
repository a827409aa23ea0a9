package rhythm

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Context is what is known of a recording besides its beats. Its spans are in order,
// and those of one list do not overlap.
type Context struct {
	// Clock is that of Analyse, and Guessed that of AnalyseGuessed or nil.
	Clock   time.Duration
	Guessed func(beat int) bool
	// VF is ventricular fibrillation or flutter. It is no gap, and no pause.
	VF []ecg.Span
	// Asystole lists still stretches that may lack a beat at either end. They are pauses.
	Asystole []ecg.Span
	// NotSinus is atrial fibrillation, flutter, block and pacing.
	NotSinus []ecg.Span

	// The rest is what a reader has ruled, and may be nil. FalseInterval reports whether the
	// time between two beats is no interval, as where a beat was missed. It then counts in no figure.
	FalseInterval func(first, last int64) bool
	// FalseRates are the stretches in which the local rate is no lowest or highest of any period.
	FalseRates []ecg.Span
	// Revise may replace the lists of pauses, runs, tachycardia and bradycardia before they are counted.
	Revise func(*Analysis)
}

// Examine is Analyse for a report. Beyond what the context says, it finds a slow sinus
// node among ectopic beats and a tachycardia within a slow V run, keeps missed and false beats
// out of the variability, and withholds that where too little sinus rhythm remains.
func Examine(t ecg.Timeline, labels []ecg.Label, c Context) *Analysis {
	a := newAnalysis(t, labels, c)
	a.addAsystole(c.Asystole)
	a.splitRuns(&a.Ventricular)
	a.Bradycardia = slices.DeleteFunc(a.joined(append(a.Bradycardia, a.slowSinus(c.NotSinus)...)), a.mostlyOnePause)
	a.dropRates(c.FalseRates)
	if c.Revise != nil {
		c.Revise(a)
		a.Ventricular.findExtremes()
		a.Supraventricular.findExtremes()
	}
	a.screenNN(c.NotSinus)
	a.Variability = a.variability()
	a.withhold(c.NotSinus)
	return a.summarised(t, c.Clock)
}

// overlaps reports whether one of the spans has a sample from one up to another.
func overlaps(spans []ecg.Span, from, to int64) bool {
	i := sort.Search(len(spans), func(i int) bool { return spans[i].End > from })
	return i < len(spans) && spans[i].Start < to
}

// fibrillates reports whether VF breaks the interval between two beats. An annotation
// file may mark beats in it, and their short intervals stand.
func (a *Analysis) fibrillates(vf []ecg.Span, from, to int64) bool {
	const markedSeconds = 1
	return len(vf) > 0 && a.seconds(to-from) >= markedSeconds && overlaps(vf, from, to)
}

func (a *Analysis) addAsystole(spans []ecg.Span) {
	known := slices.Concat(a.Pauses, a.Obscured)
	for _, s := range spans {
		if !slices.ContainsFunc(known, func(p Episode) bool { return p.First < s.End && s.Start < p.Last }) {
			a.Pauses = append(a.Pauses, Episode{First: s.Start, Last: s.End, BPM: a.bpm(0, 0)})
		}
	}
	slices.SortFunc(a.Pauses, byFirst)
}

// index returns the number of the first beat from a sample on.
func (a *Analysis) index(sample int64) int {
	return sort.Search(len(a.beats), func(i int) bool { return a.beats[i].sample >= sample })
}

// mostlyOnePause reports whether an episode is too short without its longest interval.
func (a *Analysis) mostlyOnePause(e Episode) bool {
	longest := slices.MaxFunc(a.beats[a.index(e.First)+1:a.index(e.Last)+1], func(x, y beat) int { return cmp.Compare(x.rr, y.rr) })
	return a.seconds(e.Last-e.First-int64(longest.rr)) < EpisodeSeconds/2
}

func byFirst(x, y Episode) int { return cmp.Compare(x.First, y.First) }

// An Interval is a beat, with the time since the beat before it.
type Interval struct {
	ecg.Beat
	// Seconds is 0 where there is no interval, as after a gap.
	Seconds float64
	// NN is true if it counts for the variability.
	NN bool
}

// Intervals returns all beats but the artefacts.
func (a *Analysis) Intervals() []Interval {
	all := make([]Interval, len(a.beats))
	for i, b := range a.beats {
		all[i] = Interval{ecg.Beat{Sample: b.sample, Label: b.label}, a.seconds(int64(b.rr)), b.nn}
	}
	return all
}

// Over returns the episode that has the limits of a span, with the beats from one to
// the other and the mean rate of the intervals between those.
func (a *Analysis) Over(s ecg.Span) Episode {
	beats := within(a.beats, ecg.Span{Start: s.Start, End: s.End + 1}, func(b beat) int64 { return b.sample })
	intervals, samples := 0, int64(0)
	for _, b := range beats[min(1, len(beats)):] {
		if b.rr > 0 {
			intervals, samples = intervals+1, samples+int64(b.rr)
		}
	}
	return Episode{First: s.Start, Last: s.End, Beats: len(beats), BPM: a.bpm(intervals, samples)}
}
