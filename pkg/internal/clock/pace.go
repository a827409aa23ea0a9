package clock

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// A Pace is how the stamps of one clock advance. All times are in seconds.
type Pace struct {
	Hz float64
	// Local says that the clock shows local time, with whole hours at multiples of 3600.
	Local bool
	// Stated says that Hz holds even where a computer's stamps stray from it.
	Stated bool
	// Other describes the second clock, if rows have one.
	Other Witness

	quantum float64 // what stamps are rounded to, or 0
	// wobble is how far three steps in four are from a sample period or, within a packet, from 0.
	wobble float64
	// apart says that most rows are stamped a sample period after the one before.
	apart bool
	// countedBack says that they are so only within a packet, which is stamped back from its arrival.
	countedBack bool
	// leading says that packets differ in size, and their rows all have the stamp of the first sample.
	leading bool
	packet  int // the rows that arrive together, if that is a fixed number
	burst   int // the mean number of rows that arrive together, or 0
	// window is how many rows it takes to see the least delay.
	window int
	// jitter is how much the delay varies from packet to packet. It is 0 for a
	// sample clock, whose stamps are exact but for their rounding.
	jitter float64
	// least is the shortest gap that can be told from the variation of the delay.
	least float64
}

// shortestWindow, in rows, evens out the rounding of a sample clock.
const shortestWindow = 32

// Exact returns the pace of a clock that gives each sample's own time, such as a row counter.
func Exact(hz float64) Pace {
	return Pace{Hz: hz, window: shortestWindow, least: 0.5 / hz}
}

// rows returns the number of samples in a time.
func (p *Pace) rows(seconds float64) int { return int(math.Ceil(seconds * p.Hz)) }

// rounding is how far rounding alone can take a step from the sample period.
func (p *Pace) rounding() float64 { return max(1.01*p.quantum, 0.02/p.Hz) }

// longestStep is the longest step that needs no explanation.
func (p *Pace) longestStep() float64 {
	if p.quantum == 0 || p.quantum*p.Hz > 4 {
		return 1.5 / p.Hz
	}
	return max(1.5/p.Hz, (math.Ceil(float64(1/p.Hz/p.quantum)-1e-3)+0.5)*p.quantum)
}

// quantum returns the power of ten to which all steps are rounded, or that of
// two if they were kept as 32-bit floats, or else 0.
func quantum(steps []float64) float64 {
	for _, q := range []float64{1, 0.1, 1.0 / 16, 1.0 / 32, 1.0 / 64, 0.01, 1.0 / 128, 1.0 / 256, 1.0 / 512, 1e-3, 1.0 / 1024, 1.0 / 2048, 1e-4} {
		if !slices.ContainsFunc(steps, func(d float64) bool { return math.Abs(d) < 1e5 && math.Abs(d-float64(q*math.Round(d/q))) > 2e-6 }) {
			return q
		}
	}
	return 0
}

// endsPacket reports whether the row before a step is the last of those that
// arrived together, and so has the least delay among them.
func (p *Pace) endsPacket(step float64) bool {
	// The rate may still be some per cent off.
	period := 1 / p.Hz
	return step < 0 || (p.apart || step >= 0.75*period) && math.Abs(step-period) > min(p.rounding()+period/12, max(period, 1.01e-3))
}

func (p *Pace) packetEnds(t *Table) (ends []int) {
	for i := 1; i < len(t.Rows); i++ {
		if p.endsPacket(t.step(i)) {
			ends = append(ends, i-1)
		}
	}
	return ends
}

// measureSteps sets what it takes to put rows in order.
func (p *Pace) measureSteps(t *Table) {
	if p.apart = p.leading; p.leading {
		return
	}
	var deviations, wobbles []float64
	for i := 1; i < len(t.Rows); i += len(t.Rows)/2000 | 1 {
		deviation := math.Abs(t.step(i) - 1/p.Hz)
		deviations, wobbles = append(deviations, deviation), append(wobbles, min(deviation, math.Abs(t.step(i))))
	}
	p.wobble, p.apart = numeric.Quantile(wobbles, 0.75), numeric.Quantile(deviations, 0.7)*p.Hz < 0.4
	ends := p.packetEnds(t)
	p.packet = packetSize(ends)
	p.countedBack = p.apart && 2*len(ends)*p.packet > len(t.Rows)
}

