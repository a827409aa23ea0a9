package describe

import (
	"sync"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// A spectrum has so many bins, half a hertz apart from 0.5 Hz, and is that of a Hann
// window of two seconds. It reads every other point.
const bins, windowValues = 32, hz

// basis has a row for each value of the window: the cosines, and then the sines.
var basis = sync.OnceValue(func() []float32 {
	table := make([]float32, windowValues*2*bins)
	for i := range windowValues {
		taper := (1 - exact.Cos((float64(i)+0.5)/windowValues)) / windowValues
		for k := range bins {
			turns := float64(i*(k+1)) / windowValues
			table[2*bins*i+k], table[2*bins*i+bins+k] = float32(taper*exact.Cos(turns)), float32(taper*exact.Cos(turns-0.25))
		}
	}
	return table
})

// spectra holds the power in each bin for each second of a lead.
type spectra struct{ halved, rows []float32 }

// measure centres a window on each second of x, the last of which may be cut short.
func (s *spectra) measure(x []float32) {
	const step, lead = hz / 2, hz / 4 // values from one window to the next, and before the first second
	seconds := len(x)/hz + 1
	s.halved, s.rows = reuse.Zeros(s.halved, (seconds+1)*step+lead), reuse.Zeros(s.rows, seconds*2*bins)
	for i := range len(x) / 2 {
		s.halved[lead+i] = x[2*i] + x[2*i+1]
	}
	vec.Product(s.rows, vec.Strided{Data: s.halved, Row: step, Column: 1}, basis(), 2*bins)
	for second := range seconds {
		row := s.rows[2*bins*second:]
		vec.Modulus(row[:bins], row[:bins], row[bins:])
	}
}

// shares sets dst to the amplitudes of a second's bins from first on, scaled to a length
// of 1, and returns the length that they had.
func (s *spectra) shares(dst []float32, second, first int) float32 {
	amplitudes := s.rows[2*bins*second+first:][:len(dst)]
	length := exact.Root(exact.Energy(amplitudes))
	vec.Accumulate(dst, 1/(length+tiny), amplitudes)
	return length
}
