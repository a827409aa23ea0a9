package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/export/edfplus"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	edfExtension = ".edf"
	// railSeconds is the shortest time at a rail that Keybeat reads as a gap, and not as a clipped beat.
	railSeconds = 0.25
	// skipped starts the annotations that MNE's filters and epochs pass over.
	skipped = "BAD_ACQ_SKIP: "
)

// writeEDF writes the EDF+ file, and beside it the beats for Keybeat and for WFDB programs, which read none from inside it.
func writeEDF(ctx context.Context, r *record, _ string, save sink) ([]string, error) {
	scales, warnings := r.scales(fitEDF)
	h := edfplus.Header{
		Layout: edfplus.NewLayout(r.Hz, r.Samples, len(r.leads)), Start: r.start(), HasDate: r.HasDate,
		Equipment: r.mark, Remark: r.reading.Status() + " research_use_only",
	}
	for i, label := range r.labels(edfplus.LabelBytes, edfplus.AnnotationsLabel) {
		s := scales[i]
		h.Signals = append(h.Signals, edfplus.Signal{
			Label: label, Unit: map[bool]string{true: "mV"}[s.calibrated],
			Range: edfplus.Range{Gain: s.gain, Offset: s.offset, Min: s.low, Max: s.high},
		})
	}
	err := save(edfExtension, func(w io.Writer) error {
		file, err := edfplus.NewWriter(w, h, append(r.readingAnnotations(), r.signalAnnotations(h, scales)...))
		if err != nil {
			return fmt.Errorf("%w; export the record with --format wfdb", err)
		}
		long, stored := int64(math.Ceil(railSeconds*r.Hz)), make([][]int16, len(scales))
		return r.chunks(ctx, r.Samples+h.Padding(), h.PerRecord, long, func(leads [][]float32, origin int64, stretch ecg.Span) error {
			for i, x := range leads {
				stored[i] = filled(x, &scales[i], int(long))[stretch.Start-origin : stretch.End-origin]
			}
			return file.Write(stored)
		})
	})
	if err != nil {
		return nil, err
	}
	return warnings, save(edfExtension+annotationsExtension, func(w io.Writer) error { return r.writeAnnotations(w, h.Hz(), scales) })
}

func fitEDF(low, high, gain float64) (grid, bool) {
	r, ok := edfplus.NewRange(low, high, gain)
	return grid{r.Gain, r.Offset, r.Min, r.Max}, ok
}

// filled returns the stored numbers for x. EDF+ has none for a missing sample, and a level line
// would look like asystole, so a hole of long samples or more lies at the rail. A shorter
// one would look like a beat there, and becomes a straight line.
func filled(x []float32, s *scale, long int) []int16 {
	stored := make([]int16, len(x))
	for i := 0; i < len(x); i++ {
		if !missing(x[i]) {
			stored[i] = s.store(x[i])
			continue
		}
		start := i
		for i+1 < len(x) && missing(x[i+1]) {
			i++
		}
		hole, from, to := stored[start:i+1], int(s.rail), int(s.rail)
		if before, after := start-1, i+1; len(hole) < min(long, len(x)) {
			if before < 0 {
				before = after
			} else if after == len(x) {
				after = before
			}
			from, to = int(s.store(x[before])), int(s.store(x[after]))
		}
		for k := range hole {
			hole[k] = int16(from + (to-from)*(k+1)/(len(hole)+1))
		}
	}
	return stored
}

// readingAnnotations returns the remarks, episodes, notes and beats.
func (r *record) readingAnnotations() (all []edfplus.Annotation) {
	for _, text := range r.remarks() {
		all = append(all, edfplus.Annotation{Text: text})
	}
	if r.reading.Status() != reading.Signed {
		all[0].End = r.Samples // so that no excerpt passes for reviewed
	}
	if r.HasDate && !edfplus.CanState(r.Start) {
		all = append(all, edfplus.Annotation{Text: remarkPrefix + "start date " + r.Start.Format(time.DateOnly)})
	}
	for _, e := range r.reading.Rhythm().Episodes {
		all = append(all, edfplus.Annotation{Span: e.Span(), Text: string(e.Kind)})
	}
	for _, n := range r.reading.Answers.Edits.Notes {
		all = append(all, edfplus.Annotation{Span: ecg.Span{Start: n.Start, End: min(n.End, r.Samples)}, Text: "note: " + n.Value})
	}
	for _, b := range r.reading.Beats() {
		text := cmp.Or(b.Label.String(), "?")
		if b.Label.Class() == ecg.X {
			text = "artefact"
		}
		all = append(all, edfplus.Annotation{Span: ecg.Span{Start: b.Sample}, Text: text})
	}
	return all
}

// signalAnnotations marks the samples of the file that are not those of the recording.
func (r *record) signalAnnotations(h edfplus.Header, scales []scale) (all []edfplus.Annotation) {
	// mark names the lead of a span, unless all leads share it.
	mark := func(text, ofAll string, spans func(lead int) []ecg.Span) {
		leads := map[ecg.Span]int{}
		for i := range r.leads {
			for _, s := range spans(i) {
				leads[s]++
			}
		}
		for i, signal := range h.Signals {
			for _, s := range spans(i) {
				if leads[s] < len(r.leads) {
					all = append(all, edfplus.Annotation{Span: s, Text: text + ": " + signal.Label})
				} else if i == 0 {
					all = append(all, edfplus.Annotation{Span: s, Text: ofAll + text})
				}
			}
		}
	}
	mark("missing", skipped, func(i int) []ecg.Span { return r.leads[i].holes })
	mark("some samples missing", "", func(i int) []ecg.Span { return r.leads[i].pitted })
	mark("clipped", "", func(i int) []ecg.Span { return scales[i].clipped })
	if h.Padding() > 0 {
		all = append(all, edfplus.Annotation{Span: ecg.Span{Start: r.Samples, End: r.Samples + h.Padding()}, Text: skipped + "padding"})
	}
	return all
}
