package ecgtext

import "github.com/keybeat/keybeat/pkg/internal/clock"

// A Placing is what it takes to place a file among the others of one recording.
//
// A computer stamps each row some time after its sample was taken, so one stamp
// says little. The lists hold those that were delayed least, from up to half a
// minute without a gap. They are empty where no column has such stamps.
type Placing struct {
	// Origin is the time of sample 0 by the time column, in seconds, if HasOrigin.
	Origin    float64
	HasOrigin bool
	// First and Last count from Origin. Last ends where reading has got to.
	First, Last []Stamp
	// Clock is as First for the column that gives the recording's start, and counts from that start.
	Clock []Stamp
	// ZoneSeconds is how far that start is ahead of UTC, if HasZone.
	ZoneSeconds int
	HasZone     bool
}

// A Stamp is the time that a file gives to a sample.
type Stamp struct {
	Sample  int64
	Seconds float64
}

// Placing returns what the file's times say of its place. Call it after the
// last Read to learn where the file ends.
func (r *Reader) Placing() Placing {
	p := r.placing
	if r.timed != nil && r.timed.originated {
		p.Last = stampsFrom(r.timed.origin, r.timed.LastMarks())
	}
	return p
}

// originate takes the origin from a column. The timer may follow another.
func (r *Reader) originate(t *timing) {
	r.placing.Origin, r.placing.HasOrigin = float64(t.startValue()*t.unit)-t.stall, true
	r.placing.First = t.firstStamps()
	r.timer.origin, r.timer.originated = t.Start-t.stall, r.timer.first.column == t.column
}

// firstStamps count from the time of sample 0.
func (t *timing) firstStamps() []Stamp { return stampsFrom(t.Start-t.stall, t.marks) }

func stampsFrom(origin float64, marks []clock.Mark) (list []Stamp) {
	for _, m := range marks {
		list = append(list, Stamp{m.Sample, m.Time - origin})
	}
	return list
}
