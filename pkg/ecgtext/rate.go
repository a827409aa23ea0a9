package ecgtext

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// findRate settles the rate and the column that shows the gaps. What the file
// says goes before given, unless it makes no sense.
func (r *Reader) findRate(given float64) error {
	timings, err := r.probe()
	if err != nil {
		return err
	}
	meta := r.layout.meta
	stated := cmp.Or(meta.hz, given)
	if meta.guessed {
		stated = cmp.Or(given, meta.hz)
	}
	var usable []*timing
	var odd *timing // a column whose rate is not to be believed
	for _, t := range timings {
		switch t.measure(stated); {
		case t.runsBackward():
			return errors.New("the time column runs backward; sort the rows by rising time")
		case t.Hz > 0 && t.believable(stated):
			usable = append(usable, t)
		case t.Hz > 0:
			odd = t
		}
	}
	best := r.steadiest(usable, stated)
	if err := r.checkClocks(best, odd); err != nil {
		return err
	}
	if best, err = r.reconcile(best, meta, given); err != nil {
		return err
	}
	switch {
	case r.hz == 0 && odd != nil && odd.Senseless:
		return errors.New("the times follow no steady sampling rate; give the rate with --fs, and they are ignored")
	case r.hz == 0 && odd != nil:
		return fmt.Errorf("the time column gives a rate of %.6g Hz, outside the limits for an ECG; correct its unit, or give the rate with --fs", odd.Hz)
	case r.hz == 0:
		return errors.New("neither a time column nor the metadata gives the sampling rate; give it with --fs")
	case best == nil && odd != nil && (odd.Senseless || odd.Strained):
		r.warnings.Addf("the times follow no steady sampling rate and are ignored; the rows are read at %g Hz, and lost samples cannot be seen", r.hz)
	case best == nil && odd != nil:
		r.warnings.Addf("the time column gives a rate of %.6g Hz and is ignored", odd.Hz)
	}
	if given > 0 && !near(given, r.hz, 0.01) {
		r.warnings.Addf("--fs %g is not used, because the file gives %g Hz; if that is wrong, add --ignore-times", given, r.hz)
	}
	r.findStart(timings)
	if best != nil {
		if best.Strained {
			r.warnings.Addf("the times are so uneven that the rate of %g Hz and the gaps are uncertain; if the rate is wrong, give --fs and --ignore-times", r.hz)
		}
		r.follow(best, usable)
		r.timer.pace.Stated = near(stated, r.hz, 0.05)
	} else if i := slices.IndexFunc(timings, func(t *timing) bool { return t.column.kind == numbers && t.counts() }); i >= 0 {
		r.timer = &timer{pace: clock.Exact(r.hz), first: scale{timings[i].rewound(), timings[i].values[0], 1 / r.hz}}
	} else if odd == nil && slices.ContainsFunc(timings, func(t *timing) bool { return t.Hz == 0 && timeName.MatchString(words(t.column.name)) }) {
		r.warnings.Addf("the time column gives no sampling rate and is ignored")
	}
	return source.CheckHz(r.hz)
}

func near(a, b, doubt float64) bool { return math.Abs(a-b) <= doubt*b }

// believable reports whether the column's rate may be that of the samples. A
// computer's stamps that race ahead of a stated rate are those of a download.
func (t *timing) believable(statedHz float64) bool {
	const fastestLinkHz, slowestLeadHz = 1050, 50
	switch {
	case t.Senseless || !clock.Plausible(t.Hz):
		return false
	case statedHz == 0 || near(statedHz, t.Hz, 0.05):
		return true
	}
	return !t.Strained && t.Hz >= slowestLeadHz && t.Hz <= ecg.MaxHz && (t.Exact || t.Hz <= fastestLinkHz)
}

// steadiest returns the column that tells the rate best, or nil.
func (r *Reader) steadiest(usable []*timing, statedHz float64) (best *timing) {
	for _, t := range usable {
		if best == nil || t.sure && !best.sure {
			best = t
			continue
		}
		better := t.sure == best.sure && t.Scatter < best.Scatter/2
		if t.sure && !t.agrees(best) {
			if agrees := near(statedHz, t.Hz, 0.02); agrees != near(statedHz, best.Hz, 0.02) {
				better = agrees
			}
			used, other := best, t
			if better {
				used, other = t, best
			}
			r.warnings.Addf("two time columns give %g Hz and %g Hz, of which the first is used; if the other is right, give it with --fs", used.Hz, other.Hz)
		}
		if better {
			best = t
		}
	}
	return best
}

