package cli_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/program"
	rt "github.com/keybeat/keybeat/internal/recordtest"
)

func TestInfoShowsGoodAndBadRecords(t *testing.T) {
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS("a.ecg", string(rt.ISHNE(250, rt.Microvolts(10, 250))), "b.edf", "")))
	info := func(wantCode int, args ...string) (stdout, stderr string) {
		var out, errs strings.Builder
		root := cli.New()
		root.SetOut(&out)
		root.SetErr(&errs)
		if code := program.Run(t.Context(), root, append([]string{"info"}, args...)); code != wantCode {
			t.Fatalf("%q exits with %d: %s", args, code, &errs)
		}
		return out.String(), errs.String()
	}

	out, _ := info(0, filepath.Join(dir, "a"), "--lead", "III")
	out = strings.Join(strings.Fields(strings.ReplaceAll(out, dir, "")), " ")
	rt.Says(t, "ishne rate 250 Hz length 10s (2500 samples) start 2024-05-31 14:30:05 beats to be detected channel 0 II (250 Hz, mV, not used) lead 1 III (250 Hz, mV)", out)

	out, errs := info(1, dir, "--json")
	var records []struct{ Record, Format, Error string }
	rt.Must(0, json.Unmarshal([]byte(out), &records))
	if len(records) != 2 || records[0].Format != "ishne" || records[1].Record != "b" || records[1].Error == "" {
		t.Errorf("%+v", records)
	}
	rt.Says(t, "1 of 2 records cannot be read", errs)
}