// packetSize returns the commonest distance between the ends of packets if most
// of the others are multiples of it, or else 0.
func packetSize(ends []int) int {
	const fewest, smallest = 5, 2
	counts, size := map[int]int{}, 0
	for i := 1; i < len(ends); i++ {
		n := ends[i] - ends[i-1]
		if counts[n]++; counts[n] > counts[size] {
			size = n
		}
	}
	if counts[size] < fewest || size < smallest {
		return 0
	}
	// Where packets mostly come in pairs, the single ones tell their size.
	for part := 4; part > 1; part-- {
		if size%part == 0 && size/part >= 2*smallest && 10*counts[size/part] >= len(ends) {
			size /= part
		}
	}
	whole := 0
	for n, count := range counts {
		if n%size == 0 {
			whole += count
		}
	}
	if 10*whole < 7*len(ends) {
		return 0
	}
	return size
}

// measureDelays sets what it takes to find gaps, from rows that are in order.
// A gap can only raise the delay, so its falls show how much it varies by itself.
func (p *Pace) measureDelays(t *Table) {
	period, ends := 1/p.Hz, p.packetEnds(t)
	delay := func(i int) float64 { return t.Rows[i].Time - float64(float64(i)*period) }
	var falls []float64
	rounding := min(p.rounding(), 1.01*max(period, 1e-3))
	for i, backlog := 1, 0; i < len(ends); i++ {
		fall := delay(ends[i-1]) - delay(ends[i])
		// Packet after packet that takes no time is the backlog of a stall, and counts once.
		if backlog++; fall < 0.6*float64(ends[i]-ends[i-1])*period {
			backlog = 0
		}
		if fall > rounding && backlog < 2 {
			falls = append(falls, fall)
		}
	}
	p.jitter, p.window, p.least = 0, shortestWindow, max(0.5*period, min(p.quantum, period)*0.75)
	// A stall now and then does not make a sample clock a computer's.
	seconds := float64(len(t.Rows)) * period
	jittery := len(falls) >= 4 && float64(len(falls)) >= min(seconds/5, float64(len(ends))/5) && float64(len(falls)) >= seconds/30
	shared := 2*countSteps(t, func(step float64) bool { return step < period/2 }) > len(t.Rows)
	if !jittery && !shared {
		return
	}
	p.burst = len(t.Rows) / max(1, len(ends))
	p.window = max(p.rows(1), min(32*p.burst, max(p.rows(8), 4*p.burst)))
	if !jittery {
		// Each packet has an exact stamp, or the stamps are coarser than the samples.
		p.least = max(1.5*period, rounding, min(0.6*float64(p.packet)*period, 0.1))
		return
	}
	p.jitter = 1.5 * numeric.Quantile(falls, 0.8)
	p.least = max(min(p.jitter, 3*numeric.Median(falls))/2, 2*p.levelFalls(t), 0.6*float64(p.packet)*period)
	if p.packet == 0 {
		// The fewer packets a window has, the less sure its least delay is.
		p.least = max(p.least, 2.5*period, 0.015, p.jitter*min(1, 16*float64(p.burst)/float64(p.window)))
	}
}

// levelFalls returns how far the least delay often falls from one window to the next.
func (p *Pace) levelFalls(t *Table) float64 {
	var falls []float64
	before := math.Inf(-1)
	for start := 0; start+p.window <= len(t.Rows); start += p.window {
		level := math.Inf(1)
		for i := start; i < start+p.window; i++ {
			level = min(level, t.Rows[i].Time-float64(i)/p.Hz)
		}
		falls, before = append(falls, max(0, before-level)), level
	}
	return min(numeric.Quantile(falls, 0.8), 2*p.jitter)
}

func countSteps(t *Table, match func(step float64) bool) (n int) {
	for i := 1; i < len(t.Rows); i++ {
		if match(t.step(i)) {
			n++
		}
	}
	return n
}
