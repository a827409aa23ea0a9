package cli_test

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/reading/result"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func TestSweepOfFeaturesGivesTheKeyBeatsOfRun(t *testing.T) {
	record := syntheticRecord(t, synth.Typical(3, 600))
	for _, method := range []string{"adaptive", "kiranyaz"} {
		out := t.TempDir()
		keybeat(t, 0, "run", record, "--out", out, "--method", method)
		folder := rt.Must(result.Open(filepath.Join(out, "r")))
		defer folder.Close()
		var want, got []string
		for _, key := range folder.Keys {
			want = append(want, strconv.FormatInt(folder.Timeline.Beats[key], 10))
		}

		table, _ := keybeat(t, 0, "features", record, "--method", method)
		frames, _ := keybeat(t, 0, "sweep", tempFile(t, table), "--workers", "3")
		for _, row := range rowsOf(frames) {
			got = append(got, strings.Fields(row["key_samples"])...)
		}
		if len(got) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: sweep gives %v, run %v", method, got, want)
		}
	}
}
