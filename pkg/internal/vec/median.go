package vec

import (
	"math"
	"slices"
)

// maxMedianWidth is what four registers hold beside one sentinel.
const maxMedianWidth = 4*lanes - 1

// Median sets dst[i] to the median of x[i:i+width]. The width is odd and at
// most 31, and x holds no NaN.
func Median(dst, x []float32, width int) {
	x = x[:len(dst)+width-1]
	var sorted [maxMedianWidth + 1]float32
	pad := (maxMedianWidth - width) / 2
	window := sorted[pad : pad+width]
	copy(window, x)
	slices.Sort(window)
	dst[0], dst = window[width/2], dst[1:]

	if useAVX2 && len(dst) > 0 {
		// Infinities at both ends put the median in the middle. Rank r goes to
		// register r%4, so that a shift by one rank moves lanes in one register only.
		var ranks [len(sorted)]float32
		for r, v := range sorted {
			if r < pad || r >= pad+width {
				v = float32(math.Inf(r - pad))
			}
			ranks[r%4*lanes+r/4] = v
		}
		medianAVX2(dst, x, x[width:], &ranks)
		return
	}
	for i := range dst {
		at, in := slices.Index(window, x[i]), x[i+width]
		for ; at+1 < width && window[at+1] < in; at++ {
			window[at] = window[at+1]
		}
		for ; at > 0 && window[at-1] > in; at-- {
			window[at] = window[at-1]
		}
		window[at] = in
		dst[i] = window[width/2]
	}
}
