// Package report writes the Holter report: one HTML page with no script and
// no outside resource, laid out in millimetres for A4. The same input gives
// the same bytes. docs/report.md defines its figures.
package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// Input is a record at one moment of its labelling.
type Input struct {
	Record, Method, Version string
	// BeatsFrom names the annotation file that gave the positions; it is empty
	// if they were detected.
	BeatsFrom string
	Warnings  []string
	Timeline  ecg.Timeline
	Trace     *trace.File
	// Labels has an entry a beat. Given holds the expert's own, by beat.
	Labels []ecg.Label
	Given  map[int]ecg.Label
	// Refined is true if the expert's labels refine the suggestions, and do not replace them.
	Refined bool
	// VShapes counts the distinct shapes of the V beats, or is nil.
	VShapes *int
	// FirstRound is the number of labels below which a review has only begun.
	FirstRound int
	// ErrorsLeft is NaN where there is no estimate.
	ErrorsLeft float64
	Masters    []Master
	// Rhythm is the analysis of Timeline and Labels.
	Rhythm *rhythm.Analysis
}

// A Master is a beat that stands for so many Beats.
type Master struct{ Beat, Beats int }

//go:embed report.html report.css
var files embed.FS

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report.html").Funcs(template.FuncMap{
		"count": count, "fixed": fixed, "duration": duration,
	}).ParseFS(files, "*"))
})

// page is what the template sees.
type page struct {
	Input
	clock
	signal *excerpt.Source
	lists  []rhythm.List
	// doubtful are the listed pauses that the signal does not bear out.
	doubtful []rhythm.Episode
}

// Render writes the report.
func Render(w io.Writer, in Input) error {
	masters := make([]int, len(in.Masters))
	for i, m := range in.Masters {
		masters[i] = m.Beat
	}
	signal, err := excerpt.New(in.Trace, in.Timeline, masters)
	if err != nil {
		return err
	}
	p := page{Input: in, clock: newClock(in.Trace.Recording()), signal: signal, lists: in.Rhythm.Lists(listedEpisodes)}
	if err := p.checkPauses(); err != nil {
		return err
	}
	return layout().Execute(w, p)
}

// Classified reports whether the beats have classes, reviewed or not.
func (p page) Classified() bool { return p.Rhythm.Headline.NBeats != nil }

// Reviewed reports whether the expert has got through the first round.
func (p page) Reviewed() bool { return len(p.Given) >= max(p.FirstRound, 1) }

// Basis says in a few words, for every page, what the classes rest on.
func (p page) Basis() string {
	switch {
	case p.Reviewed():
		return "Reviewed labels"
	case len(p.Given) > 0:
		return "Review only begun"
	case p.Classified():
		return "Suggested labels, not reviewed"
	}
	return "Beats not labelled"
}

// BasisInFull explains Basis.
func (p page) BasisInFull() string {
	switch {
	case len(p.Given) > 0:
		text := fmt.Sprintf("An expert labelled %s of %s", count(len(p.Given)), plural(len(p.Labels), "beat"))
		if len(p.Given) == len(p.Labels) {
			return text + "."
		}
		switch {
		case p.Refined:
			text += "; a model that has learnt from those chose the other classes."
		case p.Reviewed():
			text += "; the others took their labels from those."
		default:
			text += fmt.Sprintf("; the others took their labels from those. The first round has %s questions, so whole classes may be missing.", count(p.FirstRound))
		}
		return text + p.estimate()
	case p.Classified():
		return "A model chose every class, and no expert has labelled a beat. Counts of ectopy and variability may be far off." + p.estimate()
	}
	return "No beat has a class yet, so only rates and pauses are given."
}

func (p page) estimate() string {
	if math.IsNaN(p.ErrorsLeft) {
		return ""
	}
	return fmt.Sprintf(" An estimated %s may still be in the wrong class.", plural(int(math.Round(p.ErrorsLeft)), "beat"))
}

// Leads describes the leads.
func (p page) Leads() []excerpt.Lead { return p.signal.Leads }

// Uncalibrated reports whether any lead's gain is unknown.
func (p page) Uncalibrated() bool {
	return slices.ContainsFunc(p.signal.Leads, func(l excerpt.Lead) bool { return !l.Calibrated })
}

func (p page) seconds(e rhythm.Episode) float64 { return p.Timeline.Seconds(e.Last - e.First) }

// Definitions states the thresholds, for the reader who has only the printout.
func (page) Definitions() string {
	return fmt.Sprintf("The lowest and highest rates are means of %d consecutive RR intervals, ectopic beats included. "+
		"Tachycardia is such a rate above %g bpm, and bradycardia one below %g bpm, for %g s or more. "+
		"A pause is an RR interval of %g s or more. An unreadable stretch is never a pause, but a beat that was missed looks like one: check the strip. "+
		"Burden is the share of all beats. A run is three or more beats of a class, at any rate, with no pause between. "+
		"Bigeminy and trigeminy are three or more single ectopic beats with one, or two, N beats between. "+
		"Variability uses only intervals between two N beats. Class N includes bundle branch block and supraventricular escape beats. "+
		"Atrial fibrillation, ventricular fibrillation, conduction block, ST changes and QT are not assessed.",
		rhythm.RateIntervals, rhythm.TachycardiaBPM, rhythm.BradycardiaBPM, rhythm.EpisodeSeconds, rhythm.PauseSeconds)
}
