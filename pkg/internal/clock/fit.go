package clock

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A Result is what the first rows say of their clock.
type Result struct {
	Pace
	// Doubt is the relative error that Hz may have, and Scatter how far the
	// stamps lie from a line, in seconds.
	Doubt, Scatter float64
	// Start is the stamp of sample 0, once wrong stamps are mended.
	Start float64
	// Exact says that the stamps are a sample clock's, and Unbroken that they show no jump.
	Exact, Unbroken bool
	// Senseless says that no rate explains the stamps.
	Senseless bool
	// Strained says that this rate does so only with many odd jumps or much scatter.
	Strained bool
	// Change is the error for a sample clock that changes its rate, or nil.
	Change error

	cost          float64
	gaps, breaks  int
	gapSeconds    float64 // of a typical gap
	mostlyMissing bool
}

// Fit finds the rate that explains the stamps of a table with the least scatter
// and the fewest gaps. Its Hz is 0 if the stamps do not advance. A stated rate,
// or 0, decides between a link that delivers in bursts and one that loses rows.
func Fit(t *Table, stated float64) Result {
	times := make([]float64, len(t.Rows))
	steps := make([]float64, 0, len(t.Rows))
	for i, row := range t.Rows {
		if times[i] = row.Time; i > 0 {
			steps = append(steps, t.step(i))
		}
	}
	rough := RoughStep(times)
	if !(rough > 0) {
		return Result{}
	}
	f := newFitter(t, rough, quantum(steps))
	if period := leadingStep(t); period > 0 {
		f.leading = true
		f.try(period)
		f.leading, f.tried = false, nil
	}
	for _, period := range usualSteps(steps, f.quantum) {
		f.try(period)
	}
	if b := f.best; !b.Exact || b.Senseless || 1000*(b.breaks-b.gaps) > len(steps) || !b.apart && b.breaks > 0 {
		// Fewer rows will do to choose among many guesses.
		n := min(len(t.Rows), 1<<15)
		head := newFitter(&Table{t.Rows[:n], t.values(0, n), t.Width}, rough, f.quantum)
		for _, period := range append(packetSteps(head.table, rough), rough) {
			head.try(period)
		}
		if f.try(1 / head.best.Hz); f.best.Hz == 0 || f.best.Senseless {
			f.try(rough)
		}
	}
	best := f.orStated(f.best, stated)
	if stated > 0 && best.gaps >= 5 && math.Abs(best.Hz/stated-1) > 0.005 {
		// Gaps that come like clockwork, and vanish at the stated rate, are pauses between bursts.
		if r := f.refine(1 / stated); math.Abs(r.Hz/stated-1) < 0.01 && 5*r.breaks <= best.gaps && r.Scatter < best.gapSeconds/2 {
			best = r
		}
	}
	if best.Hz > 0 {
		if !best.apart {
			// Rows that share a stamp are as far from it as their packet is long.
			best.Scatter = max(best.Scatter, float64(len(t.Rows))/f.packets/best.Hz/4)
		}
		best.Hz = Roundest(best.Hz, best.Doubt)
	}
	return best
}

type fitter struct {
	table   *Table
	quantum float64
	rough   float64 // the mean step
	packets float64 // how many independent stamps there are
	leading bool
	tried   []float64
	best    Result

	// These are kept from one trial to the next for their memory.
	mended Table
	points []point
}

func newFitter(t *Table, rough, quantum float64) *fitter {
	packets := max(20, countSteps(t, func(step float64) bool { return step > 0.75*rough }))
	return &fitter{
		table: t, quantum: quantum, rough: rough, packets: float64(packets), best: Result{cost: math.Inf(1)},
		mended: Table{make([]Row, 0, len(t.Rows)), make([]float32, 0, len(t.Values)), t.Width},
	}
}

func (f *fitter) try(period float64) {
	if slices.ContainsFunc(f.tried, func(other float64) bool { return math.Abs(other/period-1) < 3e-4 }) {
		return
	}
	r := f.refine(period)
	if f.tried = append(f.tried, period, 1/r.Hz); r.cost < f.best.cost {
		f.best = r
	}
}

// refine finds the gaps at one rate and the rate between those gaps, in turn.
func (f *fitter) refine(period float64) Result {
	const rounds, settled, slowest, fastest = 6, 1e-4, 1e-6, 1e8
	r := Result{cost: math.Inf(1)}
	for range rounds {
		hz := 1 / period
		if !(hz > slowest && hz < fastest) {
			break
		}
		if r = f.explain(hz); math.Abs(r.Hz/hz-1) < settled {
			return r
		}
		period = 1 / r.Hz
	}
	r.cost++ // its gaps are those of another rate
	return r
}

