package exact

import "github.com/keybeat/keybeat/internal/base/vec"

// Square returns x², rounded so that it cannot fuse with a sum.
func Square(x float32) float32 { return float32(x * x) }

// Root returns the square root of x, or 0 if rounding has made x negative.
func Root(x float32) float32 { return vec.Sqrt(max(x, 0)) }

// Squash maps all numbers into (-1, 1), and knee to one half.
func Squash(x, knee float32) float32 { return x / (vec.Abs(x) + knee) }

// Clamp keeps x between -limit and limit. It takes NaN as 0.
func Clamp(x, limit float32) float32 {
	switch {
	case vec.Abs(x) <= limit:
		return x
	case x > 0:
		return limit
	case x < 0:
		return -limit
	}
	return 0
}
