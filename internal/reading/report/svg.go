package report

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strconv"
	"strings"
)

// widthMM is the width of A4 between the margins.
const widthMM = 186

// A drawing is an SVG element whose unit is the millimetre.
type drawing struct{ strings.Builder }

func newDrawing(width, height float64, description string) *drawing {
	d := new(drawing)
	fmt.Fprintf(d, `<svg width="%[1]gmm" height="%[2]gmm" viewBox="0 0 %[1]g %[2]g" role="img" aria-label="%[3]s">`, width, height, html.EscapeString(description))
	return d
}

func (d *drawing) text(class string, x, y float64, text string) {
	fmt.Fprintf(d, `<text class="%s" x="%.1f" y="%.1f">%s</text>`, class, x, y, html.EscapeString(text))
}

func (d *drawing) rect(class string, x, y, width, height float64) {
	fmt.Fprintf(d, `<rect class="%s" x="%.2f" y="%.2f" width="%.2f" height="%.2f"/>`, class, x, y, width, height)
}

func (d *drawing) path(class, format string, args ...any) {
	fmt.Fprintf(d, `<path class="%s" d="%s"/>`, class, fmt.Sprintf(format, args...))
}

// done returns markup in which all text has been escaped.
func (d *drawing) done() template.HTML { return template.HTML(d.String() + "</svg>") }

const (
	// A curve's points are whole units, which keeps its text short.
	unitsPerMM = 50
	// toleranceUnits is 0.08 mm, or 8 µV: well within the width of the line.
	toleranceUnits = 4
)

// curve draws values, the first at x and each dx further on, gain above
// baseline for a value of 1. It breaks at NaN, and leaves out the points that
// lie on a straight line to within the tolerance, which are most of an ECG.
func (d *drawing) curve(class string, values []float32, x, dx, baseline, gain float64) {
	var path []byte
	var penX, penY int64
	height := func(i int) float64 {
		// Bounded, so that an absurd sample leaves the paper and no more.
		return min(max(baseline-float64(float64(values[i])*gain), -1000), 1000) * unitsPerMM
	}
	to := func(command string, i int) {
		px, py := int64(math.Round((x+float64(float64(i)*dx))*unitsPerMM)), int64(math.Round(height(i)))
		path = strconv.AppendInt(append(path, command...), px-penX, 10)
		if py >= penY {
			path = append(path, ' ')
		}
		path = strconv.AppendInt(path, py-penY, 10)
		penX, penY = px, py
	}
	present := func(i int) bool { return i < len(values) && !math.IsNaN(float64(values[i])) }
	for i := 0; i < len(values); i++ {
		if !present(i) {
			continue
		}
		to("m", i)
		for present(i + 1) {
			// Go on while a line from here passes near all the points skipped.
			from, y := i, height(i)
			for low, high := math.Inf(-1), math.Inf(1); present(i + 1); i++ {
				run := float64(i + 1 - from)
				slope := (height(i+1) - y) / run
				if slope < low || slope > high {
					break
				}
				low, high = max(low, slope-toleranceUnits/run), min(high, slope+toleranceUnits/run)
			}
			to(" ", i)
		}
	}
	fmt.Fprintf(d, `<path class="%s" transform="scale(%g)" d="%s"/>`, class, 1.0/unitsPerMM, path)
}

// paper rules ECG paper from top down. Lines, unlike a pattern, stay vectors in print.
func (d *drawing) paper(top, width, height float64) {
	for _, rule := range []struct {
		class string
		mm    int
	}{{"fine", 1}, {"bold", 5}} {
		// A dashed stroke as wide as the paper is a whole family of lines.
		thickness := 0.05 + 0.02*float32(rule.mm)
		fmt.Fprintf(d, `<g class="%s" stroke-dasharray="%.2f %.2f" stroke-dashoffset="%.3f">`, rule.class, thickness, float32(rule.mm)-thickness, thickness/2)
		fmt.Fprintf(d, `<path stroke-width="%g" d="M0 %gh%g"/><path stroke-width="%g" d="M%g %gv%g"/></g>`,
			height, top+height/2, width+0.1, width, width/2, top, height+0.1)
	}
}
