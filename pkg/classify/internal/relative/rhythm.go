package relative

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// The reaches of the local statistics, in beats on each side.
const (
	nearReach, wideReach = 8, 100
	// recentReach gives the median of the 7 intervals before a beat's own, or after its pause.
	recentReach = 3
	// usualReach is for the intervals between usual beats, which may be few.
	usualReach = 6
	// Evenness takes more intervals to judge than length does.
	evenReach, disorderWideReach = 12, 50
)

const (
	// The slow intervals are sinus ones, even where most beats are early.
	slowNearQuantile, slowQuantile = 0.8, 0.85
	// The small steps between intervals are sinus ones, even among atrial ectopy.
	stepQuantile, stepWideQuantile = 0.4, 0.3
	// A run of short intervals ends at one that is runSlack times longer, and is
	// followed for at most longestRunBeats.
	runSlack, longestRunBeats = 1.2, 48

	// The contrasts at which a column is half way to its limit.
	intervalKnee, unevenKnee, disorderKnee = 0.25, 0.03, 0.02
	// The same in steps between intervals, which count as leastStep more, so
	// that a paced rhythm has a unit too.
	surpriseKneeSteps, leastStep = 5, 0.005
)

// near returns x[i], or the value at the end that i lies beyond.
func near(x []float32, i int) float32 { return x[max(0, min(i, len(x)-1))] }

// compareTiming compares each beat's intervals with references of several
// lengths, since any one of them is misled by a run that is long enough.
func (b *block) compareTiming() {
	n := len(b.rows)
	steps, between, novelty := make([]float32, n), make([]float32, n), make([]float32, n)
	for i := range steps {
		steps[i], between[i] = beat.Absent, beat.Absent
		// Ectopy repeats its intervals within a few beats; fibrillation does not.
		novelty[i] = 1
		for _, back := range [...]int{1, 2, 3} {
			novelty[i] = min(novelty[i], vec.Abs(beat.Contrast(b.Pre[i], b.Pre[(i+back*(n-1))%n])))
		}
		if i >= 1 && b.Usual[i] && b.Usual[i-1] {
			between[i] = b.Pre[i]
		}
		if i >= 2 && b.Usual[i] && b.Usual[i-1] && b.Usual[i-2] {
			steps[i] = vec.Abs(beat.Contrast(b.Pre[i], b.Pre[i-1]))
		}
	}
	var (
		median, slowNear     = beat.MovingQuantile(b.Pre, recentReach, 0.5), beat.MovingQuantile(b.Pre, nearReach, slowNearQuantile)
		wide, slowWide       = beat.MovingQuantile(b.Cycle, wideReach, 0.5), beat.MovingQuantile(b.Pre, wideReach, slowQuantile)
		usual                = beat.MovingQuantile(between, usualReach, 0.5)
		novelNear, novelWide = beat.MovingQuantile(novelty, evenReach, 0.5), beat.MovingQuantile(novelty, disorderWideReach, 0.5)
		stepNear             = beat.MovingQuantile(steps, evenReach, stepQuantile)
		stepWide             = beat.MovingQuantile(steps, wideReach, stepWideQuantile)
		stepBlock            = beat.QuantileV1(n, stepQuantile, func(i int) float32 { return steps[i] })
		slowBlock            = beat.QuantileV1(n, slowQuantile, func(i int) float32 { return b.Pre[i] })
	)
	for i := range b.rows {
		row, pre, post, cycle := &b.rows[i], b.Pre[i], b.Post[i], b.Cycle[i]
		row[preToCycle], row[postToCycle] = beat.Contrast(pre, cycle), beat.Contrast(post, cycle)
		row[pairToCycle] = beat.Contrast(pre+post, cycle+cycle)
		row[preToPrevious], row[postToPre] = beat.Contrast(pre, near(b.Pre, i-1)), beat.Contrast(post, pre)
		row[previousToCycle], row[nextToCycle] = beat.Contrast(near(b.Pre, i-1), cycle), beat.Contrast(near(b.Post, i+1), cycle)
		row[preToRecent] = beat.Contrast(pre, beat.Or(near(median, i-recentReach-1), pre))
		row[preToComing] = beat.Contrast(pre, beat.Or(near(median, i+recentReach+2), pre))
		row[preToSlowNear], row[preToSlowWide] = beat.Contrast(pre, beat.Or(slowNear[i], pre)), beat.Contrast(pre, beat.Or(slowWide[i], pre))
		row[preToWide], row[cycleToWide] = beat.Contrast(pre, beat.Or(wide[i], pre)), beat.Contrast(cycle, beat.Or(wide[i], cycle))
		row[preToSlowBlock], row[preToSecond] = beat.Contrast(pre, slowBlock), beat.Contrast(pre, 1)
		sinus := beat.Or(usual[i], cycle)
		row[preToUsual], row[pairToUsual] = beat.Contrast(pre, sinus), beat.Contrast(pre+post, sinus+sinus)
		row[runOnset], row[runBefore] = b.runEdge(i, -1)
		row[runOffset], row[runAfter] = b.runEdge(i, 1)
		for c := preToCycle; c <= runOffset; c++ {
			if c != preToSecond {
				row[c] = exact.Squash(row[c], intervalKnee)
			}
		}

		unevenFar := beat.Or(stepWide[i], stepBlock)
		uneven := beat.Or(stepNear[i], unevenFar)
		row[unevenNear], row[unevenWide] = exact.Squash(uneven, unevenKnee), exact.Squash(unevenFar, unevenKnee)
		row[disorderNear], row[disorderWide] = exact.Squash(beat.Or(novelNear[i], 0), disorderKnee), exact.Squash(beat.Or(novelWide[i], 0), disorderKnee)
		row[surprise] = exact.Squash(beat.Contrast(pre, cycle)/(uneven+leastStep), surpriseKneeSteps)
		row[surpriseStep] = exact.Squash(beat.Contrast(pre, near(b.Pre, i-1))/(uneven+leastStep), surpriseKneeSteps)
	}
}

// runEdge follows the intervals that are about as short as a beat's own, in
// one direction, and returns the step in length where they end and how far
// that is. An ectopic run starts and stops at once; a sinus rate changes gradually.
func (b *block) runEdge(i, direction int) (step, length float32) {
	limit := runSlack * b.Pre[i]
	for k := 1; k <= longestRunBeats; k++ {
		j := i + k*direction
		if j < 0 || j >= len(b.Pre) {
			break
		}
		if b.Pre[j] > limit {
			return beat.Contrast(b.Pre[j], max(b.Pre[i], b.Pre[j-direction])), 1 / exact.Root(float32(k))
		}
	}
	return 0, 0
}
