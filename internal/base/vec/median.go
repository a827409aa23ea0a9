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
	var sorted [maxMedianWidth]float32
	window, done := sorted[:width], 0
	if part := len(dst) / streams; useAsm && part > 1 {
		done = streams*part - 1
		medianStreams(dst[:done+1], x, window)
	} else {
		copy(window, x)
		slices.Sort(window)
		dst[0] = window[width/2]
	}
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

// medianStreams is Median for a dst that the streams share evenly. It leaves the last window in order.
func medianStreams(dst, x, window []float32) {
	const room = maxMedianWidth + 1
	width, part := len(window), len(dst)/streams
	// Infinities at both ends put the median in the middle. Rank r goes to
	// register r%4, so that a shift by one rank moves lanes in one register only.
	pad, place := (maxMedianWidth-width)/2, func(r int) int { return r%4*lanes + r/4 }
	var ranks [streams][room]float32
	for r := range room {
		ranks[0][place(r)] = float32(math.Inf(r - pad))
	}
	// The first windows push out as many +Inf, which is faster than sorting them.
	var medians, leaving, entering [streams * room]float32
	for i := range leaving {
		leaving[i] = float32(math.Inf(1))
	}
	for s := range ranks {
		ranks[s] = ranks[0]
		copy(entering[s*(width+1):], x[s*part:][:width])
	}
	medianAsm(medians[:width], leaving[:], entering[:], &ranks)
	for s := range ranks {
		dst[s*part] = ranks[s][place(maxMedianWidth/2)]
	}
	medianAsm(dst[1:part], x, x[width:], &ranks)
	for r := range window {
		window[r] = ranks[streams-1][place(pad+r)]
	}
}
