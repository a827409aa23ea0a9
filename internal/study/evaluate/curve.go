package evaluate

import (
	"context"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
)

// A Curve is one method's gross score at rising numbers of labels.
type Curve struct {
	Method string
	Points []Tally
}

// Trace returns the curve of a method up to c.Labels. The adaptive method is
// scored after each round of one run. The others choose their masters for a
// budget, so each point is a run of its own.
func Trace(ctx context.Context, c Config, method string) (Curve, error) {
	curve := Curve{Method: method}
	c.Run.Options.Method = method
	c.eachRound = pipeline.MethodOf(c.Run.Options).Model.Learns
	if c.eachRound {
		report, err := Run(ctx, c)
		for _, record := range report {
			for i, tally := range record.rounds {
				if i == len(curve.Points) {
					curve.Points = append(curve.Points, Tally{})
				}
				curve.Points[i].Add(tally)
			}
		}
		return curve, err
	}
	for _, budget := range slices.Compact([]int{c.Labels / 10, c.Labels / 5, c.Labels / 2, c.Labels}) {
		if budget == 0 {
			continue
		}
		c.Labels, c.Run.Options.Budget = budget, budget
		report, err := Run(ctx, c)
		if err != nil {
			return curve, err
		}
		if total := report.Total(); total.Records > 0 {
			curve.Points = append(curve.Points, total)
		}
	}
	return curve, nil
}

// Draw writes accuracy against labels as SVG.
func Draw(w io.Writer, curves []Curve) error {
	// Colours that stay apart under colour blindness, and a shape each besides.
	colours := []color.Color{color.RGBA{0x00, 0x72, 0xb2, 0xff}, color.RGBA{0xd5, 0x5e, 0x00, 0xff}, color.RGBA{0x00, 0x9e, 0x73, 0xff}}
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}

	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = "Expert labels per record (mean)", "Gross accuracy (%)"
	p.Add(plotter.NewGrid())
	for i, curve := range curves {
		xys := make(plotter.XYs, len(curve.Points))
		for j, t := range curve.Points {
			xys[j] = plotter.XY{X: float64(t.Labels) / float64(t.Records), Y: 100 * float64(t.Accuracy())}
		}
		line, points, err := plotter.NewLinePoints(xys)
		if err != nil {
			return err
		}
		line.Color, line.Width = colours[i%len(colours)], vg.Points(1.5)
		points.Color, points.Shape = line.Color, shapes[i%len(shapes)]
		p.Add(line, points)
		p.Legend.Add(curve.Method, line, points)
	}
	p.X.Min, p.Y.Max = 0, 100
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	canvas := vgsvg.New(16*vg.Centimeter, 10*vg.Centimeter)
	p.Draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

// roundTicks marks up to ten multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/10)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 10 {
			step *= factor
		}
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(i*step, 'g', 6, 64)})
	}
	return ticks
}
