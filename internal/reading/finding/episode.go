package finding

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A Kind is a value of the column kind of episodes.csv.
type Kind string

// The kinds.
const (
	AF          Kind = "af"
	Flutter     Kind = "atrial_flutter"
	VF          Kind = "vf"
	VRun        Kind = "v_run"
	SRun        Kind = "s_run"
	Pause       Kind = "pause"
	Block       Kind = "av_block"
	Paced       Kind = "paced"
	Tachycardia Kind = "tachycardia"
	Bradycardia Kind = "bradycardia"
	Unreadable  Kind = "unreadable"
)

// Kinds lists them all.
var Kinds = []Kind{AF, Flutter, VF, VRun, SRun, Pause, Block, Paced, Tachycardia, Bradycardia, Unreadable}

// An Episode is a row of episodes.csv. First and Last are its limits, which need not be beats.
type Episode struct {
	Kind Kind
	rhythm.Episode
	// Confidence estimates the chance that it is real, or is NaN.
	Confidence float64
	// Status was given By an entry of the log, unless it is Found.
	Status Status
	By     *labellog.Entry
}

// Checked reports whether a reader has ruled on the episode.
func (e Episode) Checked() bool { return e.By != nil }

// Span returns the time of the episode.
func (e Episode) Span() ecg.Span { return ecg.Span{Start: e.First, End: e.Last} }

// Doubtful reports whether the episode is more likely false than real, and no reader has said otherwise.
func (e Episode) Doubtful() bool { return e.Confidence < 0.5 && !e.Checked() }

// Of returns the episodes of one kind.
func (r *Result) Of(kind Kind) (all []Episode) {
	for _, e := range r.Episodes {
		if e.Kind == kind {
			all = append(all, e)
		}
	}
	return all
}

// SpansOf returns the times of some episodes.
func SpansOf(all []Episode) []ecg.Span {
	spans := make([]ecg.Span, len(all))
	for i, e := range all {
		spans[i] = e.Span()
	}
	return spans
}

// Samples returns the length of some episodes together.
func Samples(all []Episode) (samples int64) {
	for _, e := range all {
		samples += e.Last - e.First
	}
	return samples
}

// Longest returns the episode that lasts longest, if there is any. One that is in doubt gives way to the others.
func Longest(episodes []Episode) (Episode, bool) {
	all := slices.DeleteFunc(slices.Clone(episodes), Episode.Doubtful)
	if len(all) == 0 {
		all = episodes
	}
	if len(all) == 0 {
		return Episode{}, false
	}
	return slices.MaxFunc(all, func(a, b Episode) int { return cmp.Compare(a.Last-a.First, b.Last-b.First) }), true
}

type lister struct {
	Input
	analysis *rhythm.Analysis
}

// list gathers the episodes of all kinds.
func (l lister) list(paced []rhythm.Episode) (all []Episode) {
	one := func(kind Kind, r rhythm.Episode, confidence float64) {
		e := Episode{Kind: kind, Episode: r, Confidence: confidence}
		switch e.Status, e.By = l.Checks.verdict(kind, e.Span()); e.Status {
		case Marked:
			e.Confidence = math.NaN()
		case Rejected: // and unreadable all the same
			e.Status = Found
		}
		all = append(all, e)
	}
	found := func(kind Kind, list []episode.Found) {
		for _, f := range list {
			one(kind, l.analysis.Over(f.Span), f.Confidence())
		}
	}
	add := func(kind Kind, list []rhythm.Episode, confidence func(rhythm.Episode) float64) {
		for _, r := range list {
			one(kind, r, confidence(r))
		}
	}
	a, unknown := l.analysis, func(rhythm.Episode) float64 { return math.NaN() }
	found(VF, l.VF)
	found(AF, l.AF)
	found(Flutter, l.Flutter)
	found(Block, l.Block)
	add(VRun, a.Ventricular.Runs, l.classConfidence)
	add(SRun, a.Supraventricular.Runs, l.classConfidence)
	add(Pause, a.Pauses, l.pauseConfidence)
	add(Tachycardia, a.Tachycardia, l.classConfidence)
	add(Bradycardia, a.Bradycardia, l.classConfidence)
	for _, e := range paced {
		add(Paced, []rhythm.Episode{a.Over(ecg.Span{Start: e.First, End: e.Last})}, l.classConfidence)
	}
	for _, s := range l.unreadable() {
		add(Unreadable, []rhythm.Episode{{First: s.Start, Last: s.End, BPM: math.NaN()}}, unknown)
	}
	slices.SortStableFunc(all, byStart)
	return all
}

// unreadable returns all that is left out of the analysis.
func (l lister) unreadable() []ecg.Span {
	spans := episode.GapSpans(l.Timeline.Gaps)
	for _, e := range l.analysis.Obscured {
		spans = append(spans, ecg.Span{Start: e.First, End: e.Last})
	}
	return episode.Union(spans)
}

// detections returns the numbers of those from the start of an episode to its end.
func (l lister) detections(e rhythm.Episode) (from, to int) {
	from, _ = l.Timeline.Index(e.First)
	to, _ = l.Timeline.Index(e.Last + 1)
	return from, to
}

// classConfidence returns the mean confidence in the classes of an episode's beats.
func (l lister) classConfidence(e rhythm.Episode) float64 {
	if l.Confidence == nil {
		return math.NaN()
	}
	from, to := l.detections(e)
	var sum float64
	for _, c := range l.Confidence[from:to] {
		sum += float64(c)
	}
	return sum / float64(to-from)
}

// pauseConfidence returns the chance that no beat was missed in a pause, and that
// each detection in it that is guessed to be an artefact is one.
func (l lister) pauseConfidence(e rhythm.Episode) float64 {
	if l.Evidence == nil {
		return math.NaN()
	}
	if e.Beats == 0 {
		i := slices.IndexFunc(l.Evidence.Asystole, func(f episode.Found) bool { return f.Start == e.First })
		if i < 0 { // a reader marked it
			return math.NaN()
		}
		return l.Evidence.Asystole[i].Confidence()
	}
	chance := 1.0
	for from, to := l.detections(e); from+1 < to; from++ {
		if chance *= 1 - float64(l.Evidence.MissedBeat[from+1])/evidence.Sure; from+2 < to && l.Confidence != nil {
			chance *= float64(l.Confidence[from+1])
		}
	}
	return chance
}

// A paced episode has LeastPacedBeats, with no more than mostUnpacedBeats and no pause or VF between one and the next.
const (
	LeastPacedBeats  = 5
	mostUnpacedBeats = 2
)

// paced returns only the limits of the episodes.
func (l lister) paced() (all []rhythm.Episode) {
	t, first, last, count := l.Timeline, 0, 0, 0
	finish := func() {
		if count >= LeastPacedBeats {
			all = append(all, rhythm.Episode{First: t.Beats[first], Last: t.Beats[last]})
		}
		count = 0
	}
	for i, label := range l.Labels {
		if !episode.Paced(label) {
			continue
		}
		if i-last-1 > mostUnpacedBeats || t.Broken(t.Beats[last], t.Beats[i]) || t.Seconds(t.Beats[i]-t.Beats[max(i-1, 0)]) >= rhythm.PauseSeconds {
			finish()
		}
		if last, count = i, count+1; count == 1 {
			first = i
		}
	}
	finish()
	return l.Checks.revise(Paced, all, t.Hz, nil)
}
