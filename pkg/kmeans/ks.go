package kmeans

// denseK is the K up to which Ladder leaves no gap: the paper's largest.
const denseK = 25

// Range returns every K from kmin to kmax. If kmin exceeds kmax it returns
// kmax alone, and no K is less than 1.
func Range(kmin, kmax int) []int {
	kmax = max(kmax, 1)
	var ks []int
	for k := min(max(kmin, 1), kmax); k <= kmax; k++ {
		ks = append(ks, k)
	}
	return ks
}

// Ladder returns the values of K to sweep for at most budget clusters: every K
// from kmin to 25, then 35, 50, 70, 100, 140, 200 and so on, doubling every
// second rung, and last the budget itself. If kmin exceeds the budget it
// returns the budget alone.
func Ladder(kmin, budget int) []int {
	if budget <= denseK || kmin >= budget {
		return Range(kmin, budget)
	}
	ks := Range(kmin, max(kmin, denseK))
	for k, next := 35, 50; k < budget && k > 0; k, next = next, 2*k {
		if k > kmin {
			ks = append(ks, k)
		}
	}
	return append(ks, budget)
}
