package rhythm

const halfWindow = RateIntervals / 2

// findRates gives each beat its local rate and notes the extremes.
func (a *Analysis) findRates() {
	slowest, fastest := -1, -1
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
		centre := i - halfWindow
		a.beats[centre].window = sum
		if slowest < 0 || sum > a.beats[slowest].window {
			slowest = centre
		}
		if fastest < 0 || sum < a.beats[fastest].window {
			fastest = centre
		}
	}
	if slowest >= 0 {
		a.Slowest = new(a.between(slowest-halfWindow, slowest+halfWindow))
		a.Fastest = new(a.between(fastest-halfWindow, fastest+halfWindow))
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
