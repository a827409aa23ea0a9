package vec

import (
	"math"
	"slices"
)

// maxMedianWidth is what four registers hold beside one sentinel.
const maxMedianWidth = 4*lanes - 1

// streams is the number of parts of a signal whose medians the assembly takes in
// turn. Each step waits for the one before, so one part would leave it idle.
const streams = 4

// Median sets dst[i] to the median of x[i:i+width]. The width is odd and at
// most 31, and x holds no NaN.
func Median(dst, x []float32, width int) {
	x = x[:len(dst)+width-1]
	var sorted [maxMedianWidth + 1]float32
	pad := (maxMedianWidth - width) / 2
	window := sorted[pad : pad+width]
	begin := func(at int) {
		copy(window, x[at:])
		slices.Sort(window)
		dst[at] = window[width/2]
	}

	done := 0
	if part := len(dst) / streams; useAsm && part > 1 {
		// Infinities at both ends put the median in the middle. Rank r goes to
		// register r%4, so that a shift by one rank moves lanes in one register only.
		var ranks [streams][len(sorted)]float32
		for s := range ranks {
			begin(s * part)
			for r, v := range sorted {
				if r < pad || r >= pad+width {
					v = float32(math.Inf(r - pad))
				}
				ranks[s][r%4*lanes+r/4] = v
			}
		}
		medianAsm(dst[1:part], x, x[width:], &ranks)
		if done = streams * part; done == len(dst) {
			return
		}
	}
	begin(done)
	for i := done; i+1 < len(dst); i++ {
		at, in := slices.Index(window, x[i]), x[i+width]
		for ; at+1 < width && window[at+1] < in; at++ {
			window[at] = window[at+1]
		}
		for ; at > 0 && window[at-1] > in; at-- {
			window[at] = window[at-1]
		}
		window[at] = in
		dst[i+1] = window[width/2]
	}
}
