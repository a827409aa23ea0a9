package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A findingRow is a line of the list that the report starts with.
type findingRow struct {
	Title, Detail, Time, Check string
	Urgent, Checked            bool
}

// Findings returns the list, the most urgent first.
func (p page) Findings() (rows []findingRow) {
	for _, f := range p.Rhythm.Findings {
		row := findingRow{Title: f.Title, Detail: p.describe(f), Urgent: f.Urgent()}
		row.Check, row.Checked = checkOf(p.Rhythm.ToCheck(f))
		if e, found := p.example(f); found {
			row.Time = p.Time(e.First)
		}
		rows = append(rows, row)
	}
	return rows
}

// checkOf says how far readers have checked the episodes of a finding.
func checkOf(all []finding.Episode) (text string, done bool) {
	switch left := finding.CountUnchecked(all); {
	case left == len(all):
		return "Not checked", false
	case left > 0:
		return fmt.Sprintf("%s of %s checked", count(len(all)-left), count(len(all))), false
	case !slices.ContainsFunc(all, func(e finding.Episode) bool { return e.Status != finding.Marked }):
		return "Marked by a reader", true
	}
	return "Confirmed", true
}

// behind returns the episodes of a finding, or none if the record does not have it.
func (p page) behind(word string) []finding.Episode {
	for _, f := range p.Rhythm.Findings {
		if f.Word == word {
			return f.Episodes
		}
	}
	return nil
}

var burdenClass = map[string]ecg.Class{finding.VBurden: ecg.V, finding.SBurden: ecg.S}

// caveats go with the findings whose accuracy could not be measured, or that have a common false cause.
var caveats = map[string]string{
	string(finding.VF):        "Rule out an artefact.",
	string(finding.Block):     "P waves seem to go on without a QRS complex; accuracy not measured.",
	string(finding.Flutter):   "It may be fibrillation; accuracy not measured.",
	finding.DoubtfulPause:     "It may hold a missed beat.",
	finding.DoubtfulLongPause: "It may be asystole, missed beats, or electrodes that were off.",
}

func (p page) describe(f finding.Finding) string {
	whole, figures := p.Rhythm.Whole, p.Rhythm.Figures
	longest, found := finding.Longest(f.Episodes)
	if class, isBurden := burdenClass[f.Word]; isBurden {
		return fmt.Sprintf("%s, %s of all.", plural(whole.ByClass[class], "beat"), percent(whole.Percent(class)))
	} else if !found {
		return fmt.Sprintf("Only %s of the recording could be analysed.", p.Analysable())
	}
	noun, size := "episode", p.length(longest.Episode)
	switch longest.Kind {
	case finding.Pause:
		noun, size = "pause", p.interval(longest.Episode)
	case finding.VRun, finding.SRun:
		if size = fmt.Sprintf("%s at %s in %s", plural(longest.Beats, "beat"), rate(longest.Episode), size); f.Word != finding.SustainedVT {
			noun = "run"
		}
	case finding.Tachycardia, finding.Bradycardia:
		size += " at a mean of " + rate(longest.Episode)
		if longest.Kind == finding.Bradycardia && longest.Status != finding.Marked && longest.BPM >= rhythm.BradycardiaBPM {
			size += fmt.Sprintf(" with the ectopic beats; the sinus node is below %g bpm", rhythm.BradycardiaBPM)
		}
	}
	text := fmt.Sprintf("1 %s of %s.", noun, size)
	if n := len(f.Episodes); n > 1 && noun == "episode" {
		text = fmt.Sprintf("%s, %s in all; the longest %s.", plural(n, noun), p.total(f.Episodes), size)
	} else if n > 1 {
		text = fmt.Sprintf("%s; the longest %s.", plural(n, noun), size)
	}
	switch f.Word {
	case string(finding.AF):
		text = fmt.Sprintf("Burden %s, at a mean of %s. %s", percent(value(figures.AFPercent)), measure(0, value(figures.AFMeanBPM), "bpm"), text)
	case string(finding.Paced):
		text = fmt.Sprintf("%s of the beats. %s", percent(value(figures.PacedPercent)), text)
	}
	if finding.CountUnchecked(f.Episodes) == 0 {
		return text
	}
	if longest.Kind == finding.Pause && math.IsNaN(longest.Confidence) {
		text += " Not checked against the signal: it may be VF or missed beats."
	}
	return strings.TrimSpace(text + " " + caveats[f.Word])
}

// example returns the episode whose strip shows a finding.
func (p page) example(f finding.Finding) (rhythm.Episode, bool) {
	if class, isBurden := burdenClass[f.Word]; isBurden {
		sample := p.Timeline.Beats[slices.IndexFunc(p.Labels, func(l ecg.Label) bool { return l.Class() == class })]
		return rhythm.Episode{First: sample, Last: sample, Beats: 1}, true
	}
	if f.Word == string(finding.Unreadable) {
		f.Episodes = p.unreadable
	}
	e, found := finding.Longest(f.Episodes)
	return e.Episode, found
}

// NotAssessed says what the report cannot be relied on for.
func (p page) NotAssessed() string {
	missing := func(word string) bool { return slices.Contains(p.Rhythm.NotAssessed, word) }
	text := "ST segments, QT, first-degree and bundle branch block, and the function of a pacemaker."
	if missing(string(finding.AF)) {
		text = "Atrial and ventricular fibrillation, flutter, block, and whether a pause is real: an earlier release analysed this record, so run it again. " + text
	} else {
		text += " Atrial flutter is mostly taken for AF, and how often block is missed is not known."
	}
	if missing(finding.VT) {
		text = "Ventricular and supraventricular tachycardia and burden, until the beats have labels. " + text
	}
	if missing(string(finding.Paced)) {
		text = "Pacing, unless a beat is labelled as paced. " + text
	}
	if len(p.unreadable) > 0 {
		text += fmt.Sprintf(" Anything in the %s that could not be read.", p.total(p.unreadable))
	}
	return text
}
