package recording_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// minute is cut into pieces. It has two leads at 250 Hz.
var minute = rt.Microvolts(60, 250)

func cut(from, to int) [][]int { return [][]int{minute[0][from:to], minute[1][from:to]} }

// edfPiece starts some seconds after 14:30:00, and has a signal for each of names.
func edfPiece(second int, counts [][]int, names ...string) string {
	e := rt.EDF{Seconds: 0.1}
	for i, name := range names {
		e.Signals = append(e.Signals, rt.Signal{Name: name, Unit: "uV", PerRecord: 25, Counts: counts[i]})
	}
	return string(rt.Patched(e.Bytes(), 182, fmt.Sprintf("%02d", second)))
}

// tablePiece has the time that clock gives each row.
func tablePiece(counts [][]int, clock func(row int) string) string {
	return rt.Table("time,II (uV),III (uV)\n", len(counts[0]), func(i int) string { return fmt.Sprint(clock(i), ",", counts[0][i], ",", counts[1][i]) })
}

func secondsFrom(origin, hz float64) func(int) string {
	return func(i int) string { return fmt.Sprintf("%.6f", origin+float64(i)/hz) }
}

func addWFDB(fsys fstest.MapFS, name, start string, counts [][]int, beats ...int64) {
	fsys[name+".hea"] = &fstest.MapFile{Data: fmt.Appendf(nil, "%[1]s 2 250 %[2]d %[3]s\n%[1]s.dat 16 1000 16 0\n%[1]s.dat 16 1000 16 0\n", name, len(counts[0]), start)}
	fsys[name+".dat"] = &fstest.MapFile{Data: rt.Interleaved(counts)}
	var marked []ecg.Beat
	for _, sample := range beats {
		marked = append(marked, ecg.Beat{Sample: sample, Label: 'N'})
	}
	if marked != nil {
		var atr bytes.Buffer
		rt.Must(0, wfdb.WriteBeats(&atr, marked))
		fsys[name+".atr"] = &fstest.MapFile{Data: atr.Bytes()}
	}
}

func piecesIn(fsys fs.FS) []string {
	entries, _, err := archive.List(fsys)
	return archive.Join(rt.Must(entries, err), "night")[0].Pieces
}

func joinAll(t *testing.T, fsys fs.FS, leads ...string) (recording.Record, error) {
	return recording.NewRecord(t.Context(), fsys, ".", piecesIn(fsys), recording.Options{Leads: leads})
}

func readJoined(t *testing.T, fsys fs.FS, leads ...string) (signal [][]float32, rec ecg.Recording, warnings []string) {
	t.Helper()
	r, _, err := rt.Must(joinAll(t, fsys, leads...)).Inspect()
	rt.Must(0, err)
	defer r.Close()
	signal = rt.Must(ecg.ReadAll(r))
	if rec = r.Recording(); rec.Samples != int64(len(signal[0])) {
		t.Errorf("%d samples, but %d were announced", len(signal[0]), rec.Samples)
	}
	return signal, rec, r.Warnings()
}

func TestPiecesOfAnyFormatMakeOneSignal(t *testing.T) {
	swapped := cut(2625, 5000)
	slices.Reverse(swapped)
	fsys := rt.FS(
		"z.edf", edfPiece(0, cut(0, 2625), "II", "III"),
		"y.edf", edfPiece(10, swapped, "ECG iii", "ECG ii"), // truly at 10.5 s
		"x.csv", tablePiece(cut(5000, 7500), func(i int) string { return fmt.Sprintf("2024-05-31 14:30:%06.3f", 20+float64(i)/250) }),
		"w.ecg", string(rt.Patched(rt.ISHNE(250, cut(10000, 15000)), 154, "\x28")), // at second 40
	)
	want := [][]int{slices.Clone(minute[0]), slices.Clone(minute[1])}
	for i := 7500; i < 10000; i++ {
		want[0][i], want[1][i] = rt.Missing, rt.Missing
	}
	signal, rec, warnings := readJoined(t, fsys)
	rt.Equal(t, signal, want)
	rt.Says(t, "10.000 s are missing between the pieces, before w.ecg", warnings...)
	if rec.Format != "mixed" || rec.Start.Format("15:04:05") != "14:30:00" {
		t.Errorf("%+v", rec)
	}
}

