package kmeans_test

import (
	"os"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/pipeline"
	"github.com/keybeat/keybeat/internal/refdata"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func TestRecordedFramesEndAsInFloat64(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under emulation")
	}
	mitdb := os.DirFS(refdata.Dir(t, "mitdb"))
	for _, method := range slices.Compact([]string{pipeline.Kiranyaz, pipeline.Defaults().Method}) {
		for _, record := range []string{"101.hea", "119.hea", "203.hea"} {
			o := pipeline.Defaults()
			o.Method, o.Suggest = method, pipeline.None
			p, err := pipeline.Prepare(t.Context(), mitdb, record, o, nil, nil)
			if err != nil {
				t.Fatal(err)
			}
			frame := pipeline.Leading(p.Vectors, p.SweepDim).Slice(0, o.Frame)
			alike, ours, plain := kmeans.Agreement(frame, kmeans.Options{Ks: kmeans.Range(o.KMin, o.KMax), Runs: 8})
			if t.Logf("%s, %s: %.2f alike, best Qe %g against %g", method, record, alike, ours, plain); alike < 0.75 || ours > 1.01*plain {
				t.Fail()
			}
		}
	}
}
