package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	cornerHz = 35.0 // the paper's 3 dB point
	stopHz   = 60.0 // the mains frequency of the paper's recordings
	// lowPassReachSeconds gives 13 taps at 360 Hz: the paper's 12, and one
	// more so that the delay is a whole number of samples.
	lowPassReachSeconds = 6.0 / 360
)

// lowPass designs the 35 Hz filter for a rate. The taps are odd in number and
// symmetric, with unit gain at 0 Hz.
func lowPass(hz float64) []float32 {
	corner := 2 * math.Pi * cornerHz / hz
	switch {
	case corner >= math.Pi:
		return []float32{1}
	case hz < 100: // no room for a stop band: three taps meet the corner
		side := (1 - math.Sqrt2/2) / (2 - 2*math.Cos(corner))
		return []float32{float32(side), float32(1 - 2*side), float32(side)}
	}
	reach := max(3, int(math.Round(lowPassReachSeconds*hz)))
	stop := min(2*math.Pi*stopHz/hz, corner+float64(0.8*(math.Pi-corner)))

	// A wider pass band raises the gain at the corner.
	var series []float64
	for low, high := 0.0, corner; high-low > corner/4096; {
		pass := (low + high) / 2
		series = equiripple(reach, pass, stop)
		if cosineSum(series, corner) < math.Sqrt2/2*cosineSum(series, 0) {
			low = pass
		} else {
			high = pass
		}
	}
	taps, gain := make([]float32, 2*reach+1), cosineSum(series, 0)
	for k, c := range series {
		taps[reach+k] += float32(c / gain / 2)
		taps[reach-k] += float32(c / gain / 2)
	}
	return taps
}

// equiripple returns the cosine series of the given degree that is nearest, in
// its largest error, to 1 up to the angle pass and to 0 from the angle stop.
// It is the Remez exchange, as Parks and McClellan (1972) apply it to filters.
func equiripple(degree int, pass, stop float64) []float64 {
	n := degree + 2
	passNodes := min(max(2, int(math.Round(float64(n)*pass/(pass+math.Pi-stop)))), n-2)
	grid, nodes := bandGrid(nil, nil, 0, pass, passNodes)
	passEnd := len(grid)
	grid, nodes = bandGrid(grid, nodes, stop, math.Pi, n-passNodes)
	want := make([]float64, len(grid))
	for i := range passEnd {
		want[i] = 1
	}

	series, miss := make([]float64, degree+1), make([]float64, len(grid))
	a, b := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for range 50 {
		for row, i := range nodes {
			for k := range series {
				a.Set(row, k, math.Cos(float64(k)*grid[i]))
			}
			a.Set(row, n-1, float64(1-row%2*2))
			b.SetVec(row, want[i])
		}
		var x mat.VecDense
		if x.SolveVec(a, b) != nil {
			break
		}
		copy(series, x.RawVector().Data)
		for i, angle := range grid {
			miss[i] = cosineSum(series, angle) - want[i]
		}
		next := alternatingPeaks(miss, n)
		if len(next) < n || slices.Equal(next, nodes) {
			break
		}
		nodes = next
	}
	return series
}

// bandGrid appends a band's angles to grid, and the indices of count evenly
// spaced ones to nodes.
func bandGrid(grid []float64, nodes []int, from, to float64, count int) ([]float64, []int) {
	const density = 16
	last := (count - 1) * density
	for i := 0; i <= last; i++ {
		if i%density == 0 {
			nodes = append(nodes, len(grid))
		}
		grid = append(grid, from+(to-from)*float64(i)/float64(last))
	}
	return grid, nodes
}

// alternatingPeaks returns the index of the extreme of each run of one sign,
// less the smaller end ones beyond a count of n.
func alternatingPeaks(x []float64, n int) []int {
	peaks := []int{0}
	for i, v := range x {
		last := &peaks[len(peaks)-1]
		if (v > 0) != (x[*last] > 0) {
			peaks = append(peaks, i)
		} else if math.Abs(v) > math.Abs(x[*last]) {
			*last = i
		}
	}
	for len(peaks) > n {
		if math.Abs(x[peaks[0]]) < math.Abs(x[peaks[len(peaks)-1]]) {
			peaks = peaks[1:]
		} else {
			peaks = peaks[:len(peaks)-1]
		}
	}
	return peaks
}

// cosineSum returns the sum of series[k]·cos(k·angle), by Clenshaw's recurrence.
func cosineSum(series []float64, angle float64) float64 {
	c := math.Cos(angle)
	var b1, b2 float64
	for k := len(series) - 1; k > 0; k-- {
		b1, b2 = series[k]+float64(2*c*b1)-b2, b1
	}
	return series[0] + float64(c*b1) - b2
}
