package recording_test

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func TestEachFormatGivesTheSameBeats(t *testing.T) {
	t.Run("synthetic", func(t *testing.T) { sameBeats(t, rt.Microvolts(60, 360)) })
	t.Run("mitdb 208", func(t *testing.T) {
		record := rt.Must(ecg.ReadAll(rt.Must(wfdb.Open(os.DirFS(refdata.Dir(t, "mitdb")), "208.hea"))))
		leads := make([][]int, len(record))
		for l, lead := range record {
			for _, v := range lead[:120*360] {
				leads[l] = append(leads[l], int(v*1000+10000.5)-10000)
			}
		}
		sameBeats(t, leads)
	})
}

func sameBeats(t *testing.T, leads [][]int) {
	n := len(leads[0])
	signals := []rt.Signal{
		{Name: "ECG I", Unit: "uV", PerRecord: 360, Counts: leads[0]},
		{Name: "Resp", Unit: "uV", PerRecord: 720, Counts: make([]int, 2*n)},
		{Name: "ECG II", Unit: "uV", PerRecord: 360, Counts: leads[1]},
	}
	var onsets []float64
	for s := range n / 360 {
		onsets = append(onsets, float64(s))
	}
	fsys := rt.FS(
		"a.hea", "a 2 360\na.dat 16 1000 16 0 0 0 0 I\na.dat 16 1000 16 0 0 0 0 II\n", "a.dat", string(rt.Interleaved(leads)),
		"plain.edf", string(rt.EDF{Seconds: 1, Signals: signals}.Bytes()),
		"gaps.edf", string(rt.EDF{Seconds: 1, Signals: signals, Kind: "D", Onsets: onsets}.Bytes()),
		"plus.bdf", string(rt.EDF{BDF: true, Seconds: 1, Signals: signals, Kind: "C", Onsets: onsets}.Bytes()),
		"ishne.ecg", string(rt.ISHNE(360, leads)),
		"seconds.csv", rt.Table("time,I (mV),II (mV)\n", n, func(i int) string {
			return fmt.Sprintf("%.3f,%.3f,%.3f", float64(i)/360, float64(leads[0][i])/1000, float64(leads[1][i])/1000)
		}),
		"epoch.txt.gz", rt.Gzip(rt.Table("ts;I;II\nms;µV;µV\n", n, func(i int) string {
			return fmt.Sprint(1717000000000+int64(i)*1000/360, ";", leads[0][i], ";", leads[1][i])
		})),
		"counts.txt", rt.Table("# fs = 360\n", n, func(i int) string { return fmt.Sprint(leads[0][i], " ", leads[1][i]) }),
	)
	options := pipeline.Defaults()
	options.Suggest = pipeline.None
	want := rt.Must(pipeline.Prepare(t.Context(), fsys, "a.hea", options, nil, nil)).Timeline
	if len(want.Beats) < n/360 {
		t.Fatalf("only %d beats", len(want.Beats))
	}
	for file := range fsys {
		if file == "a.hea" || file == "a.dat" {
			continue
		}
		p, err := pipeline.Prepare(t.Context(), fsys, file, options, nil, nil)
		if got := p.Timeline; err != nil || got.Hz != 360 || got.Samples != int64(n) || !slices.Equal(got.Beats, want.Beats) {
			t.Errorf("%s: %d beats at %v Hz differ from the %d of WFDB; error %v", file, len(got.Beats), got.Hz, len(want.Beats), err)
		}
		rt.Says(t, "", p.Warnings...)
	}
}
