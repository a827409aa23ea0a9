package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// Locate reads the raw signal to its end and returns where its beats and its
// unreadable stretches are, with any warnings. The beats are those marked in
// an annotation file, or are detected if marked is nil.
func Locate(ctx context.Context, signal ecg.Reader, marked []int64) (ecg.Timeline, []string, error) {
	r := readAhead(ctx, signal)
	defer r.stop()
	scan := qrs.Survey
	if marked == nil {
		scan = qrs.Detect
	}
	t, err := scan(r)
	if err != nil {
		return t, nil, err
	}
	if t.Samples == 0 {
		return t, nil, errors.New("no beats: the recording holds no samples; copy or export it again")
	}
	if marked == nil && len(t.Beats) == 0 {
		return t, nil, fmt.Errorf("no beats found in %.0f s of signal%s: check that it is an ECG, or choose another channel with --lead", t.Seconds(t.Samples), unreadable(t))
	}

	var warnings []string
	for _, sample := range marked {
		if sample >= 0 && sample < t.Samples {
			t.Beats = append(t.Beats, sample)
		}
	}
	if len(t.Beats) == 0 {
		return t, nil, errors.New("no beats: the annotation file marks none within the signal; use --beats detect")
	}
	if outside := len(marked) - len(t.Beats); outside > 0 {
		warnings = append(warnings, fmt.Sprintf("%d annotated beats lie outside the signal and were left out", outside))
	}
	// Longer than any pause that a recording is likely to begin or end with.
	const mostUnmarkedSeconds = 30
	if s := readableSeconds(t, 0, t.Beats[0]) + readableSeconds(t, t.Beats[len(t.Beats)-1], t.Samples); marked != nil && s > mostUnmarkedSeconds {
		warnings = append(warnings, fmt.Sprintf("%.0f s of readable signal lie before the first annotated beat or after the last; use --beats detect to analyse them", s))
	}
	return t, warnings, nil
}

// readableSeconds returns the time between two samples that is in no gap.
func readableSeconds(t ecg.Timeline, from, to int64) float64 {
	samples := to - from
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
