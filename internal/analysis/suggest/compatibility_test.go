package suggest_test

import (
	"bytes"
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/suggest"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// testdata/v1 holds models that version 1 of 'keybeat train' fitted to synthetic
// records, the synthetic record s, and the sample, class and confidence that
// version 1 gave each of its beats. Never rewrite them.
func TestModelsOfVersion1SuggestWhatTheyDid(t *testing.T) {
	files := os.DirFS("testdata/v1")
	for _, kind := range []string{"auto", "chazal", "knn"} {
		t.Run(kind, func(t *testing.T) {
			rows := rt.Must(csv.NewReader(bytes.NewReader(rt.Must(fs.ReadFile(files, kind+".csv")))).ReadAll())[1:]
			signal := rt.Must(wfdb.Open(files, "s.hea"))
			defer signal.Close()
			rec := signal.Recording()
			timeline := ecg.Timeline{Hz: rec.Hz, Samples: rec.Samples}
			for _, row := range rows {
				timeline.Beats = append(timeline.Beats, rt.Must(strconv.ParseInt(row[0], 10, 64)))
			}
			s, _, err := suggest.New(kind, rt.Must(fs.ReadFile(files, kind+".json")), rec, timeline)
			rt.Must(0, err)
			rt.Must(0, dsp.Cut(dsp.Clean(signal), timeline.Beats, s.Add))
			for beat, row := range rows {
				class, confidence := s.Suggestions()[beat].Best()
				if class.String() != row[1] || math.Abs(float64(confidence)-rt.Must(strconv.ParseFloat(row[2], 64))) > 0.00051 {
					t.Errorf("%v with confidence %.3f; version 1 gave %v", class, confidence, row)
				}
			}
		})
	}
}
