package ecgarray

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

var (
	rateKey = newKey(`(?:f ?s|s ?r|s ?f|s ?rate|s ?freq|f ?samp(?:le|ling)?|f ?ech|sps|samples per sec(?:ond)?|(?:sampling|sample|samp|smp) ?(?:rate|freq|frequency)|(?:rate|freq|frequency) (?:sampling|sample)|abtastrate)s?(?: (?:in )?hz)?`)
	// A vagueKey may be the frequency of something else, such as the mains.
	vagueKey    = newKey(`(?:rate|freq|frequency|sampling)(?: hz)?|hz`)
	intervalKey = newKey(`(?:isi|d ?t|t ?s|delta ?t|t ?interval|time ?step|(?:(?:sampling|sample) ?)?(?:interval|period)|sample ?time)(?: (?:m?s|m?sec))?`)

	rateText = regexp.MustCompile(`^(?i)(\d+(?:\.\d+)?) ?(?:hz)?$`)
)

// A statement is the rate that a variable gives.
type statement struct {
	hz   float64
	from string
	// unsure is set if the variable may mean something else, or its unit is a guess.
	unsure bool
	// conflict is set if another variable has as good a claim.
	conflict error
}

// statedRate finds the variable that gives a signal's rate. Its hz is 0 without one.
func (w *workspace) statedRate(signal *array.Variable) (best statement, err error) {
	for _, k := range []key{rateKey, intervalKey, vagueKey} {
		for _, rank := range w.about(signal, k) {
			const mostRead = 16
			for _, v := range rank[:min(mostRead, len(rank))] {
				s, err := w.statement(v, k)
				switch {
				case err != nil:
					return best, err
				case !(s.hz > 0) || math.IsInf(s.hz, 0):
				case best.hz == 0:
					best = s
				case !near(s.hz, best.hz, 0.001):
					best.conflict = fmt.Errorf("the variable %s gives %g Hz but %s gives %g Hz; say which is right with --fs", best.from, best.hz, s.from, s.hz)
				}
			}
			if best.hz > 0 {
				return best, nil
			}
		}
	}
	return best, nil
}

func (w *workspace) statement(v *array.Variable, k key) (statement, error) {
	value, err := scalar(v)
	s := statement{hz: value, from: v.Path(), unsure: k == vagueKey}
	if k != intervalKey || err != nil || !(value > 0) {
		if v.Type.Kind == array.Float && v.Type.Bytes < 8 {
			s.hz = clock.Roundest(s.hz, singleDoubt)
		}
		return s, err
	}
	stated, err := w.unitOf(v)
	unit := cmp.Or(clock.SecondsIn(stated), namedUnit(v.Name))
	if err != nil || stated != "" && unit == 0 {
		return statement{}, err
	}
	switch {
	case v.Len() > 1:
		return statement{}, nil
	case v.Type.Kind == array.Duration:
		unit = 1
	case unit == 0 && clock.Plausible(1/value):
		unit = 1
	case unit == 0 && clock.Plausible(1e3/value) && 1e3/value <= ecg.MaxHz:
		unit, s.unsure = 1e-3, true
	}
	s.hz = clock.Roundest(1/(value*unit), singleDoubt)
	return s, nil
}

// singleDoubt is the relative error of a number that has been stored in 32 bits.
const singleDoubt = 2e-7

// scalar returns the number that a variable holds, as text or once for each
// channel or row too, or 0.
func scalar(v *array.Variable) (float64, error) {
	if v.Text != nil {
		texts, err := v.Text()
		if m := rateText.FindStringSubmatch(strings.Join(texts, ",")); m != nil {
			return strconv.ParseFloat(m[1], 64)
		}
		return 0, err
	}
	if _, columns, _ := v.Extent(); columns != 1 {
		return 0, nil
	}
	values, err := v.Numbers(ecg.MaxChannels)
	if err != nil || slices.Min(values) != slices.Max(values) {
		return 0, err
	}
	return values[0], nil
}
