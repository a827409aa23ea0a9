package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

const (
	mmPerSecond = 25.0
	// A strip is as wide as the page allows, with room for the calibration pulse.
	stripMM, pulseMM = 185.0, 10.0
	stripLeads       = 3
	// Four shapes fill a row.
	shapeMM    = 45.0
	shapeLeads = 2
	// maxShapes keeps the report small when a file of labels covers every beat.
	maxShapes = 200
	// marksMM is the band above the paper that holds labels and RR intervals.
	marksMM = 4.5
)

// A strip is a drawing with its caption.
type strip struct {
	Title, Detail, Time, Scale string
	SVG                        template.HTML
}

// lanes stacks leads on the paper.
type lanes struct {
	gain, height float64
	baselines    []float64
}

// newLanes gives each lead the room that it needs, up to tallest millimetres,
// at 10 mm/mV or, if a lead would not fit, at half that.
func newLanes(leads []excerpt.Lead, tallest float64) lanes {
	l := lanes{gain: 10}
	if slices.ContainsFunc(leads, func(lead excerpt.Lead) bool { return float64(lead.High-lead.Low)*l.gain > tallest }) {
		l.gain = 5
	}
	for _, lead := range leads {
		above := min(max(float64(lead.High)*l.gain, l.gain)+1.5, tallest)
		below := min(max(-float64(lead.Low)*l.gain, 2)+1.5, tallest)
		l.baselines = append(l.baselines, marksMM+math.Round(l.height+above))
		l.height += above + below
	}
	l.height = 5 * math.Ceil(l.height/5)
	return l
}

func (l lanes) scale(leads []excerpt.Lead) string {
	if slices.ContainsFunc(leads, func(lead excerpt.Lead) bool { return lead.Calibrated }) {
		return fmt.Sprintf("%g mm/s, %g mm/mV", mmPerSecond, l.gain)
	}
	return fmt.Sprintf("%g mm/s, uncalibrated", mmPerSecond)
}

// Strips draws the events.
func (p page) Strips() ([]strip, error) {
	var strips []strip
	chosen := p.signal.Chosen(stripLeads)
	length := p.signal.Samples((stripMM - pulseMM) / mmPerSecond)
	for _, event := range p.Rhythm.Events() {
		// An episode that does not fit is shown from its onset.
		start := max((event.First+event.Last-length)/2, 0)
		if event.Last-event.First > length {
			start = max(event.First-p.signal.Samples(1.2), 0)
		}
		e, err := p.signal.Filtered(start, start+length)
		if err != nil {
			return nil, err
		}
		leads := excerpt.Pick(p.signal.Leads, chosen)
		e.Leads = excerpt.Pick(e.Leads, chosen)
		for l := range leads {
			leads[l].Low, leads[l].High = excerpt.Range(e.Leads[l])
		}
		rows := newLanes(leads, 45)
		d := p.draw(event.Name, e, rows, pulseMM, stripMM)
		at := func(sample int64) float64 { return pulseMM + float64(p.Timeline.Seconds(sample-start)*mmPerSecond) }
		d.path("span", "M%.1f %gH%.1f", at(event.First)-1.5, marksMM-0.3, min(at(event.Last)+1.5, stripMM))
		for l, lead := range leads {
			if lead.Calibrated {
				d.path("pulse", "M1 %gh1.5v%gh5v%gh1.5", rows.baselines[l], -rows.gain, rows.gain)
			} else {
				d.text("lead", 1, rows.baselines[l], "uncal.")
			}
			d.text("lead", 1, rows.baselines[l]+3, lead.Name)
		}
		strips = append(strips, strip{event.Name, p.detail(event.Episode), p.Time(event.First), rows.scale(leads), d.done()})
	}
	return strips, nil
}

func (p page) detail(e rhythm.Episode) string {
	switch e.Beats {
	case 1:
		return ""
	case 2:
		if slices.Contains(p.doubtful, e) {
			return "RR " + p.interval(e) + ", but the signal is not still"
		}
		return "RR " + p.interval(e)
	}
	return fmt.Sprintf("%s, %s in %s", rate(e), size(e), p.length(e))
}

// draw puts an excerpt on paper from left to right, under its labels and RR intervals.
func (p page) draw(description string, e excerpt.Excerpt, rows lanes, left, right float64) *drawing {
	t := p.Timeline
	x := func(sample int64) float64 { return left + float64(t.Seconds(sample-e.Start)*mmPerSecond) }
	d := newDrawing(right, marksMM+rows.height, description)
	d.paper(marksMM, right, rows.height)
	for l, baseline := range rows.baselines {
		d.curve("ecg", e.Leads[l], left, t.Seconds(int64(e.Step))*mmPerSecond, baseline, rows.gain)
	}
	for _, g := range t.Gaps { // over the signal, as noise would hide the word
		if from, to := max(x(g.Start), left), min(x(g.End), right); from < to {
			d.rect("gap", from, marksMM, to-from, rows.height)
			d.text("lead", from+1, marksMM+3, "unreadable")
		}
	}
	span := ecg.Span{Start: e.Start, End: e.Start + p.signal.Samples((right-left-1)/mmPerSecond)}
	for _, m := range excerpt.Marks(t, span, func(beat int) ecg.Label { return p.Labels[beat] }) {
		at := x(m.Sample)
		if at > 1 {
			d.text("mark "+m.Label.Class().String(), at, 3.3, cmp.Or(m.Label.String(), "•"))
		}
		if from := max(x(m.Sample-m.RR), left); at-from > 6.2 { // up to 240 bpm
			d.text("rr", (from+at)/2, 3.2, fixed(0, 1000*t.Seconds(m.RR)))
		}
	}
	return d
}

// A gallery shows the masters.
type gallery struct {
	Scale   string
	Leads   []excerpt.Lead
	Shapes  []strip
	LeftOut int
}

// Gallery draws the masters by class, those that stand for most beats first.
func (p page) Gallery() (gallery, error) {
	chosen := p.signal.Chosen(shapeLeads)
	leads := excerpt.Pick(p.signal.Leads, chosen)
	rows := newLanes(leads, 22)
	masters := slices.SortedStableFunc(slices.Values(p.Masters), func(a, b Master) int { return cmp.Compare(b.Beats, a.Beats) })
	masters = masters[:min(len(masters), maxShapes)]
	slices.SortStableFunc(masters, func(a, b Master) int { return cmp.Compare(p.Labels[a.Beat].Class(), p.Labels[b.Beat].Class()) })

	g := gallery{Scale: rows.scale(leads), Leads: leads, LeftOut: len(p.Masters) - len(masters)}
	const beforeSeconds = 1.0 // so that the beat before shows, and with it any prematurity
	for _, m := range masters {
		sample, label := p.Timeline.Beats[m.Beat], p.Labels[m.Beat]
		start := sample - p.signal.Samples(beforeSeconds)
		e, err := p.signal.Filtered(start, start+p.signal.Samples(shapeMM/mmPerSecond))
		if err != nil {
			return g, err
		}
		e.Leads = excerpt.Pick(e.Leads, chosen)
		title := classNames[label.Class()]
		if label != 0 && p.Given[m.Beat] == 0 {
			title += "?"
		}
		d := p.draw(title, e, rows, 0, shapeMM)
		d.rect("chosen", beforeSeconds*mmPerSecond-1.8, 0.4, 3.6, 3.7)
		g.Shapes = append(g.Shapes, strip{Title: title, Detail: plural(m.Beats, "beat"), Time: p.Time(sample), SVG: d.done()})
	}
	return g, nil
}