func TestTablesJoinByTheirTimeColumns(t *testing.T) {
	overMidnight := func(from int) func(int) string {
		return func(i int) string {
			ms := (86_398_000 + 4*(from+i)) % 86_400_000
			return fmt.Sprintf("%02d:%02d:%06.3f", ms/3_600_000, ms/60_000%60, float64(ms%60_000)/1000)
		}
	}
	for name, c := range map[string]struct {
		fsys    fstest.MapFS
		warning string
	}{
		"going on":  {rt.FS("b.csv", tablePiece(cut(0, 500), secondsFrom(0, 250)), "a.csv", tablePiece(cut(500, 1000), secondsFrom(2, 250))), ""},
		"afresh":    {rt.FS("p2.csv", tablePiece(cut(0, 500), secondsFrom(0, 250)), "p10.csv", tablePiece(cut(500, 1000), secondsFrom(0, 250))), "order of their names"},
		"midnight":  {rt.FS("b.csv", tablePiece(cut(0, 500), overMidnight(0)), "a.csv", tablePiece(cut(500, 1000), overMidnight(500))), "past midnight"},
		"five rows": {rt.FS("a.csv", tablePiece(cut(0, 995), secondsFrom(0, 250)), "b.csv", tablePiece(cut(995, 1000), secondsFrom(3.98, 250))), ""},
		"one row":   {rt.FS("a.csv", tablePiece(cut(0, 999), secondsFrom(0, 250)), "b.csv", tablePiece(cut(999, 1000), secondsFrom(3.996, 250))), "b.csv"},
	} {
		t.Run(name, func(t *testing.T) {
			signal, _, warnings := readJoined(t, c.fsys)
			rt.Equal(t, signal, cut(0, 1000))
			rt.Says(t, c.warning, warnings...)
		})
	}
}

func TestPeaksOfAPieceAtAnotherFittedRateKeepTimeAndShape(t *testing.T) {
	for _, hz := range []float64{249.5, 250.5} {
		fsys := rt.FS("a.csv", tablePiece(cut(0, 8000), secondsFrom(0, 250)), "b.csv", tablePiece(cut(8000, 15000), secondsFrom(32, hz)))
		signal, rec, _ := readJoined(t, fsys)
		peaks, tall := 0, slices.Max(minute[0])/3
		for i := 8020; i < 14950; i++ {
			if own := minute[0][i-10 : i+11]; minute[0][i] < tall || slices.Index(own, slices.Max(own)) != 10 {
				continue
			}
			due := int(math.Round((32 + float64(i-8000)/hz) * rec.Hz))
			near := signal[0][due-2 : due+3]
			peak := due - 2 + slices.Index(near, slices.Max(near))
			rt.Equal(t, [][]float32{signal[0][peak-8 : peak+9]}, [][]int{minute[0][i-8 : i+9]})
			peaks++
		}
		if peaks < 25 {
			t.Errorf("%d peaks", peaks)
		}
	}
}

func TestLeadsArePickedForTheWholeRecord(t *testing.T) {
	dead := make([]int, 2500)
	fsys := rt.FS(
		"a.edf", edfPiece(0, [][]int{dead, minute[1][:2500], dead}, "II", "III", "V5"),
		"b.edf", edfPiece(10, [][]int{minute[0][2500:5000], dead, dead, dead}, "II", "III", "V5", "Resp"),
	)
	_, rec, warnings := readJoined(t, fsys)
	if len(rec.Leads) != 2 || rec.Leads[0].Name != "II" || rec.Leads[1].Name != "III" {
		t.Errorf("%v", rec.Leads)
	}
	rt.Says(t, "(V5) shows no heartbeat", warnings...)
}

func TestPiecesAreRefusedByName(t *testing.T) {
	first := edfPiece(0, cut(0, 2500), "II", "III")
	for want, second := range map[string]string{
		"b.edf has II (mV), V5 (mV), and a.edf has II (mV), III (mV)": edfPiece(10, cut(2500, 5000), "II", "V5"),
		"b.edf has II (mV), and a.edf has":                            edfPiece(10, cut(2500, 5000), "II"),
		"b.edf has II (uncalibrated)":                                 strings.ReplaceAll(tablePiece(cut(2500, 5000), secondsFrom(0, 250)), " (uV)", ""),
		"b.edf has a rate of 200 Hz and a.edf of 250 Hz":              tablePiece(cut(2500, 5000), secondsFrom(0, 200)),
		"a.edf and b.edf overlap by 3.000 s":                          edfPiece(7, cut(2500, 5000), "II", "III"),
		"a.edf and b.edf overlap: they have the same start":           first,
		"b.edf: the file ends within its header":                      first[:300],
	} {
		_, err := joinAll(t, rt.FS("a.edf", first, "b.edf", second))
		rt.Fails(t, want, err)
	}
	_, err := joinAll(t, rt.FS("a.csv", tablePiece(cut(0, 500), secondsFrom(0, 250)), "b.csv", tablePiece(cut(400, 900), secondsFrom(1.6, 250))))
	rt.Fails(t, "a.csv and b.csv overlap by 0.400 s", err)

	fsys := rt.FS("a.edf", first, "b.edf", edfPiece(10, cut(2500, 5000), "II", "V5"))
	signal, _, _ := readJoined(t, fsys, "II")
	rt.Equal(t, signal, cut(0, 5000)[:1])
	_, err = joinAll(t, fsys, "III")
	rt.Fails(t, "b.edf has II (mV), V5 (mV)", err)
}

// countingFS counts the files that are opened, and the most that are open at once.
type countingFS struct {
	fstest.MapFS
	opened, open, most int
}

type countedFile struct {
	*bytes.Reader
	fs.File
	fsys *countingFS
}

func (f countedFile) Read(p []byte) (int, error) { return f.Reader.Read(p) }

