package recording

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	windowSeconds = 5
	// An unnamed channel is judged on at most this many windows that are not
	// flat, and accepted as soon as a third of that many look like an ECG.
	probeWindows = 60
)

// lookLikeECG returns those of the channels that show heartbeats. For one that
// is named as a lead a single window will do, wherever it is, so only a lead
// that is dead throughout makes this read the whole recording.
func lookLikeECG(r channelReader, channels []int, named bool) ([]int, error) {
	if err := r.Select(channels); err != nil {
		return nil, err
	}
	hz := r.Recording().Hz
	window := ecg.NewBuffer(len(channels), int(windowSeconds*hz))
	live, beating := make([]int, len(channels)), make([]int, len(channels))
	decided := func(i int) bool {
		if named {
			return beating[i] > 0
		}
		return 3*beating[i] >= probeWindows || live[i] == probeWindows
	}
	for open := true; open; {
		n, err := readFull(r, window)
		if err != nil {
			return nil, err
		}
		open = false
		for i, samples := range window {
			if decided(i) {
				continue
			}
			if isLive, isBeating := shape(samples[:n], hz); isBeating {
				live[i], beating[i] = live[i]+1, beating[i]+1
			} else if isLive {
				live[i]++
			}
			open = open || n == len(samples) && !decided(i)
		}
	}
	var leads []int
	for i, c := range channels {
		if beating[i] > 0 && (named || 3*beating[i] >= live[i]) {
			leads = append(leads, c)
		}
	}
	return leads, nil
}

// readFull fills dst unless the recording ends first.
func readFull(r ecg.Reader, dst [][]float32) (int, error) {
	rest, filled := slices.Clone(dst), 0
	for filled < len(dst[0]) {
		for i := range rest {
			rest[i] = dst[i][filled:]
		}
		n, err := r.Read(rest)
		if filled += n; errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
	}
	return filled, nil
}

// shape tells whether a window varies at all, and whether it does so as an ECG:
// in brief, sharp complexes with calm between them. A marker or a stepped trend
// is peaked too, but rests on few values.
func shape(samples []float32, hz float64) (live, beating bool) {
	const minLevels = 12
	var levels []float32
	for _, v := range samples {
		if len(levels) < minLevels && v == v && !slices.Contains(levels, v) {
			levels = append(levels, v)
		}
	}
	if len(levels) < minLevels {
		return len(levels) > 1, false
	}
	if sparse(samples) {
		return true, false
	}
	if live, beating = peaked(samples, hz, 50); !beating {
		_, beating = peaked(samples, hz, 60)
	}
	return live, beating
}

// sparse reports whether a window holds single values with zeros between them,
// which is how a slower sensor shares the rows of a table.
func sparse(samples []float32) bool {
	values, single := 0, 0
	for i := 1; i+1 < len(samples); i++ {
		if v := samples[i]; v != 0 && v == v {
			if values++; samples[i-1] == 0 && samples[i+1] == 0 {
				single++
			}
		}
	}
	return 10*single > 9*values
}

// peaked averages the signal over one period of the mains, which cancels their
// hum, and takes its curvature over steps of that length, which cancels wander
// and the smooth pulses of pressure and breathing. The kurtosis of that is 1.5
// for a sine, 3 for noise, and well above for an ECG.
func peaked(samples []float32, hz, mainsHz float64) (live, beating bool) {
	const minKurtosis = 4.5
	step := max(1, int(math.Round(hz/mainsHz)))
	var n, squares, fourths, curve float64
	valid := 0
	for i := 2 * step; i < len(samples); i++ {
		at := func(i int) float64 {
			return float64(samples[i]) - 2*float64(samples[i-step]) + float64(samples[i-2*step])
		}
		v := at(i)
		if math.IsNaN(v) {
			valid, curve = 0, 0
			continue
		}
		if curve, valid = curve+v, valid+1; valid > step {
			curve -= at(i - step)
			// The conversions keep the sums the same on processors that fuse operations.
			square := float64(curve * curve)
			n, squares, fourths = n+1, squares+square, fourths+float64(square*square)
		}
	}
	if n < hz {
		return false, false
	}
	return true, fourths*n > minKurtosis*squares*squares
}
