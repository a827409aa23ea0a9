package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/keybeat/keybeat/internal/analysis/dropout"
	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/plausible"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// Locate reads the raw signal to its end and returns where its beats, its unreadable
// stretches and its episodes of VF are, with any warnings. Filled dropouts count as missing.
// The beats are those marked in an annotation file, or are detected if marked is nil.
// There are some unless there is VF, or a warning that the heart rate is out of range.
func Locate(ctx context.Context, signal ecg.Reader, marked []int64, o Options) (d Description, err error) {
	filled := dropout.Find(signal)
	gauge := plausible.Watch(filled)
	ventricles := o.Evidence.WatchVentricles(gauge)
	r := readAhead(ctx, ventricles)
	defer r.stop()
	scan, t := qrs.Survey, &d.Timeline
	if d.Detected = marked == nil; d.Detected {
		scan = qrs.Detect
	}
	if *t, err = scan(r); err != nil {
		return d, err
	}
	d.fills = filled.Fills
	d.fills.Name(t.Gaps)
	t.Gaps = filled.WithHiddenBeats(*t)
	if t.Samples == 0 {
		return d, errors.New("no beats: the recording holds no samples; copy or export it again")
	}
	for _, sample := range marked {
		if sample >= 0 && sample < t.Samples {
			t.Beats = append(t.Beats, sample)
		}
	}
	d.leads, d.Warnings = gauge.Leads()
	// VF takes the detections out, and a rodent's rhythm can pass for it.
	rate := gauge.RateWarning(*t, d.Detected)
	if rate != "" {
		d.Warnings = append(d.Warnings, rate)
	}
	switch d.Evidence = episode.Ventricular(ventricles, t, d.Detected); {
	case marked != nil && len(t.Beats) == 0:
		return d, errors.New("no beats: the annotation file marks none within the signal; use --beats detect")
	case marked != nil:
		d.Warnings = append(d.Warnings, doubtMarks(d, len(marked))...)
	case len(t.Beats) > 0 || len(d.Evidence.VF) > 0:
	case rate != "": // a heart beats, so the record is unreadable, and holds no pause
		t.Gaps, d.Evidence.Asystole = []ecg.Gap{{Span: ecg.Span{End: t.Samples}, Cause: "noise"}}, nil
	default:
		return d, fmt.Errorf("no beats found in %.0f s of signal%s: check that it is an ECG and that its sampling rate is right, or choose another channel with --lead", t.Seconds(t.Samples), unreadable(*t))
	}
	return d, nil
}

// doubtMarks returns the warnings about an annotation file that marks so many beats.
func doubtMarks(d Description, marked int) (warnings []string) {
	t := d.Timeline
	if outside := marked - len(t.Beats); outside > 0 {
		warnings = append(warnings, fmt.Sprintf("%d annotated beats lie outside the signal and were left out", outside))
	}
	// Longer than any pause that a recording is likely to begin or end with.
	const mostUnmarkedSeconds = 30
	if s := readableSeconds(d, 0, t.Beats[0]) + readableSeconds(d, t.Beats[len(t.Beats)-1], t.Samples); s > mostUnmarkedSeconds {
		warnings = append(warnings, fmt.Sprintf("%.0f s of readable signal lie before the first annotated beat or after the last; use --beats detect to analyse them", s))
	}
	return warnings
}

// readableSeconds returns the time between two samples that is in no gap and no VF.
func readableSeconds(d Description, from, to int64) float64 {
	t, samples := d.Timeline, to-from-episode.Shared(episode.Spans(d.Evidence.VF), ecg.Span{Start: from, End: to})
	for _, g := range t.Gaps {
		samples -= max(0, min(to, g.End)-max(from, g.Start))
	}
	return t.Seconds(samples)
}

// unreadable describes the gaps of t, as a clause.
func unreadable(t ecg.Timeline) string {
	if len(t.Gaps) == 0 {
		return ""
	}
	var total int64
	longest := t.Gaps[0]
	for _, g := range t.Gaps {
		total += g.End - g.Start
		if g.End-g.Start > longest.End-longest.Start {
			longest = g
		}
	}
	return fmt.Sprintf(", %.0f s of it unreadable (%s)", t.Seconds(total), longest.Cause)
}