func (f countedFile) Close() error { f.fsys.open--; return nil }

func (c *countingFS) Open(name string) (fs.File, error) {
	f, err := c.MapFS.Open(name)
	if err != nil {
		return nil, err
	}
	c.opened, c.open, c.most = c.opened+1, c.open+1, max(c.most, c.open+1)
	return countedFile{bytes.NewReader(c.MapFS[name].Data), f, c}, nil
}

func TestManyPiecesAreOpenedInTurnAndWarnOnce(t *testing.T) {
	const pieces = 300
	fsys := &countingFS{MapFS: fstest.MapFS{}}
	for i := range pieces {
		fsys.MapFS[fmt.Sprint("p", i, ".edf")] = &fstest.MapFile{Data: []byte(edfPiece(0, cut(50*i, 50*i+50), "II", "III") + "x")}
	}
	record := rt.Must(recording.NewRecord(t.Context(), fsys, ".", piecesIn(fsys.MapFS), recording.Options{}))
	r, _, err := record.Inspect()
	rt.Must(0, err)
	rt.Equal(t, rt.Must(ecg.ReadAll(r)), minute)
	if rt.Must(0, r.Close()); fsys.open != 0 || fsys.most > 2 || fsys.opened > 12*pieces || len(r.Warnings()) != 2 {
		t.Errorf("%d opened, %d at once, %d left open; %q", fsys.opened, fsys.most, fsys.open, r.Warnings())
	}
	rt.Says(t, "p0.edf: 1 trailing bytes are ignored (likewise in 299 more pieces, up to p299.edf)", r.Warnings()...)
}

func TestAnnotationsOfPieces(t *testing.T) {
	fsys := fstest.MapFS{}
	addWFDB(fsys, "a", "10:00:00", cut(0, 1000), 100, 300, 500, 700, 900)
	addWFDB(fsys, "b", "10:00:04", cut(1000, 2000), 100, 300, 500, 1200) // it leaves out its last beats
	addWFDB(fsys, "c", "10:00:08", cut(2000, 3000), 100, 300)
	marks := rt.Must(rt.Must(joinAll(t, fsys)).Marked("auto", 250))
	if !slices.Equal(marks.Samples, []int64{100, 300, 500, 700, 900, 1100, 1300, 1500, 2100, 2300}) || !slices.Equal(marks.Seams, []int64{2000}) || marks.From() != "a.atr and 2 more" {
		t.Errorf("%+v", marks)
	}
	rt.Says(t, "b.hea: 1 annotated beats lie outside the piece", marks.Warnings...)

	delete(fsys, "b.atr")
	record := rt.Must(joinAll(t, fsys))
	if marks = rt.Must(record.Marked("auto", 250)); marks.Samples != nil || marks.File != "" {
		t.Errorf("%+v", marks)
	}
	rt.Says(t, "no usable annotation file for b.hea", marks.Warnings...)
	_, err := record.Marked("atr", 250)
	rt.Fails(t, "b.hea: no annotation file", err)
}

func TestNoIntervalSpansAJoinWithoutTimes(t *testing.T) {
	options := pipeline.Defaults()
	options.Suggest = pipeline.None
	prepare := func(parts ...[][]int) pipeline.Prepared {
		fsys := fstest.MapFS{}
		for i, part := range parts {
			addWFDB(fsys, fmt.Sprint("p", i), "", part)
		}
		return rt.Must(pipeline.PrepareWithin(t.Context(), fsys, ".", piecesIn(fsys), options, nil, nil, func(int64) error { return nil }))
	}
	beats := prepare(cut(0, 5000)).Timeline.Beats
	spanning := func(line ecg.Timeline, seam int64) float64 {
		next, _ := line.Index(seam)
		return line.RRSeconds()[next]
	}

	within := int(beats[10]) // a complex
	p := prepare(cut(0, within), cut(within, 5000))
	if !slices.Equal(p.Timeline.Beats, beats) || !math.IsNaN(spanning(p.Timeline, beats[10])) || len(p.Timeline.Gaps) != 1 {
		t.Errorf("pieces that go on from each other have the beats %v and the gaps %v, want %v", p.Timeline.Beats, p.Timeline.Gaps, beats)
	}
	if last := p.Inputs[len(p.Inputs)-1]; len(p.Inputs) != 4 || last.File != "p1.hea" || last.StartSeconds != float64(within)/250 {
		t.Errorf("%+v", p.Inputs)
	}

	// The second piece starts 2 mV higher, and a beat follows at once.
	end, start := int(beats[10])+90, int(beats[14])-50
	raised := [][]int{slices.Clone(minute[0][start:5000]), slices.Clone(minute[1][start:5000])}
	for i := range raised[0] {
		raised[0][i], raised[1][i] = raised[0][i]+2000, raised[1][i]+2000
	}
	if line := prepare(cut(0, end), raised).Timeline; len(line.Beats) != len(beats)-3 || !math.IsNaN(spanning(line, int64(end))) {
		t.Errorf("pieces that jump have the beats %v and the gaps %v", line.Beats, line.Gaps)
	}
}
