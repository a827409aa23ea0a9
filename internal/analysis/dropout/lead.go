package dropout

import (
	"math"
	"slices"
	"sort"
)

const (
	// The shortest fill has leastSeconds, and leastSamples.
	leastSeconds, leastSamples = 0.06, 6
	// No baseline keeps one value for heldSeconds, or to a line for sureSeconds. The first is
	// the detector's limit too.
	heldSeconds, sureSeconds = 2, 4
	// An edge is a step if it is stepRatio times any change in the stepSeconds beyond it.
	stepRatio, stepSeconds = 3, 0.025
	// The changes count as leastNoiseShare of the lead's range at least, as a synthetic lead may have none.
	leastNoiseShare = 0.002
)

// A lead is one lead of the block that is being judged.
type lead struct {
	hz float64
	// least is the length of the shortest fill, and stride the distance between probes.
	least, stride int

	// raw holds the samples. x is the same, or a copy in mended that restoreRail has changed.
	raw, x, mended []float32
	// slack is how far the differences within a straight run may spread.
	quantum, slack, low, high float32
	runs, rails, stays        []run

	// whole says that every sample is finite, and still that no step was seen to give a quantum.
	whole, still bool

	before, after legacy
	// probes has the run through each probe, once it has been asked for.
	probes          []probe
	scratch, levels []float32
	starts          []int
}

// A legacy is what a lead's block leaves to the next.
type legacy struct {
	quantum float32
	// railed is a rail that the block ended on, at sample railedUntil.
	railed      run
	railedUntil int64
}

// misled reports whether the lead would have been judged otherwise with this legacy. It was
// judged with no rail to go on with.
func (l *lead) misled(actual legacy) bool {
	return actual.railedUntil > 0 || l.still && actual.quantum != l.before.quantum
}

func newLead(hz float64) lead {
	least := max(leastSamples, int(math.Round(leastSeconds*hz)))
	return lead{hz: hz, least: least, stride: least / 2}
}

func (l *lead) samples(seconds float64) int { return int(math.Ceil(seconds * l.hz)) }

// judge finds the runs of a block that starts at a sample, and gives a cause to those that are fills.
func (l *lead) judge(origin int64) {
	l.x = l.raw
	if l.measure(); !l.whole {
		l.restoreRail()
	}
	l.findRuns()
	usual := l.findRails(origin)
	if len(l.runs) == 0 {
		return
	}
	l.forgetProbes()
	// The noise on a rail breaks it into many runs, which say nothing of the baseline.
	live := func(r run) bool {
		return !slices.ContainsFunc(l.rails, func(rail run) bool { return rail.cause != "" && rail.start < r.end && r.start < rail.end })
	}
	stepsRecur := l.recur(func(r run) bool { return r.steps > 0 && live(r) })
	runsRecur := l.recur(live)
	for i := range l.runs {
		r := &l.runs[i]
		atRail := l.atRail(*r, usual)
		switch stepped := r.steps > 0 && !stepsRecur && !l.sloped(*r); {
		case atRail && stepped:
			r.cause = clipped
		case atRail: // the top of a wave, or saturation that the detector knows by itself
		case stepped, r.samples() >= l.samples(sureSeconds), r.samples() >= l.samples(heldSeconds) && l.rise(*r) == 0:
			r.cause = flat
		case !runsRecur && l.tooStraight(*r):
			r.cause = flat
		}
	}
}

// steps returns the number of edges of r at which the signal jumps, by well over the noise
// within the run, and then goes on calmly. The flank of a wave or a spike does not.
func (l *lead) steps(r run, noise float32) int {
	return l.stepsOver(r, max(noise, leastNoiseShare*(l.high-l.low)))
}

// stepsOver is steps without regard to the lead's range.
func (l *lead) stepsOver(r run, noise float32) (n int) {
	for _, edge := range r.edges() {
		if l.stepsAt(edge[0], edge[1], noise) {
			n++
		}
	}
	return n
}

func (l *lead) stepsAt(at, side int, noise float32) bool {
	reach := max(3, l.samples(stepSeconds))
	if last := at + side*(reach+1); last < 0 || last >= len(l.x) {
		return false
	}
	most := max(noise, abs(l.x[at]-l.x[at-side]))
	for k := 1; k <= reach; k++ {
		most = max(most, abs(l.x[at+side*(k+1)]-l.x[at+side*k]))
	}
	jump := abs(l.x[at+side] - l.x[at])
	return finite(jump) && jump > stepRatio*most
}

// recur reports whether the chosen runs are a part of each heartbeat, as the baseline of a
// recorder without noise is. Such runs follow each other closely, and end at a fixed time
// before the next complex. Signal is lost at any time of the cycle.
func (l *lead) recur(chosen func(run) bool) bool {
	const (
		reachSeconds, apartSeconds, jitterSeconds = 0.5, 1.2, 0.012
		// A cycle may have several runs, and beats of two shapes may take turns.
		comparedSeconds = 3
		// So many runs are enough to tell.
		leastRuns, mostRuns = 3, 64
	)
	runs := slices.DeleteFunc(slices.Clone(l.runs), func(r run) bool { return !chosen(r) })
	runs = runs[:min(len(runs), mostRuns)]
	delays, alike, first := make([]int, len(runs)), 0, 0
	for i, r := range runs {
		for runs[first].end < r.start-l.samples(comparedSeconds) {
			first++
		}
		delays[i], _ = steepest(l.x[r.end:min(len(l.x), r.end+l.samples(reachSeconds))])
		near := i > 0 && r.start-runs[i-1].end < l.samples(apartSeconds)
		if near && slices.ContainsFunc(delays[first:i], func(d int) bool { return max(d-delays[i], delays[i]-d) <= l.samples(jitterSeconds) }) {
			alike++
		}
	}
	return alike >= leastRuns && 2*alike >= len(runs)
}

// steepest returns where x changes most, and by how much.
func steepest(x []float32) (at int, most float32) {
	for i := 1; i < len(x); i++ {
		if step := abs(x[i] - x[i-1]); step > most {
			at, most = i, step
		}
	}
	return at, most
}

// shareVerdicts makes a fill of each run that has much the same ends as a fill in another
// lead. Leads are mostly lost together, and one may show it better than the rest.
func shareVerdicts(leads []lead) {
	const leastShare = 0.7
	for i := range leads {
		for _, fill := range slices.Concat(leads[i].runs, leads[i].rails) {
			for j := 0; j < len(leads) && fill.cause != ""; j++ {
				runs := leads[j].runs
				for k := sort.Search(len(runs), func(k int) bool { return runs[k].end > fill.start }); j != i && k < len(runs) && runs[k].start < fill.end; k++ {
					r := &runs[k]
					shared, either := min(r.end, fill.end)-max(r.start, fill.start), max(r.end, fill.end)-min(r.start, fill.start)
					if r.cause == "" && float64(shared) >= leastShare*float64(either) {
						r.cause = fill.cause
					}
				}
			}
		}
	}
}
