package pipeline

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

// prepared runs Prepare on a table of two synthetic leads, the first of them scaled, that states a rate.
func prepared(t *testing.T, hz float64, scale float32) (Prepared, *trace.File) {
	leads := converted(synth.Rhythm{Seconds: 60, PerMinute: 75}.Spec(1, 250), 0)
	table := rt.Table("time,I (mV),II (mV)\n", len(leads[0]), func(i int) string {
		return fmt.Sprintf("%.6f,%g,%g\n", float64(i)/hz, scale*leads[0][i], leads[1][i])
	})
	var signal bytes.Buffer
	p := rt.Must(Prepare(t.Context(), rt.FS("r.csv", table), "r.csv", Defaults(), nil, &signal))
	return p, rt.Must(trace.Open(bytes.NewReader(signal.Bytes()), int64(signal.Len())))
}

func TestAnImplausibleLeadIsStoredAsUncalibrated(t *testing.T) {
	for scale, want := range map[float32]string{1: "", 1000: `lead "I" is implausible, over`, 0.001: `lead "I" is implausible, under`} {
		p, signal := prepared(t, 250, scale)
		got, stored := strings.Join(p.Warnings, "\n"), signal.Recording().Leads
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("times %v: the warnings are %q", scale, got)
		}
		if stored[0].Calibrated != (want == "") || !stored[1].Calibrated || stored[0] != p.Recording.Leads[0] {
			t.Errorf("times %v: the copy has %v, and the result %v", scale, stored, p.Recording.Leads)
		}
	}
}

func TestAHeartThatCannotBeFollowedIsUnreadableWithAWarning(t *testing.T) {
	p, _ := prepared(t, 2000, 1)
	rt.Says(t, "out of range, too high", p.Warnings...)
	if got := p.Timeline; len(got.Beats) > 0 || len(got.Gaps) != 1 || got.Gaps[0].End-got.Gaps[0].Start != got.Samples || len(p.Evidence.Asystole) > 0 {
		t.Errorf("got %+v and the pauses %v", got, p.Evidence.Asystole)
	}
}
