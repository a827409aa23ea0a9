package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// Four shapes fill a row.
	shapeMM    = 45.0
	shapeLeads = 2
	// maxShapes is more than a record has families, and keeps the report small where masters stand in for them.
	maxShapes = 32
)

// A gallery shows the families.
type gallery struct {
	Scale   string
	Leads   []excerpt.Lead
	Shapes  []strip
	LeftOut int
}

// drawGallery draws a typical beat of each family, by class and the largest first.
func (p page) drawGallery() (*gallery, error) {
	if len(p.Families) == 0 {
		return nil, nil
	}
	chosen := p.signal.Chosen(shapeLeads)
	leads := excerpt.Pick(p.signal.Leads, chosen)
	rows := newLanes(leads, 22)
	families := slices.Clone(p.Families[:min(len(p.Families), maxShapes)])
	slices.SortStableFunc(families, func(a, b reading.Family) int {
		return cmp.Compare(p.Labels[a.Typical].Class(), p.Labels[b.Typical].Class())
	})

	g := &gallery{Scale: rows.scale(leads), Leads: leads, LeftOut: len(p.Families) - len(families)}
	const beforeSeconds = 1.0 // so that the beat before shows, and with it any prematurity
	for _, f := range families {
		sample := p.Timeline.Beats[f.Typical]
		start := sample - p.signal.Samples(beforeSeconds)
		e, err := p.signal.FilteredLeads(start, start+p.signal.Samples(shapeMM/mmPerSecond), chosen)
		if err != nil {
			return nil, err
		}
		title := classNames[p.Labels[f.Typical].Class()]
		if f.Number > 0 {
			title = fmt.Sprintf("%d: %s", f.Number, title)
		}
		d := p.draw(title, e, rows, 0, shapeMM)
		d.rect("chosen", beforeSeconds*mmPerSecond-1.8, 0.4, 3.6, 3.7)
		g.Shapes = append(g.Shapes, strip{Title: title, Detail: plural(len(f.Beats), "beat"), Time: p.Time(sample), Scale: p.mixture(f.Beats), SVG: d.done()})
	}
	return g, nil
}

// mixture counts the classes of some beats, if they have several.
func (p page) mixture(beats []int) string {
	var counts [ecg.X + 1]int
	for _, beat := range beats {
		counts[p.Labels[beat].Class()]++
	}
	var parts []string
	for class, n := range counts {
		if n > 0 && n < len(beats) {
			parts = append(parts, count(n)+" "+ecg.Class(class).String())
		}
	}
	return strings.Join(parts, ", ")
}
