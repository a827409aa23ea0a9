package numeric

// SquaredDistance returns the squared Euclidean distance between a and the
// first len(a) values of b, which must have that many. It rounds each square
// to a float32 and adds them in order, so every processor gives the same bits.
func SquaredDistance(a, b []float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, x := range a {
		d := x - b[i]
		sum += float32(d * d) // the conversion forbids a fused multiply-add
	}
	return sum
}

// SquaredDistanceBelow returns SquaredDistance(a, b) if that is below limit.
// Otherwise it may stop early, and returns some value that is not below limit.
// A search for the nearest of many points passes the least distance so far.
func SquaredDistanceBelow(a, b []float32, limit float32) float32 {
	const checkEvery = 8
	var sum float32
	b = b[:len(a)]
	for i, x := range a {
		d := x - b[i]
		sum += float32(d * d)
		if i%checkEvery == checkEvery-1 && sum >= limit {
			break
		}
	}
	return sum
}
