package cli_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

func TestInfoShowsGoodAndBadRecords(t *testing.T) {
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS("a.ecg", string(rt.ISHNE(250, rt.Microvolts(10, 250))), "b.edf", "")))

	out, _ := keybeat(t, 0, "info", filepath.Join(dir, "a"), "--lead", "III")
	out = strings.Join(strings.Fields(strings.ReplaceAll(out, dir, "")), " ")
	rt.Says(t, "ishne rate 250 Hz length 10s (2500 samples) start 2024-05-31 14:30:05 beats to be detected channel 0 II (250 Hz, mV, not used) lead 1 III (250 Hz, mV)", out)

	out, errs := keybeat(t, 1, "info", dir, "--json")
	var records []struct{ Record, Format, Error string }
	rt.Must(0, json.Unmarshal([]byte(out), &records))
	if len(records) != 2 || records[0].Format != "ishne" || records[1].Record != "b" || records[1].Error == "" {
		t.Errorf("%+v", records)
	}
	rt.Says(t, "1 of 2 records cannot be read", errs)
}

func TestTimesCanBeIgnored(t *testing.T) {
	lead := rt.Microvolts(10, 250)[0]
	file := tempFile(t, rt.Table("time,ecg\n", len(lead), func(i int) string { return fmt.Sprint(float64(i+i/1000*50)/500, ",", lead[i]) }))
	out, _ := keybeat(t, 0, "info", file, "--fs", "250")
	rt.Says(t, "gives 500 Hz; if that is wrong, add --ignore-times", out)
	out, _ = keybeat(t, 0, "info", file, "--fs", "250", "--ignore-times")
	rt.Says(t, "10s (2500 samples)", out)
	keybeat(t, 2, "info", file, "--ignore-times")
}
