package relative_test

import (
	"testing"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/internal/beat/beattest"
)

// The digests are those of the first release, and never change.
func TestAutoFeaturesHaveTheSameBitsAsVersion1(t *testing.T) {
	beattest.CheckDigests(t, map[string]string{
		"a flat lead and a huge artefact": "7031f07f7810e792",
		"a lead off":                      "d96dad41ed6d5b37",
		"gaps":                            "173a29e6b0f582b0",
		"mostly ventricular":              "3bd69c92330c7fc0",
		"one beat":                        "4d7949dc9b05e798",
		"one lead":                        "9297edf76525b210",
		"one noisy lead":                  "5c4cd2d00caba9f5",
		"twelve leads, three bad":         "c9d101dabe220e8e",
		"twenty leads":                    "8df96818f77314f9",
		"two beats":                       "5ee49e2e957e23e1",
		"two hours":                       "901b0539919c4ca8",
		"two leads":                       "04343459b8f75fdd",
	}, func(t *testing.T, r beattest.Record) (rows []float32) {
		r.Cut(t, classify.AutoFeatures(r.Timeline, len(r.Signal), func(_ int, row []float32) { rows = append(rows, row...) }))
		return rows
	})
}
