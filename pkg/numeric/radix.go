package numeric

import "math"

// radixSort sorts x by the bytes of its values, which needs no branch on them and is several
// times as fast as comparing. It reports false, and leaves x as it is, if x is too short to
// gain, or holds NaN or a sign bit, with which bits do not rise as values do.
func radixSort(x []float32) bool {
	const leastValues, infinity = 96, 0x7f800000
	if len(x) < leastValues {
		return false
	}
	var counts [4][256]int
	for _, v := range x {
		b := math.Float32bits(v)
		if b > infinity {
			return false
		}
		counts[0][uint8(b)]++
		counts[1][uint8(b>>8)]++
		counts[2][uint8(b>>16)]++
		counts[3][b>>24]++
	}
	from, to := x, make([]float32, len(x))
	for digit := range counts {
		places, sum := &counts[digit], 0
		for i, n := range places {
			places[i], sum = sum, sum+n
		}
		for _, v := range from {
			place := &places[uint8(math.Float32bits(v)>>(8*digit&31))]
			to[*place] = v
			*place++
		}
		from, to = to, from
	}
	return true
}
