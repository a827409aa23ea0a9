package join

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// clock returns the start as seconds since midnight.
func (p Piece) clock() float64 { return p.Start.Sub(p.Start.Truncate(24 * time.Hour)).Seconds() }

// stamped reports whether the start is that of a time column, and so no dummy and not cut to whole seconds.
func (p Piece) stamped() bool {
	const zoneSeconds = 15 * 60
	return p.HasClock && p.HasOrigin && (p.Origin >= elapsedBelow || len(p.Clock) > 0) && math.Abs(math.Remainder(p.Origin-p.clock(), zoneSeconds)) < 1
}

// elapsedBelow is the time after midnight until which a text file's clock without a date reads as elapsed time.
const elapsedBelow = 60

// withClocks returns the slots that have a time of day.
func withClocks(slots []slot) (clocked []*slot) {
	dateless := slices.ContainsFunc(slots, func(s slot) bool { return s.stamped() && !s.HasDate })
	for i := range slots {
		s := &slots[i]
		if dateless && !s.HasClock && s.HasOrigin && math.Abs(s.Origin) < elapsedBelow {
			s.Start, s.HasClock, s.Clock = s.Start.Add(time.Duration(s.Origin*float64(time.Second))), true, s.First
		} else {
			s.wholeSeconds = s.HasClock && s.Start.Nanosecond() == 0 && !s.stamped() && len(s.Clock) == 0
		}
		if s.HasClock {
			clocked = append(clocked, s)
		}
	}
	return clocked
}

// inOneZone gives the starts that state an offset from UTC as the clock of the first such slot would show them.
func inOneZone(slots []*slot) {
	first := slices.IndexFunc(slots, func(s *slot) bool { return s.HasZone })
	for _, s := range slots {
		if s.HasZone {
			s.Start = s.Start.Add(time.Duration(slots[first].ZoneSeconds-s.ZoneSeconds) * time.Second)
		}
	}
}

// shareAStart reports whether several slots state one start, which is then a dummy or that of
// the whole recording. Time columns with the same stamps are neither: those pieces overlap.
func shareAStart(slots []*slot) bool {
	return len(slots) > 1 && !slices.ContainsFunc(slots, func(s *slot) bool { return !s.Start.Equal(slots[0].Start) }) &&
		slices.ContainsFunc(slots, func(s *slot) bool { return !s.stamped() || math.Abs(s.Origin-slots[0].Origin) >= 1 })
}

// timeByClock times slots that are in the order of their names, and returns any warning.
func timeByClock(slots []*slot) []string {
	times := daysByName(slots)
	undated := slices.ContainsFunc(slots, func(s *slot) bool { return !s.HasDate })
	// Without dates, the names are right unless one turn of the clock fits much better.
	if undated {
		if turn := withinOneDay(slots); 4*misfit(slots, turn) < misfit(slots, times) && keepsDates(slots, turn) {
			times = turn
		}
	}
	for i, s := range slots {
		s.at, s.timed = times[i], true
	}
	if undated && slices.Max(times) >= secondsPerDay {
		return []string{"some pieces have a time but no date, and are taken to go on past midnight"}
	}
	return nil
}

// daysByName puts each piece without a date on the first day on which it follows the piece before.
func daysByName(slots []*slot) []float64 {
	times, dated := make([]float64, len(slots)), -1
	for i, s := range slots {
		switch {
		case s.HasDate && dated >= 0:
			times[i] = times[dated] + s.Start.Sub(slots[dated].Start).Seconds()
		case i == 0:
			times[i] = s.clock()
		default:
			earliest := times[i-1] + max(0, slots[i-1].seconds()-secondsPerDay/2) - jitterSeconds
			times[i] = s.clock() + float64(secondsPerDay*math.Ceil((earliest-s.clock())/secondsPerDay))
		}
		if s.HasDate && dated < 0 {
			dated = i
		}
	}
	return times
}

// withinOneDay starts the record after the longest time of day that no piece covers.
func withinOneDay(slots []*slot) []float64 {
	sorted := slices.SortedStableFunc(slices.Values(slots), func(a, b *slot) int { return cmp.Compare(a.clock(), b.clock()) })
	last := sorted[len(sorted)-1]
	first, longest, end := 0.0, math.Inf(-1), last.clock()+last.seconds()-secondsPerDay
	for _, s := range sorted {
		if free := s.clock() - end; free > longest {
			first, longest = s.clock(), free
		}
		end = s.clock() + s.seconds()
	}
	times := make([]float64, len(slots))
	for i, s := range slots {
		if times[i] = s.clock(); times[i] < first {
			times[i] += secondsPerDay
		}
	}
	return times
}

// misfit adds up the gaps and the overlaps that the slots have at these times.
func misfit(slots []*slot, times []float64) (seconds float64) {
	spans := make([][2]float64, len(slots))
	for i, s := range slots {
		spans[i] = [2]float64{times[i], times[i] + s.seconds()}
	}
	slices.SortStableFunc(spans, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for i, span := range spans[1:] {
		seconds += math.Abs(span[0] - spans[i][1])
	}
	return seconds
}

// keepsDates reports whether the pieces that have a date are as far apart at these times as they say.
func keepsDates(slots []*slot, times []float64) bool {
	first := slices.IndexFunc(slots, func(s *slot) bool { return s.HasDate })
	for i, s := range slots {
		if s.HasDate && math.Abs(times[i]-times[first]-s.Start.Sub(slots[first].Start).Seconds()) > 1 {
			return false
		}
	}
	return true
}