func (t *timing) agrees(other *timing) bool { return near(t.Hz, other.Hz, 0.02+t.Doubt+other.Doubt) }

// checkClocks refuses a table whose times show that it is no recording, or not one at one rate.
func (r *Reader) checkClocks(best, odd *timing) error {
	switch t := cmp.Or(best, odd); {
	case best == nil && odd != nil && odd.Hz < 20 && !r.layout.lead:
		return fmt.Errorf("%w: its time column gives %.3g rows per second, too few for an ECG", ErrNotRecording, odd.Hz)
	case best == nil && (odd == nil || !clock.Plausible(odd.Hz)) && r.layout.meta.hz == 0 && r.layout.listLike:
		return fmt.Errorf(`%w: it has no rate, no column named as a lead or "ECG", and rows that look like a list`, ErrNotRecording)
	case t != nil && clock.Plausible(t.Hz):
		return t.Change
	}
	return nil
}

// reconcile sets r.hz, and returns t unless the column is not to be believed.
func (r *Reader) reconcile(t *timing, meta metadata, given float64) (*timing, error) {
	if meta.guessed && (t != nil || given > 0) {
		meta.hz = 0
	}
	r.hz = cmp.Or(meta.hz, given)
	switch {
	case t == nil:
		if meta.guessed && meta.hz > 0 {
			r.warnings.Addf("the %g Hz named above the table are taken for the sampling rate; if that is wrong, give --fs", r.hz)
		}
		return nil, nil
	case near(r.hz, t.Hz, max(t.Doubt, 1e-5)):
		return t, nil
	case !t.sure && r.hz == 0:
		r.warnings.Addf("the time column has no unit, and is read in the only one that suits an ECG, which gives %g Hz; if that is wrong, give --fs", t.Hz)
	case !t.sure && !near(r.hz, t.Hz, 0.05), meta.hz > 0 && !near(meta.hz, t.Hz, 0.05) && given > 0 && !near(given, t.Hz, 0.05):
		r.hz = cmp.Or(given, r.hz)
		r.warnings.Addf("the time column does not agree with %g Hz and is ignored", r.hz)
		return nil, nil
	case meta.hz > 0 && !near(meta.hz, t.Hz, 0.05) && given == 0:
		return nil, fmt.Errorf("the metadata gives %g Hz but the time column %g Hz; say which is right with --fs", meta.hz, t.Hz)
	case meta.hz > 0 && !near(meta.hz, t.Hz, 0.01):
		r.warnings.Addf("the metadata gives %g Hz but the time column %g Hz, which is used", meta.hz, t.Hz)
	}
	r.hz = t.Hz
	return t, nil
}

// follow chooses the clock that shows the gaps, and a second one to ask where
// that jumps. best is the one that gave the rate.
func (r *Reader) follow(best *timing, usable []*timing) {
	usable = slices.DeleteFunc(usable, func(t *timing) bool { return !t.agrees(best) })
	first := best
	if i := slices.IndexFunc(usable, func(t *timing) bool { return !t.counted() }); i >= 0 && best.counted() {
		first = r.steadiest(slices.DeleteFunc(slices.Clone(usable), (*timing).counted), 0)
	}
	r.timer = &timer{pace: first.Pace, first: scale{first.rewound(), first.zero, first.unit}, start: first.Start}
	r.timer.pace.Hz = r.hz
	r.originate(best)

	// The more a second clock differs in kind from the first, the more it adds.
	worth := func(t *timing) (n int) {
		if !t.counted() {
			n += 2
		}
		if t.wall() != first.wall() {
			n++
		}
		return n
	}
	if usable = slices.DeleteFunc(usable, func(t *timing) bool { return t == first }); len(usable) > 0 {
		other := slices.MaxFunc(usable, func(a, b *timing) int { return worth(a) - worth(b) })
		r.timer.other = scale{other.rewound(), other.zero, other.unit}
		r.timer.pace.Other = clock.Witness{Wall: other.wall() && !first.wall(), Counted: other.counted()}
	}
}
