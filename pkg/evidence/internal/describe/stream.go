// Package describe assembles what the models of package evidence see of each second and
// of each beat. Products are converted before they are added, which forbids fused multiply-adds.
package describe

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
)

const (
	// hz is the rate at which every recording is described. Its samples are called points.
	hz = 100
	// zeroHz is the first zero of the resampling filter, which so removes mains hum.
	zeroHz = 60
	// A block is long beside its margins, and those hold the neighbours that a net sees.
	corePoints, marginPoints = 600 * hz, 30 * hz
	// batchPoints are resampled together, whatever the size of a read.
	batchPoints = 10 * hz
	mostLeads   = 3
	// largest is beyond any sample in any unit, and far from overflowing when squared.
	largest = 1e9
)

// A Signal is a block of a recording, with finite values only.
type Signal struct {
	// Leads holds the core, and as much of a margin on each side as the recording has.
	Leads [][]float32
	// Origin is the number in the recording of the first point, and the core reaches from From to To.
	Origin, From, To int
}

// points returns the length of the leads.
func (s Signal) points() int {
	if len(s.Leads) == 0 {
		return 0
	}
	return len(s.Leads[0])
}

// Set makes s a copy of another block, in its own memory.
func (s *Signal) Set(other Signal) {
	s.Origin, s.From, s.To = other.Origin, other.From, other.To
	if s.Leads == nil {
		s.Leads = make([][]float32, len(other.Leads))
	}
	for l, x := range other.Leads {
		s.Leads[l] = append(s.Leads[l][:0], x...)
	}
}

// NoSignal stands for the whole of a recording that has no leads.
var NoSignal = Signal{To: math.MaxInt}

// A Describer returns the inputs of a block, and which of its steps lie in the core.
// They are valid until the next call, and depend on no earlier one.
type Describer interface {
	Describe(Signal) (b *sequence.Block, from, to int)
}

// A Stream resamples a recording and cuts it into blocks.
type Stream struct {
	visit func(Signal)
	step  float64 // samples for each point
	table []float32
	// raw has the samples not yet resampled. Its first is number rawFirst, counted from the
	// start of the padding, which is as long as a filter needs before its position.
	raw      [][]float32
	rawFirst int64
	padding  int
	samples  int64
	block    Signal
	latest   [mostLeads]float32
	started  [mostLeads]bool
}

// NewStream returns a stream that passes each block to visit.
func NewStream(rec ecg.Recording, visit func(Signal)) *Stream {
	leads := min(len(rec.Leads), mostLeads)
	s := &Stream{step: rec.Hz / hz, visit: visit, raw: make([][]float32, leads), block: Signal{Leads: make([][]float32, leads)}}
	s.table, s.padding = vec.Spline(rec.Hz / zeroHz)
	return s
}

// Add takes the first n samples of each lead.
func (s *Stream) Add(leads [][]float32, n int) {
	if n == 0 || len(s.raw) == 0 {
		return
	}
	for l := range s.raw {
		if s.samples == 0 {
			s.raw[l] = slices.Repeat(leads[l][:1], s.padding)
		}
		s.raw[l] = append(s.raw[l], leads[l][:n]...)
	}
	s.samples += int64(n)
	for s.needs(batchPoints) <= len(s.raw[0]) {
		s.resample(batchPoints)
	}
	used := min(int(s.position()), len(s.raw[0])-1)
	for l, x := range s.raw {
		s.raw[l] = x[:copy(x, x[used:])]
	}
	s.rawFirst += int64(used)
}

// End passes on the last block.
func (s *Stream) End() {
	if s.samples == 0 {
		return
	}
	if left := int(float64(s.samples)/s.step) - s.points(); left > 0 {
		for l, x := range s.raw {
			s.raw[l] = append(x, slices.Repeat(x[len(x)-1:], max(s.needs(left)-len(x), 0))...)
		}
		s.resample(left)
	}
	s.block.To = math.MaxInt
	s.visit(s.block)
}

// points returns how many have been made.
func (s *Stream) points() int { return s.block.Origin + s.block.points() }

// position returns where in raw the filter of the next point starts.
func (s *Stream) position() float64 { return float64(float64(s.points())*s.step) - float64(s.rawFirst) }

// needs returns how long raw must be for so many more points.
func (s *Stream) needs(points int) int {
	return int(s.position()+float64(float64(points)*s.step)) + len(s.table)/vec.Phases + 1
}

func (s *Stream) resample(points int) {
	at, b := s.position(), &s.block
	for l, x := range b.Leads {
		b.Leads[l] = slices.Grow(x, points)[:len(x)+points]
		vec.Resample(b.Leads[l][len(x):], s.raw[l], s.table, uint64(at*(1<<32)), uint64(math.Round(s.step*(1<<32))))
		s.holdMissing(l, len(x))
	}
	if b.To = b.From + corePoints; s.points() >= b.To+marginPoints {
		s.visit(*b)
		for l, x := range b.Leads {
			b.Leads[l] = x[:copy(x, x[b.To-marginPoints-b.Origin:])]
		}
		b.Origin, b.From = b.To-marginPoints, b.To
	}
}

// holdMissing gives each missing point from a new one on the value before it. Those at
// the start of the recording take the first value instead.
func (s *Stream) holdMissing(lead, from int) {
	x := s.block.Leads[lead]
	if low, high, finite := vec.Range(x[from:]); finite && s.started[lead] && max(high, -low) < largest {
		s.latest[lead] = x[len(x)-1]
		return
	}
	for i := from; i < len(x); i++ {
		if !(vec.Abs(x[i]) < largest) {
			x[i] = s.latest[lead]
			continue
		}
		for k := 0; !s.started[lead] && k < i; k++ {
			x[k] = x[i]
		}
		s.latest[lead], s.started[lead] = x[i], true
	}
}
