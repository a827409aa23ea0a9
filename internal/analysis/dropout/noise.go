package dropout

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
)

// The limits were chosen on the training databases, as they are and coarsely quantised.
const (
	// Without a step, the shortest fill has smoothSeconds, and smoothSamples.
	smoothSeconds, smoothSamples = 0.09, 10
	// contextSeconds on each side of a run show the noise that it should have had, if
	// leastKnownSeconds of them are live.
	contextSeconds, leastKnownSeconds = 4, 0.5
	// A fill is rarity times as long as the runs of all but commonShare of that signal.
	rarity, commonShare = 6.5, 0.1
	// Noise of under a quantum leaves a level line whole, and yet breaks one that rises by slopeQuanta.
	// So from slopeSamples on, such a run need be only slopeRarity times as long as the level ones.
	slopeQuanta, slopeSamples, slopeRarity = 3.5, 40, 4
	// Where a run of quietSeconds is not rare, waves end the runs and noise does not. A longer one may be a pause.
	// It is betweenSeconds for a run that lies just where a pause would.
	quietSeconds, betweenSeconds = 0.6, 0.2
	// Noise makes a signal turn leastTurns times in a second. The waves of a heart do so less often.
	leastTurns = 15
)

// A probe describes the straight run through a sample. It has no samples until it is measured.
type probe struct {
	samples int32
	turns   int16 // of the signal, up to the next probe
	sloped  bool
}

func (l *lead) sloped(r run) bool { return l.rise(r) >= slopeQuanta }

func (l *lead) forgetProbes() {
	n := (len(l.x) - 1) / l.stride
	l.probes = reuse.Resize(l.probes, n)
	clear(l.probes)
	// A rail counts as one run: those that its noise breaks it into are not the signal's.
	for _, r := range slices.Concat(l.runs, slices.DeleteFunc(slices.Clone(l.rails), func(r run) bool { return r.cause == "" })) {
		for i := (r.start + l.stride - 1) / l.stride; i < n && i*l.stride < r.end; i++ {
			l.probes[i] = l.describe(i, r)
		}
	}
}

func (l *lead) describe(i int, r run) probe {
	return probe{int32(r.samples()), int16(l.turns(i*l.stride, (i+1)*l.stride)), l.sloped(r)}
}

// turns counts the samples from one up to another at which the signal changes direction.
func (l *lead) turns(from, to int) (n int) {
	var last float32
	for i := from; i > max(0, from-l.stride) && last == 0; i-- {
		last = l.x[i] - l.x[i-1]
	}
	for i := from; i < min(to, len(l.x)-1); i++ {
		if step := l.x[i+1] - l.x[i]; step != 0 {
			if last != 0 && step > 0 != (last > 0) {
				n++
			}
			last = step
		}
	}
	return n
}

// tooStraight reports whether the noise on both sides of a run would have broken it. Other
// fills may lie there, so it looks for a length, up to the run's own, that the shorter runs
// come nowhere near. The lengths of natural runs have no such break.
func (l *lead) tooStraight(r run) bool {
	// At an end of the recording, only one side could speak for a short run.
	if near := l.samples(leastKnownSeconds); r.samples() < near && (r.start < near || r.end+near > len(l.x)) {
		return false
	}
	reach, least := l.samples(contextSeconds)/l.stride, max(smoothSamples, l.samples(smoothSeconds))
	first, end := min(r.start/l.stride, len(l.probes)), min(r.end/l.stride+1, len(l.probes))
	q, most := question{sloped: l.sloped(r), fades: !l.cornered(r)}, quietSeconds
	if q.fades && l.betweenBeats(r) {
		most = betweenSeconds
	}
	for q.length = min(r.samples(), l.samples(most)); q.length >= least; q.length = q.length * 3 / 4 {
		before, knownBefore := l.noisy(max(0, first-reach), first, q)
		if knownBefore && !before {
			continue
		}
		if after, knownAfter := l.noisy(end, min(end+reach, len(l.probes)), q); knownAfter && after || !knownAfter && knownBefore {
			return true
		}
	}
	return false
}

// A question asks whether a run of a length could be natural.
type question struct {
	length int
	// fades is true of a run that the signal leaves gently, as it would a baseline without noise.
	sloped, fades bool
}

// rivals reports whether the run through a probe comes near the length in question.
func (q question) rivals(p probe) bool {
	times := rarity
	if q.sloped && !p.sloped && q.length >= slopeSamples {
		times = slopeRarity
	}
	// Any two samples lie on a line.
	return times*float64(p.samples-2) > float64(q.length-2)
}

// noisy reports whether some probes show noise that leaves no such run. It passes over the
// runs that are as long, and does not know if little else is there.
func (l *lead) noisy(from, to int, q question) (noisy, known bool) {
	var live, rivals, turns int
	enough, tooMany := l.samples(leastKnownSeconds)/l.stride, int(commonShare*float64(to-from))
	for i := from; i < to && (rivals <= tooMany || live < enough); i++ {
		p := &l.probes[i]
		if !finite(l.x[i*l.stride]) {
			continue
		}
		if p.samples == 0 {
			*p = l.describe(i, l.grow(i*l.stride))
		}
		if int(p.samples) < q.length {
			if live, turns = live+1, turns+int(p.turns); q.rivals(*p) {
				rivals++
			}
		}
	}
	rough := float64(turns)*l.hz >= leastTurns*float64(live*l.stride)
	return float64(rivals) <= commonShare*float64(live) && (rough || !q.fades), live >= max(enough, 1)
}

// betweenBeats reports whether a run starts soon after a complex and ends shortly before one.
// The ends of the recording count as complexes.
func (l *lead) betweenBeats(r run) bool {
	const qtSeconds, prSeconds, comparedSeconds = 0.7, 0.35, 2
	slope := func(from, to int) float32 {
		_, step := steepest(l.x[max(0, from):min(to, len(l.x))])
		return step
	}
	qt, pr, compared := l.samples(qtSeconds), l.samples(prSeconds), l.samples(comparedSeconds)
	return 3*slope(r.start-qt, r.start) >= slope(r.start-compared, r.start) && 3*slope(r.end, r.end+pr) >= slope(r.end, r.end+compared)
}

// cornered reports whether the signal leaves a straight run at an angle, at either end. A
// wave without noise fades into its baseline.
func (l *lead) cornered(r run) bool {
	const reach, cornerSlacks, cornerShare = 2, 4, 0.0005
	rise := reach * (l.x[r.end-1] - l.x[r.start]) / float32(r.samples()-1)
	bends := func(from int) bool {
		return from >= 0 && from+reach < len(l.x) && abs(l.x[from+reach]-l.x[from]-rise) > max(cornerSlacks*l.slack, cornerShare*(l.high-l.low))
	}
	return bends(r.start-reach) || bends(r.end-1)
}
