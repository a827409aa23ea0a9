package review

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A disclosure is one lead in rows, reduced to what a screen can show.
type disclosure struct {
	// Columns has three bytes for each, row after row: the lowest and the highest value, and the
	// ecg.Class of any beat there. A value is 128 at the baseline and 0 where the signal is missing, and the usual beat spans 64.
	Columns  []byte `json:"columns"`
	Episodes []item `json:"episodes"`
	Notes    []note `json:"notes"`
	Spread   int    `json:"spread"`
}

// A beat colours the trace for so long on each side.
const colouredSeconds = 0.12

func (r *record) disclosure(req request) (any, error) {
	const mostRows, mostColumns, mostRowSeconds = 120, 8192, 300
	var start, length, rows, columns, lead int64
	for _, p := range []struct {
		name      string
		value     *int64
		low, high int64
	}{
		{"start", &start, 0, r.Timeline.Samples}, {"length", &length, 1, r.signal.Samples(mostRowSeconds)},
		{"rows", &rows, 1, mostRows}, {"columns", &columns, 1, mostColumns}, {"lead", &lead, 0, int64(len(r.signal.Leads) - 1)},
	} {
		var err error
		if *p.value, err = req.integer(p.name, p.low, p.high); err != nil {
			return nil, err
		}
	}
	latest, span, usual := r.latest(), ecg.Span{Start: start, End: start + rows*length}, r.signal.Leads[lead]
	d := disclosure{
		Columns:  make([]byte, 3*rows*columns),
		Episodes: latest.episodesIn(span), Notes: latest.notesIn(span), Spread: latest.revision,
	}
	err := inParallel(int(min(rows, (r.Timeline.Samples-start)/length+1)), func(row int) error {
		from := start + int64(row)*length
		e, err := r.signal.FilteredLeads(from, from+length+1, []int{int(lead)})
		if err == nil {
			envelope(d.Columns[3*int64(row)*columns:][:3*columns], e.Leads[0], max(usual.High-usual.Low, 0.25)/64)
		}
		return err
	})
	t, reach := latest.Timeline, r.signal.Samples(colouredSeconds)
	for beat, _ := t.Index(span.Start); beat < len(t.Beats) && t.Beats[beat] < span.End; beat++ {
		if class := latest.Labels[beat].Class(); class > ecg.N {
			for c := max(t.Beats[beat]-reach-start, 0) * columns / length; c <= min((t.Beats[beat]+reach-start)*columns/length, rows*columns-1); c++ {
				d.Columns[3*c+2] = byte(class)
			}
		}
	}
	return d, err
}

// envelope sets the range of each column. That takes in the first value of the next, so that the trace is unbroken.
func envelope(dst []byte, x []float32, step float32) {
	level := func(v float32) byte { return byte(min(max(math.Round(float64(v/step)), -127), 127) + 128) }
	columns, n := len(dst)/3, len(x)-1
	for c := range columns {
		low, high := float32(math.Inf(1)), float32(math.Inf(-1))
		for _, v := range x[c*n/columns : (c+1)*n/columns+1] {
			if v < low { // never true of NaN
				low = v
			}
			if v > high {
				high = v
			}
		}
		if low <= high {
			dst[3*c], dst[3*c+1] = level(low), level(high)
		}
	}
}
