package recording

import (
	"math"
	"slices"
)

const (
	// seamSamples on each side of a seam show how the signal bends there.
	seamSamples = 10
	// blankSeconds after a seam at which the signal jumps are missing, so that the step is not taken for a beat.
	blankSeconds = 0.06
)

// jumps reports whether some lead steps between two stretches, as it would not if the one went on from the other.
func jumps(before, after [][]float32) bool {
	for l, tail := range before {
		head := after[l]
		if len(tail) < seamSamples || len(head) < seamSamples {
			continue
		}
		x := slices.Concat(tail, head[:seamSamples])
		bend := func(i int) float64 { return math.Abs(float64(x[i-1]) - 2*float64(x[i]) + float64(x[i+1])) }
		across, near := max(bend(seamSamples-1), bend(seamSamples)), 0.0
		for i := 1; i < len(x)-1; i++ {
			if i < seamSamples-1 || i > seamSamples {
				near = max(near, bend(i))
			}
		}
		// A signal that rests on one value steps by a count without any jump.
		if across > 3*near && 50*across > spread(head) {
			return true
		}
	}
	return false
}

func spread(samples []float32) float64 {
	least, most := math.Inf(1), math.Inf(-1)
	for _, v := range samples {
		if v == v {
			least, most = min(least, float64(v)), max(most, float64(v))
		}
	}
	return most - least
}

// slip repeats n samples of a block, or drops -n, where the signal is calmest, so that no complex changes its shape.
func slip(block [][]float32, n int) {
	for ; n != 0; n -= max(-1, min(n, 1)) {
		at := calmest(block)
		for l, lead := range block {
			if n > 0 {
				block[l] = slices.Insert(lead, at, lead[at])
			} else {
				block[l] = slices.Delete(lead, at, at+1)
			}
		}
	}
}

func calmest(block [][]float32) (at int) {
	const reach = 4
	least := math.Inf(1)
	for i := reach; i < len(block[0])-reach; i++ {
		var change float64
		for _, lead := range block {
			for _, v := range lead[i-reach : i+reach+1] {
				if d := math.Abs(float64(v - lead[i])); d == d {
					change += d
				}
			}
		}
		if change < least {
			at, least = i, change
		}
	}
	return at
}
