package gp

import (
	"math"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

const (
	// leastVariance keeps rounding from making a variance negative.
	leastVariance = 1e-3
	// leastPrecision does the same for the cavity: the belief without one site.
	leastPrecision = 1e-4
	// Expectation propagation visits each label sweeps times, and leaves a site
	// alone if it would change by less than negligible.
	sweeps, negligible = 3, 3e-3
)

// A belief is a Gaussian over the beats of a tile. Its covariance is the
// prior's less one outer product for each thing learnt, and is worked out a
// column at a time.
type belief struct {
	mean, variance []float32
	// prior sets dst to a column of the prior's covariance.
	prior func(dst []float32, i int)
	// rows holds a spare row and then the vector of each outer product, which
	// counts by its weight.
	rows, weights []float32
	mix           []float32 // scratch
}

func newBelief(mean, variance []float32, prior func(dst []float32, i int)) *belief {
	return &belief{mean: mean, variance: variance, prior: prior, rows: make([]float32, len(mean), len(mean)*min(sweeps*len(mean), 2*mostSupport))}
}

// learn multiplies the belief by exp(shift·f − precision·f²/2) at beat i.
func (b *belief) learn(i int, precision, shift float64) {
	n := len(b.mean)
	b.prior(b.rows[:n], i)
	b.mix = append(b.mix[:0], 1)
	for r, w := range b.weights {
		b.mix = append(b.mix, -w*b.rows[(1+r)*n+i])
	}
	b.rows = append(b.rows, make([]float32, n)...)
	column := b.rows[len(b.rows)-n:]
	vec.Combine(column, b.rows, b.mix, n)

	total := 1 + float64(precision*float64(b.variance[i]))
	weight := float32(precision / total)
	b.weights = append(b.weights, weight)
	exact.AddScaled(b.mean, float32((shift-float64(precision*float64(b.mean[i])))/total), column)
	for j, c := range column {
		if b.variance[j] -= float32(weight * c * c); b.variance[j] < leastVariance {
			b.variance[j] = leastVariance
		}
	}
}

// A site is the Gaussian factor that stands in for one label.
type site struct{ precision, shift float64 }

// matchSite returns the site that gives a Gaussian the mean and the variance
// that a label would.
func matchSite(mean, variance float64, yes bool) site {
	sign, deviation := -1.0, math.Sqrt(1+variance)
	if yes {
		sign = 1
	}
	z := sign * mean / deviation
	h := hazard(z)
	slope, curvature := sign*h/deviation, min(h*(z+h), 1)/(1+variance)
	rest := 1 - float64(curvature*variance)
	return site{curvature / rest, (slope + float64(mean*curvature)) / rest}
}

// propagate returns a site for each label, in a fixed number of sweeps.
func (b *belief) propagate(yes []bool) []site {
	sites := make([]site, len(yes))
	for range sweeps {
		for i, old := range sites {
			variance := float64(b.variance[i])
			cavity := 1 / max(1/variance-old.precision, leastPrecision)
			s := matchSite((float64(b.mean[i])/variance-old.shift)*cavity, cavity, yes[i])
			precision, shift := s.precision-old.precision, s.shift-old.shift
			if math.Abs(precision)+math.Abs(shift) > negligible {
				sites[i] = s
				b.learn(i, precision, shift)
			}
		}
	}
	return sites
}

// mostInformative chooses count of the labels, each time the one that the earlier
// ones explain worst.
func (b *belief) mostInformative(yes []bool, count int) []int {
	var chosen []int
	taken := make([]bool, len(yes))
	for range count {
		best, least := -1, float32(0)
		for i := range yes {
			z := b.mean[i] / vec.Sqrt(1+b.variance[i])
			if !yes[i] {
				z = -z
			}
			if !taken[i] && (best < 0 || z < least) {
				best, least = i, z
			}
		}
		chosen, taken[best] = append(chosen, best), true
		s := matchSite(float64(b.mean[best]), float64(b.variance[best]), yes[best])
		b.learn(best, s.precision, s.shift)
	}
	return chosen
}
