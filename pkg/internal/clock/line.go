package clock

import (
	"math"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// A point is the delay of one sample, in a stretch over which delays compare.
type point struct {
	stretch       int
	sample, delay float64
}

// A line is a fit of parallel lines, one for each stretch.
type line struct {
	slope   float64 // in seconds per sample
	scatter float64 // of the points that were kept, about their lines
	span    float64 // the longest stretch, in samples
	points  int
}

// fitLines fits by least squares, again and again without the points that lie
// far off. slack is a distance that is never far. It overwrites points.
func fitLines(points []point, slack float64) line {
	const rounds, sigmasPerMedian, farSigmas = 4, 1.48, 3.5
	var l line
	residuals := make([]float64, len(points))
	for range rounds {
		residuals = residuals[:len(points)]
		l.slope, l.span = leastSquares(residuals, points)
		var squares float64
		var some []float64
		for i, r := range residuals {
			if squares += float64(r * r); i%(len(residuals)/2000|1) == 0 {
				some = append(some, r)
			}
		}
		l.scatter, l.points = math.Sqrt(squares/float64(max(1, len(points)))), len(points)
		far, kept := float64(farSigmas*sigmasPerMedian*numeric.Median(some))+slack, points[:0]
		for i, p := range points {
			if residuals[i] <= far {
				kept = append(kept, p)
			}
		}
		if len(kept) == len(points) {
			break
		}
		points = kept
	}
	return l
}

// leastSquares returns the common slope and the longest stretch, and sets the
// distance of each point from its line. It centres each stretch on 0. The
// conversions keep the sums the same on processors that fuse operations.
func leastSquares(distances []float64, points []point) (slope, span float64) {
	var xx, xy float64
	for start, end := 0, 0; start < len(points); start = end {
		var x, y float64
		first := points[start]
		for end = start; end < len(points) && points[end].stretch == first.stretch; end++ {
			x, y = x+(points[end].sample-first.sample), y+(points[end].delay-first.delay)
		}
		x, y, span = x/float64(end-start), y/float64(end-start), max(span, points[end-1].sample-first.sample)
		for i := start; i < end; i++ {
			p := &points[i]
			p.sample, p.delay = p.sample-first.sample-x, p.delay-first.delay-y
			xx, xy = xx+float64(p.sample*p.sample), xy+float64(p.sample*p.delay)
		}
	}
	if xx > 0 {
		slope = xy / xx
	}
	for i, p := range points {
		distances[i] = math.Abs(p.delay - float64(slope*p.sample))
	}
	return slope, span
}

// Roundest returns the number with the fewest decimals that is within a
// relative doubt of v.
func Roundest(v, doubt float64) float64 {
	for scale := 1.0; scale <= 1e9; scale *= 10 {
		if r := math.Round(v*scale) / scale; math.Abs(r-v) <= v*max(doubt, 1e-7) && r > 0 {
			return r
		}
	}
	return v
}
