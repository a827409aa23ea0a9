package stored

import (
	"bytes"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

func TestEveryNameOfVersion1IsStillKnown(t *testing.T) {
	for method := range namesOfVersion1 {
		m := Manifest{FormatVersion: 1, Options: pipeline.Options{Method: method}}
		m.nameVersion1()
		if _, _, err := m.named(); err != nil {
			t.Error(err)
		}
	}
}

func FuzzAnalysis(f *testing.F) {
	var analysis, vectors bytes.Buffer
	chances := []uint8{0, 7, 255}
	rt.Must(writeAnalysis(&analysis, arrays{labels.Record{
		Timeline: ecg.Timeline{Beats: []int64{5, 90, 200}}, Keys: []int{0, 2}, Masters: []int{2}, Suggestions: make([]ecg.Suggestion, 3),
		Artefacts: make([]float32, 3), Families: []uint8{1, 2, 1},
	}, &episode.Evidence{VF: []episode.Found{{Span: ecg.Span{Start: 100, End: 150}, Chance: 9}}, AF: chances, Flutter: chances, BlockedP: chances, MissedBeat: chances}}))
	rt.Must(WriteVectors(&vectors, ecg.NewVectors(3, 4)))
	f.Add(analysis.Bytes())
	f.Add(vectors.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		var again bytes.Buffer
		if v, _, err := ReadVectors(bytes.NewReader(data), int64(len(data))); err == nil && 4*len(v.Data) > len(data) {
			t.Errorf("%d values from %d bytes", len(v.Data), len(data))
		}
		if r, sum, err := readAnalysis(bytes.NewReader(data), int64(len(data))); err == nil && data[8] == byte(analysisLayout.version) && rt.Must(writeAnalysis(&again, r)) != sum {
			t.Error("what was read is written differently")
		}
	})
}
