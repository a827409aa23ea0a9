package gp

import (
	"math"

	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// Density is that of the standard normal distribution.
func Density(z float64) float64 { return exact.Exp(-z*z/2) * (1 / (math.Sqrt2 * math.SqrtPi)) }

// mills returns the normal tail beyond z ≥ 0 over the density at z, within 1.2%.
func mills(z float64) float64 {
	return math.Pi / (float64((math.Pi-1)*z) + math.Sqrt(float64(z*z)+2*math.Pi))
}

// Chance returns the probability that a standard normal value is below z.
func Chance(z float64) float64 {
	tail := float64(Density(z) * mills(math.Abs(z)))
	if z > 0 {
		return 1 - tail
	}
	return tail
}

// hazard returns Density(z)/Chance(z), even where both vanish.
func hazard(z float64) float64 {
	if z < 0 {
		return 1 / mills(-z)
	}
	return Density(z) / Chance(z)
}