// Source returns a source of the table's rows.
func (t *Table) Source() Source {
	at := 0
	return func(dst *Table) error {
		end := min(at+1024, len(t.Rows))
		dst.Rows, dst.Values = append(dst.Rows, t.Rows[at:end]...), append(dst.Values, t.values(at, end)...)
		if at = end; at == len(t.Rows) {
			return io.EOF
		}
		return nil
	}
}

// explain follows the stamps at one rate, and returns the rate that fits them then.
func (f *fitter) explain(hz float64) Result {
	p := Pace{Hz: hz, quantum: f.quantum, leading: f.leading, Stated: true}
	p.measureSteps(f.table)
	w := Follow(p, f.table.Width, f.table.Source())
	w.Table = f.mended
	w.has(len(f.table.Rows))
	w.measureDelays(&w.Table)

	points, gaps, kept, change := w.walk(f.points[:0])
	f.points = points
	l := fitLines(points, w.rounding())
	r := Result{Pace: w.Pace, Change: change, Scatter: l.scatter, Start: w.Rows[0].Time, Exact: w.jitter == 0, Unbroken: w.breaks == 0 && len(gaps) == 0, gaps: len(gaps), breaks: max(w.breaks, len(gaps))}
	if r.Hz, r.Stated = 1/(1/hz+l.slope), false; !(r.Hz > 0) || l.span == 0 {
		return Result{cost: math.Inf(1)}
	}
	r.Doubt = 3 * l.scatter * r.Hz / l.span
	if !r.Exact {
		r.Doubt *= min(1, 4/math.Sqrt(min(f.packets, float64(len(w.packetEnds(&w.Table))))))
	} else if l.points < 10 && !w.apart {
		r.Doubt = max(r.Doubt, 1/l.span)
	}

	// Rows that come in bursts spend most of their time in the pauses between.
	r.gapSeconds = numeric.Median(gaps)
	r.mostlyMissing = len(gaps) >= 5 && r.gapSeconds < 2 && r.gapSeconds > numeric.Median(kept)
	seconds := float64(len(w.Rows)) / hz
	r.Senseless = r.mostlyMissing || 5*w.wrongRows > len(w.Rows) || w.restarts.Count >= 3 && float64(w.restarts.Count) > seconds/5 ||
		w.drift.failed >= 3 && 5*w.drift.failed > 2*w.drift.checks

	r.Strained = !r.Exact && (w.packet == 0 && float64(r.breaks) > max(2, seconds/10) || l.scatter > 0.1+f.quantum || 4*w.drift.failed > w.drift.checks)

	// Rows do not go missing in every amount, for much of the time, on a link that works.
	if lost := float64(w.first) / hz; !r.Exact && len(gaps) >= 10 && lost > seconds/4 && l.scatter > float64(w.burst)/hz/2 {
		r.Senseless = true
	}

	// This is the length of a description of the stamps, per stamp.
	const costOfBreak, costOfOutlier, costOfNonsense = 8, 3, 100
	packets := f.packets
	if w.countedBack {
		packets = max(20, packets/float64(w.packet))
	}
	r.cost = float64(exact.Log(float32(max(l.scatter, w.jitter/4, f.rough/20, 0.35*min(f.quantum, max(f.rough, 1e-3)))))) + costOfBreak*float64(r.breaks+w.partPackets)/packets
	r.cost += float64(costOfOutlier * (1 - float64(l.points)/float64(len(points))))
	if r.Senseless {
		r.cost += costOfNonsense
	}
	return r
}

// walk follows all rows. It appends those that bear on the rate to points, and returns the lengths
// of the gaps and of the stretches before them, in seconds.
func (f *Follower) walk(points []point) (_ []point, gaps, kept []float64, change error) {
	for since := 0; f.has(f.at); {
		missing, from, err := f.advance()
		change = cmp.Or(change, err)
		if missing > 0 {
			gaps, kept, since = append(gaps, float64(missing)/f.Hz), append(kept, float64(from-since)/f.Hz), from
		}
		for i := max(from, f.caughtUp); i < min(f.at, len(f.Rows)-1); i++ {
			if step := f.step(i + 1); step*f.Hz >= 0.75 || step < 0 || step > 0 && f.window == shortestWindow {
				points = append(points, point{f.breaks, float64(f.first + int64(i)), f.delay(i)})
			}
		}
	}
	return points, gaps, kept, change
}
