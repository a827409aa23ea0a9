package ecgtext

import (
	"math"
	"slices"
	"time"

	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// findStart takes the start from a wall clock in the table, or else from a
// time since 1970, or else from the metadata.
func (r *Reader) findStart(timings []*timing) {
	for _, t := range timings {
		if clock.Plausible(t.Hz) && !t.Senseless {
			t.marks = clock.FirstMarks(t.Pace, &t.table)
			t.stall = t.Stall(t.marks)
		}
	}
	start := r.layout.meta.start
	var from *timing // the column that gives the time of day
	for _, t := range slices.Backward(timings) {
		if t.column.kind == stamps || t.unit == 0 {
			continue
		}
		if unit, at := epochUnit(t.startValue(), t.step); unit == t.unit {
			r.start = source.Start{Time: at, HasClock: true, HasDate: true}
			start, from = stamp{zoned: true}, t
		}
	}
	for _, t := range slices.Backward(timings) {
		// A clock without a date that starts near 0:00:00 counts elapsed time.
		if s := t.startStamp(); s.date.year != 0 || s.fields == 3 && s.seconds >= 60 && words(t.column.name) != "elapsed time" {
			if start.merge(s); s.fields > 0 {
				from = t
			}
		}
	}
	if days := start.date.days(); len(days) == 1 {
		r.start.SetDate(days[0].Year(), int(days[0].Month()), days[0].Day())
	} else if len(days) == 2 {
		r.warnings.Addf("the start date could have its day or its month first, and is ignored; write dates as YYYY-MM-DD")
	} else if start.date.year != 0 {
		r.warnings.Addf(source.OddStart)
	}
	if whole := int(start.seconds); start.fields == 3 {
		r.start.SetClock(whole/3600, whole/60%60, math.Mod(start.seconds, 60))
	}
	r.placing.ZoneSeconds, r.placing.HasZone = start.zone, start.zoned
	if from != nil && r.start.HasClock {
		r.placing.Clock = from.firstStamps()
		r.startEarlier(time.Duration(from.stall * float64(time.Second)).Round(time.Millisecond))
	}
}

// startEarlier moves the start back. One without a date stays on its day.
func (r *Reader) startEarlier(by time.Duration) {
	midnight := r.start.Time.Truncate(day * time.Second)
	if r.start.Time = r.start.Time.Add(-by); !r.start.HasDate && r.start.Time.Before(midnight) {
		r.start.Time = r.start.Time.Add(day * time.Second)
	}
}

// startStamp returns the stamp of sample 0, from the written one that is nearest to it.
func (t *timing) startStamp() stamp {
	if len(t.written) == 0 {
		return stamp{}
	}
	start, nearest := t.startValue(), 0
	for i := range t.written {
		if math.Abs(t.values[i]-start) < math.Abs(t.values[nearest]-start) {
			nearest = i
		}
	}
	s := t.written[nearest]
	s.seconds = max(0, s.seconds+(start-t.values[nearest]))
	return s
}
