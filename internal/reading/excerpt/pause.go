package excerpt

import "slices"

const (
	// A pause is judged from after the T wave of the beat before it to before
	// the P wave of the next, and for no longer than judgedSeconds.
	afterBeatSeconds, beforeBeatSeconds, judgedSeconds = 0.7, 0.3, 20
	// swingSeconds is long enough for a QRS complex or half a flutter wave, and
	// too short for baseline wander.
	swingSeconds = 0.2
)

// Still reports whether the signal bears out a pause between two beats: whether
// in some lead nothing between them is half as tall as the smaller of the two.
// If not, the stretch holds ventricular flutter, a missed beat or noise.
func (s *Source) Still(first, last int64) (bool, error) {
	start := first + s.Samples(afterBeatSeconds)
	end := max(start, min(last-s.Samples(beforeBeatSeconds), start+s.Samples(judgedSeconds)))
	reach := s.Samples(swingSeconds)
	var swings [3][]float32
	for i, span := range [][2]int64{{start, end}, {first - reach, first + reach}, {last - reach, last + reach}} {
		leads, err := s.file.Read(span[0], span[1])
		if err != nil {
			return false, err
		}
		for _, x := range leads {
			swings[i] = append(swings[i], swing(x, int(max(reach, 2))))
		}
	}
	for l, between := range swings[0] {
		if between < min(swings[1][l], swings[2][l])/2 { // not if any is NaN
			return true, nil
		}
	}
	return false, nil
}

// swing returns the greatest range of x in half-overlapping windows of n
// samples, or NaN if a sample is missing.
func swing(x []float32, n int) (greatest float32) {
	for i := 0; i < len(x); i += n / 2 {
		window := x[i:min(i+n, len(x))]
		greatest = max(greatest, slices.Max(window)-slices.Min(window))
	}
	return greatest
}
