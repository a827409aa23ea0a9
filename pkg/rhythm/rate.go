package rhythm

import "github.com/keybeat/keybeat/pkg/ecg"

const halfWindow = RateIntervals / 2

// findRates gives each beat its local rate and notes the extremes.
func (a *Analysis) findRates() {
	unbroken, sum := 0, int32(0)
	for i := range a.beats {
		if a.beats[i].rr == 0 {
			unbroken, sum = 0, 0
			continue
		}
		if unbroken++; unbroken > RateIntervals {
			sum -= a.beats[i-RateIntervals].rr
		}
		if sum += a.beats[i].rr; unbroken < RateIntervals {
			continue
		}
		a.beats[i-halfWindow].window = sum
	}
	a.findExtremeRates()
}

func (a *Analysis) findExtremeRates() {
	slowest, fastest := -1, -1
	for i, b := range a.beats {
		if b.window > 0 && (slowest < 0 || b.window > a.beats[slowest].window) {
			slowest = i
		}
		if b.window > 0 && (fastest < 0 || b.window < a.beats[fastest].window) {
			fastest = i
		}
	}
	if a.Slowest, a.Fastest = nil, nil; slowest >= 0 {
		a.Slowest = new(a.between(slowest-halfWindow, slowest+halfWindow))
		a.Fastest = new(a.between(fastest-halfWindow, fastest+halfWindow))
	}
}

// dropRates takes away each local rate that rests on an interval in one of the spans.
func (a *Analysis) dropRates(spans []ecg.Span) {
	for _, s := range spans {
		for i := max(a.index(s.Start+1)-halfWindow, 0); i < min(a.index(s.End)+halfWindow, len(a.beats)); i++ {
			a.beats[i].window = 0
		}
	}
	if len(spans) > 0 {
		a.findExtremeRates()
	}
}

// sustained returns the episodes in which every beat's local rate is beyond a
// threshold.
func (a *Analysis) sustained(beyond func(bpm float64) bool) []Episode {
	var found []Episode
	for i := 0; i < len(a.beats); i++ {
		first := i
		for i < len(a.beats) && beyond(a.bpm(RateIntervals, int64(a.beats[i].window))) {
			i++
		}
		if i > first && a.seconds(a.beats[i-1].sample-a.beats[first].sample) >= EpisodeSeconds {
			found = append(found, a.between(first, i-1))
		}
	}
	return found
}
