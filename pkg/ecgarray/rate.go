package ecgarray

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A timing is when the samples of a signal were taken.
type timing struct {
	hz    float64
	start source.Start
	// times is set if a column shows the gaps. Its values count secondsPerValue.
	times           *times
	pace            clock.Pace
	secondsPerValue float64

	warnings source.Warnings
}

func (t *timing) startAt(since1970 float64) {
	const year2200 = 7.25e9
	if since1970 > 0 && since1970 < year2200 {
		t.start = source.Start{Time: time.UnixMilli(int64(math.Round(since1970 * 1e3))).UTC(), HasClock: true, HasDate: true}
	}
}

const timesIgnored = "the times do not agree with %g Hz and are ignored, so lost samples cannot be seen"

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*b }

// time finds the timing of a table's signal, or else sets its Err. The error that
// it returns is one of the whole file.
func (w *workspace) time(s *signal, t *table, clocks []*times, given float64) error {
	stated, err := w.statedRate(t.Variable)
	if err != nil {
		return err
	}
	if given > 0 && (stated.unsure || stated.conflict != nil) {
		stated = statement{}
	}
	best, counter, err := bestOf(w.clocksFor(t, clocks), cmp.Or(stated.hz, given), t.channels[0].pieces[0].Column)
	if err != nil {
		return err
	}
	if s.Err = cmp.Or(stated.conflict, s.settle(stated, best, given)); s.Err == nil {
		s.Err = cmp.Or(source.CheckHz(s.hz), source.CheckLength(float64(s.Samples), s.hz))
	}
	if s.Err != nil {
		s.hz = 0
	} else if s.times == nil && counter != nil {
		s.times, s.pace, s.secondsPerValue = counter, clock.Exact(s.hz), 1/s.hz
	}
	return nil
}

// clocksFor returns the times that can be those of a table, its own columns first.
func (w *workspace) clocksFor(t *table, clocks []*times) []*times {
	const most = 4
	var own, others []*times
	samples, _, _ := t.Extent()
	for _, c := range clocks {
		switch rows, columns, _ := c.owner.Extent(); {
		case c.owner == t.Variable:
			own = append(own, c)
		case rows < samples-1 || rows > samples+1: // a vector such as 0:1/fs:T is often one too long
		case w.distance(t.Variable, c.owner) >= 0 && (columns == 1 || c.owner.Scope == t.Scope):
			others = append(others, c)
		}
	}
	all := append(own, others...)
	return all[:min(most, len(all))]
}

// bestOf returns the first column that tells a time, and the first before it that numbers the samples.
func bestOf(clocks []*times, stated float64, lead array.Column) (best, counter *times, err error) {
	for _, c := range clocks {
		if err := c.measure(stated, lead); err != nil {
			return nil, nil, err
		}
		if c.named() && (c.backward || c.fit.Hz > 0) || c.sound() {
			return c, counter, nil
		} else if c.counts {
			counter = cmp.Or(counter, c)
		}
	}
	return nil, counter, nil
}

// settle decides between a variable, the times, which may be nil, and the user's
// rate. What the file says goes before that, which is meant for files that say nothing.
func (t *timing) settle(stated statement, c *times, given float64) error {
	t.hz = cmp.Or(stated.hz, given)
	if c != nil && c.backward {
		return errors.New("the times run backward; sort the samples by rising time")
	} else if c != nil && c.fit.Change != nil && clock.Plausible(c.fit.Hz) {
		return inRows(c.fit.Change)
	}
	agrees := func(hz float64) bool { return near(c.fit.Hz, hz, 0.05) }
	switch {
	case c == nil && t.hz == 0:
		return errors.New("neither a variable such as fs nor a vector of times gives the sampling rate; give it with --fs")
	case c == nil:
		if stated.unsure {
			t.warnings.Addf("the variable %s is taken to give the sampling rate, of %g Hz; if that is wrong, give --fs", stated.from, t.hz)
		}
	case t.hz == 0 && !c.sound():
		return errors.New("the times fit no rate that an ECG can have; correct them or their unit, or give the rate with --fs")
	case !c.sound(), !agrees(t.hz) && (t.hz > 0 && c.doubtful() || !c.named() && stated.hz > 0):
		t.warnings.Addf(timesIgnored, t.hz)
	case stated.hz > 0 && !agrees(stated.hz) && given > 0 && !agrees(given):
		t.hz = given
		t.warnings.Addf(timesIgnored, t.hz)
	case stated.hz > 0 && !agrees(stated.hz) && given == 0 && !stated.unsure:
		return fmt.Errorf("the variable %s gives %g Hz but the times %g Hz; say which is right with --fs", stated.from, stated.hz, c.fit.Hz)
	default:
		t.follow(c, stated)
	}
	if given > 0 && !near(given, t.hz, 0.01) {
		t.warnings.Addf("--fs %g is not used, because the file gives %g Hz", given, t.hz)
	}
	return nil
}

// follow adopts the times, and their rate unless t.hz is as good.
func (t *timing) follow(c *times, stated statement) {
	t.times, t.pace, t.secondsPerValue = c, c.fit.Pace, c.seconds
	t.pace.Stated = near(c.fit.Hz, t.hz, 0.05)
	// Times that run from 0 to the length, as linspace makes them, are stretched by one sample.
	switch doubt := max(c.fit.Doubt, 1e-5, 1.01/float64(c.column.Len-1)); {
	case near(c.fit.Hz, t.hz, doubt):
		if !c.fit.Exact || !c.fit.Unbroken {
			t.pace.Hz = t.hz
		}
	case c.guessed && t.hz == 0:
		t.hz = c.fit.Hz
		t.warnings.Addf("the times have no unit, and are read in the only one that suits an ECG, which gives %g Hz; if that is wrong, give --fs", t.hz)
	case stated.hz > 0 && !stated.unsure && !near(c.fit.Hz, stated.hz, 0.01):
		t.warnings.Addf("the variable %s gives %g Hz but the times %g Hz, which is used", stated.from, stated.hz, c.fit.Hz)
		fallthrough
	default:
		t.hz = c.fit.Hz
	}
	if c.since1970 > 0 {
		t.startAt(c.since1970 + c.fit.Start)
	}
}
