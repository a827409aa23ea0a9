package relative

import "github.com/keybeat/keybeat/pkg/ecg"

const (
	// Reaches of the local statistics, in beats on each side.
	nearReach, wideReach = 8, 100
	// longestSeconds caps a pause, whose length says no more beyond it.
	longestSeconds = 3
	// A run of short intervals ends at one that is runSlack times longer.
	runSlack   = 1.2
	longestRun = 48
)

// measureRhythm starts a block with the beats from start up to end. An
// interval that is unknown, at an end or across a gap, takes the median.
func (b *block) measureRhythm(t ecg.Timeline, start, end int) {
	n := end - start
	b.rows, b.sampleSeconds = resize(b.rows, n), float32(1/t.Hz)
	rr := make([]float32, n+1)
	for k := range rr {
		rr[k] = absent
		if i := start + k; i > 0 && i < len(t.Beats) && !t.Broken(t.Beats[i-1], t.Beats[i]) {
			rr[k] = float32(min(t.Seconds(t.Beats[i]-t.Beats[i-1]), longestSeconds))
		}
	}
	for k, median := range sliding(rr, nearReach, 0.5) {
		rr[k] = or(rr[k], or(median, 0.8))
	}
	b.pre, b.post = rr[:n], rr[1:]
	pairs := make([]float32, n)
	for i := range pairs {
		pairs[i] = (b.pre[i] + b.post[i]) / 2
	}
	b.cycle = sliding(pairs, nearReach, 0.5)
	for i := range pairs {
		b.cycle[i] = or(b.cycle[i], pairs[i])
	}
}

// compareTiming compares each beat's intervals with references of several
// lengths, since any one of them is misled by a run that is long enough.
func (b *block) compareTiming() {
	n := len(b.rows)
	steps, between, novelty := make([]float32, n), make([]float32, n), make([]float32, n)
	for i := range steps {
		steps[i], between[i] = absent, absent
		// Ectopy repeats its intervals within a few beats; fibrillation does not.
		novelty[i] = 1
		for _, back := range [...]int{1, 2, 3} {
			novelty[i] = min(novelty[i], abs(contrast(b.pre[i], b.pre[(i+back*(n-1))%n])))
		}
		if i >= 1 && b.usual[i] && b.usual[i-1] {
			between[i] = b.pre[i]
		}
		if i >= 2 && b.usual[i] && b.usual[i-1] && b.usual[i-2] {
			steps[i] = abs(contrast(b.pre[i], b.pre[i-1]))
		}
	}
	var (
		median, slowNear     = sliding(b.pre, 3, 0.5), sliding(b.pre, nearReach, 0.8)
		wide, slowWide       = sliding(b.cycle, wideReach, 0.5), sliding(b.pre, wideReach, 0.85)
		usual                = sliding(between, 6, 0.5)
		novelNear, novelWide = sliding(novelty, 12, 0.5), sliding(novelty, 50, 0.5)
		stepNear             = sliding(steps, 12, 0.4)
		stepWide             = sliding(steps, wideReach, 0.3)
		stepBlock            = quantile(n, 0.4, func(i int) float32 { return steps[i] })
		slowBlock            = quantile(n, 0.85, func(i int) float32 { return b.pre[i] })
	)
	for i := range b.rows {
		row, pre, post, cycle := &b.rows[i], b.pre[i], b.post[i], b.cycle[i]
		row[preToCycle], row[postToCycle] = contrast(pre, cycle), contrast(post, cycle)
		row[pairToCycle] = contrast(pre+post, cycle+cycle)
		row[preToPrevious], row[postToPre] = contrast(pre, near(b.pre, i-1)), contrast(post, pre)
		row[previousToCycle], row[nextToCycle] = contrast(near(b.pre, i-1), cycle), contrast(near(b.post, i+1), cycle)
		row[preToRecent] = contrast(pre, or(near(median, i-4), pre))
		row[preToComing] = contrast(pre, or(near(median, i+5), pre))
		row[preToSlowNear], row[preToSlowWide] = contrast(pre, or(slowNear[i], pre)), contrast(pre, or(slowWide[i], pre))
		row[preToWide], row[cycleToWide] = contrast(pre, or(wide[i], pre)), contrast(cycle, or(wide[i], cycle))
		row[preToSlowBlock], row[preToSecond] = contrast(pre, slowBlock), contrast(pre, 1)
		sinus := or(usual[i], cycle)
		row[preToUsual], row[pairToUsual] = contrast(pre, sinus), contrast(pre+post, sinus+sinus)
		row[runOnset], row[runBefore] = b.runEdge(i, -1)
		row[runOffset], row[runAfter] = b.runEdge(i, 1)
		for c := preToCycle; c <= runOffset; c++ {
			if c != preToSecond {
				row[c] = squash(row[c], 0.25)
			}
		}

		unevenFar := or(stepWide[i], stepBlock)
		uneven := or(stepNear[i], unevenFar)
		row[unevenNear], row[unevenWide] = squash(uneven, 0.03), squash(unevenFar, 0.03)
		row[disorderNear], row[disorderWide] = squash(or(novelNear[i], 0), 0.02), squash(or(novelWide[i], 0), 0.02)
		row[surprise] = squash(contrast(pre, cycle)/(uneven+0.005), 5)
		row[surpriseStep] = squash(contrast(pre, near(b.pre, i-1))/(uneven+0.005), 5)
	}
}

// runEdge follows the intervals that are about as short as a beat's own, in
// one direction, and returns the step in length where they end and how far
// that is. An ectopic run starts and stops at once; a sinus rate glides.
func (b *block) runEdge(i, direction int) (step, length float32) {
	limit := runSlack * b.pre[i]
	for k := 1; k <= longestRun; k++ {
		j := i + k*direction
		if j < 0 || j >= len(b.pre) {
			break
		}
		if b.pre[j] > limit {
			return contrast(b.pre[j], max(b.pre[i], b.pre[j-direction])), 1 / sqrt(float32(k))
		}
	}
	return 0, 0
}
