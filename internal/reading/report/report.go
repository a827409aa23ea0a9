// Package report writes the Holter report: one HTML page with no script and
// no outside resource, laid out in millimetres for A4. The same input gives
// the same bytes. docs/report.md defines its figures.
package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"sync"

	"github.com/sourcegraph/conc/pool"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/markers"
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
	// Labels has one entry per beat. Readers have Taught so many to the model, and Stated so many more.
	Labels         []ecg.Label
	Taught, Stated int
	// Edits may be nil. Signed is the last signature or nil, and Status that of the reading.
	Edits  *edit.State
	Signed *labellog.Entry
	Status string
	// Refined is true if the expert's labels refine the suggestions, and do not replace them.
	Refined bool
	// VShapes has the distinct shapes of the V beats, where they are known.
	VShapes []reading.VShape
	// FirstRound is the number of labels below which whole classes may be missing.
	FirstRound int
	// ErrorsLeft is NaN where there is no estimate.
	ErrorsLeft float64
	Families   []reading.Family
	// Rhythm and Markers follow from Timeline and Labels.
	Rhythm  *finding.Result
	Markers markers.Figures
}

//go:embed report.html report.css
var files embed.FS

var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("report.html").Funcs(template.FuncMap{
		"count": count, "fixed": fixed, "duration": duration, "moment": moment, "plural": plural,
	}).ParseFS(files, "*"))
})

// page is what the template sees.
type page struct {
	Input
	clock
	signal *excerpt.Source
	// unreadable is all that is left out of the analysis.
	unreadable []finding.Episode
	vf         []ecg.Span

	FindingStrips, Strips []strip
	Gallery               *gallery
}

// Render writes the report.
func Render(w io.Writer, in Input) error {
	if in.Edits == nil {
		in.Edits = edit.New(in.Timeline)
	}
	typical := make([]int, len(in.Families))
	for i, f := range in.Families {
		typical[i] = f.Typical
	}
	signal, err := excerpt.New(in.Trace, in.Timeline, typical)
	if err != nil {
		return err
	}
	p, err := page{
		Input: in, clock: newClock(in.Trace.Recording()), signal: signal,
		unreadable: in.Rhythm.Of(finding.Unreadable), vf: finding.SpansOf(in.Rhythm.Of(finding.VF)),
	}.withDrawings()
	if err != nil {
		return err
	}
	return layout().Execute(w, p)
}

// withDrawings makes those of the signal side by side, since they are most of the work.
func (p page) withDrawings() (page, error) {
	drawn, drawing := p, pool.New().WithErrors().WithFirstError()
	drawing.Go(func() (err error) {
		drawn.FindingStrips, err = p.findingStrips()
		return err
	})
	drawing.Go(func() (err error) {
		drawn.Strips, err = p.eventStrips()
		return err
	})
	drawing.Go(func() (err error) {
		drawn.Gallery, err = p.drawGallery()
		return err
	})
	err := drawing.Wait()
	return drawn, err
}

// Classified reports whether the beats have classes, reviewed or not.
func (p page) Classified() bool { return p.Rhythm.Headline.NBeats != nil }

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
		"Tachycardia is such a rate above %g bpm for %g s or more. Bradycardia is one below %g bpm for as long, or a sinus node as slow among ectopic beats. "+
		"A pause is %g s or more without a beat, and is long from %d s. It is doubtful if the signal suggests a beat that was missed. An unreadable stretch is never a pause. "+
		"A run is three or more beats of a class with no pause between. A V run above %[2]g bpm is ventricular tachycardia, sustained from %[7]d s. "+
		"Bigeminy and trigeminy are three or more single ectopic beats with one, or two, N beats between. "+
		"Ventricular fibrillation or flutter lasts %d s or more, and atrial fibrillation or flutter %d s or more, or most of a short recording. "+
		"The burden of AF is its share of the readable time, and that of a class its share of all beats. "+
		"Variability uses only intervals between two N beats in sinus rhythm, less those that stray as a missed or false beat makes them. "+
		"Class N includes bundle branch block, supraventricular escape beats and the beats of atrial fibrillation.",
		rhythm.RateIntervals, rhythm.TachycardiaBPM, rhythm.EpisodeSeconds, rhythm.BradycardiaBPM, rhythm.PauseSeconds, finding.LongPauseSeconds,
		finding.SustainedSeconds, episode.LeastVFSeconds, episode.LeastAFSeconds)
}
