package ecgtext

import (
	"math"
	"slices"
)

// packets are the numbers that successive rows hold for what may be one
// channel. Their steps tell samples in a row from channels side by side.
type packets [][]float64

// fewestPackets is how many it takes for their mean steps to be trusted.
const fewestPackets = 20

// steps are mean distances between numbers of packets.
type steps struct {
	along float64 // from one number to the next in a packet
	wrap  float64 // from the end of a packet to the start of the next
	down  float64 // from a number to the one below it
	edge  float64 // the same at the ends of the packets, whichever is less
	jump  float64 // as wrap, but the root mean square
}

// A mean passes over missing samples.
type mean struct{ sum, n float64 }

func (m *mean) add(v float64) {
	if !math.IsNaN(v) {
		m.sum, m.n = m.sum+math.Abs(v), m.n+1
	}
}

func (m mean) value() float64 { return m.sum / max(1, m.n) }

func (p packets) steps() steps {
	var along, wrap, down, first, last, jump mean
	for r, row := range p {
		for i := 1; i < len(row); i++ {
			along.add(row[i] - row[i-1])
		}
		if r == 0 || len(row) == 0 || len(p[r-1]) == 0 {
			continue
		}
		above := p[r-1]
		for i := range min(len(row), len(above)) {
			down.add(row[i] - above[i])
		}
		end := above[len(above)-1]
		wrap.add(row[0] - end)
		jump.add(float64((row[0] - end) * (row[0] - end)))
		first.add(row[0] - above[0])
		last.add(row[len(row)-1] - end)
	}
	return steps{along.value(), wrap.value(), down.value(), min(first.value(), last.value()), math.Sqrt(jump.value())}
}

// join reports whether each packet goes on where the one before ends. Leads
// side by side never do, however alike they are: the first is no closer to the
// last of the row above than to its own sample there.
func (p packets) join() bool {
	s := p.steps()
	return len(p) >= fewestPackets && s.wrap < 0.85*s.edge && s.along < 0.85*s.down
}

// sideBySide reports whether the numbers of a packet are clearly of different channels.
func (p packets) sideBySide() bool {
	s := p.steps()
	return len(p) > 1 && s.along > 2*s.down
}

// mixed reports whether each packet holds samples of several leads, in turns or
// one lead after the other.
func (p packets) mixed() bool {
	const mostLeads, fewestSamples = 12, 3
	whole, joins := p.steps(), p.join()
	for leads := 2; leads <= mostLeads; leads++ {
		if slices.ContainsFunc(p, func(row []float64) bool { return len(row)%leads != 0 || len(row) < fewestSamples*leads }) {
			continue
		}
		for _, inTurns := range []bool{true, false} {
			first, last := p.lead(0, leads, inTurns), p.lead(leads-1, leads, inTurns)
			if first.join() && last.join() && (!joins || first.steps().jump+last.steps().jump < 1.4*whole.jump) {
				return true
			}
		}
	}
	return false
}

// lead returns the samples that one of several leads would have.
func (p packets) lead(lead, leads int, inTurns bool) packets {
	part := make(packets, len(p))
	for r, row := range p {
		if n := len(row) / leads; !inTurns {
			part[r] = row[lead*n:][:n]
			continue
		}
		for i := lead; i < len(row); i += leads {
			part[r] = append(part[r], row[i])
		}
	}
	return part
}

// column returns the numbers at one place in the packets.
func (p packets) column(at int) []float64 {
	var values []float64
	for _, row := range p {
		if at < len(row) && !math.IsNaN(row[at]) {
			values = append(values, row[at])
		}
	}
	return values
}

// cut returns a range of places of each packet.
func (p packets) cut(from, to int) packets {
	part := make(packets, len(p))
	for r, row := range p {
		part[r] = row[min(from, len(row)):min(to, len(row))]
	}
	return part
}

// apart reports whether long packets end far from where the next begin.
func (p packets) apart() bool {
	const fewestSamples = 32
	s := p.steps()
	return len(p[0]) >= fewestSamples && s.wrap > 4*s.along
}
