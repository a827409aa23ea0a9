package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

const (
	mmPerSecond = 25.0
	// A strip is as wide as the page allows, with room for the calibration pulse.
	stripMM, pulseMM = 185.0, 10.0
	stripLeads       = 3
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

// stripSeconds is how much a strip shows.
const stripSeconds = (stripMM - pulseMM) / mmPerSecond

// findingStrips draws each finding's longest episode whole, or else its start and its end.
func (p page) findingStrips() (strips []strip, err error) {
	const marginSeconds = 1
	add := func(title, detail string, e rhythm.Episode, centre int64) {
		if err == nil {
			var s strip
			s, err = p.strip(title, detail, e, centre-p.signal.Samples(stripSeconds/2))
			strips = append(strips, s)
		}
	}
	for _, f := range p.Rhythm.Findings {
		e, found := p.example(f)
		if !found {
			continue
		}
		if p.seconds(e) <= stripSeconds-marginSeconds {
			add(f.Title, p.detail(e), e, (e.First+e.Last)/2)
			continue
		}
		add(f.Title+": start", p.detail(e), e, e.First+p.signal.Samples(marginSeconds))
		add(f.Title+": end", "", e, e.Last-p.signal.Samples(marginSeconds))
		strips[len(strips)-1].Time = p.Time(e.Last)
	}
	return strips, err
}

// eventStrips draws the events that no finding has shown.
func (p page) eventStrips() (strips []strip, _ error) {
	for _, event := range p.Rhythm.Events() {
		if slices.ContainsFunc(p.Rhythm.Findings, func(f finding.Finding) bool {
			e, _ := p.example(f)
			return e.First == event.First && e.Last == event.Last
		}) {
			continue
		}
		s, err := p.strip(event.Name, p.detail(event.Episode), event.Episode, p.startOf(event.Episode))
		if err != nil {
			return nil, err
		}
		strips = append(strips, s)
	}
	return strips, nil
}

// startOf returns where the strip of an episode starts. One that does not fit is shown from its onset.
func (p page) startOf(e rhythm.Episode) int64 {
	if p.seconds(e) > stripSeconds {
		return e.First - p.signal.Samples(1.2)
	}
	return (e.First + e.Last - p.signal.Samples(stripSeconds)) / 2
}

// strip draws the signal from about start, with a bar over an episode.
func (p page) strip(title, detail string, marked rhythm.Episode, start int64) (strip, error) {
	chosen, length := p.signal.Chosen(stripLeads), p.signal.Samples(stripSeconds)
	start = max(min(start, p.Timeline.Samples-length), 0)
	e, err := p.signal.FilteredLeads(start, start+length, chosen)
	if err != nil {
		return strip{}, err
	}
	leads := excerpt.Pick(p.signal.Leads, chosen)
	for l := range leads {
		leads[l].Low, leads[l].High = excerpt.Range(e.Leads[l])
	}
	rows := newLanes(leads, 45)
	d := p.draw(title, e, rows, pulseMM, stripMM)
	at := func(sample int64) float64 { return pulseMM + float64(p.Timeline.Seconds(sample-start)*mmPerSecond) }
	d.path("span", "M%.1f %gH%.1f", max(at(marked.First)-1.5, 0), marksMM-0.3, min(at(marked.Last)+1.5, stripMM))
	for l, lead := range leads {
		if lead.Calibrated {
			d.path("pulse", "M1 %gh1.5v%gh5v%gh1.5", rows.baselines[l], -rows.gain, rows.gain)
		} else {
			d.text("lead", 1, rows.baselines[l], "uncal.")
		}
		d.text("lead", 1, rows.baselines[l]+3, lead.Name)
	}
	return strip{title, detail, p.Time(marked.First), rows.scale(leads), d.done()}, nil
}

func (p page) detail(e rhythm.Episode) string {
	switch {
	case e.First == e.Last:
		return ""
	case e.Beats < 2:
		return p.length(e)
	case e.Beats > 2:
		return fmt.Sprintf("%s, %s in %s", rate(e), size(e), p.length(e))
	case slices.ContainsFunc(p.Rhythm.Episodes, func(o finding.Episode) bool { return o.Kind == finding.Pause && o.First == e.First && o.Doubtful() }):
		return "RR " + p.interval(e) + ", doubtful"
	}
	return "RR " + p.interval(e)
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
	for _, m := range excerpt.Marks(t, p.vf, span, func(beat int) ecg.Label { return p.Labels[beat] }) {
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
