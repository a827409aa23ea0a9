package reproduce

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
	"github.com/keybeat/keybeat/pkg/score"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func TestOurMeasuresTurnThePapersTableVIIIIntoItsTableVII(t *testing.T) {
	var c score.Confusion
	for i, row := range chazalBeats {
		copy(c.Counts[int(ecg.N)+i][ecg.N:], row[:])
	}
	for i, got := range append(aami(c, ecg.S), aami(c, ecg.V)...) {
		want, err := strconv.ParseFloat(strings.Fields(chazalRecords["gross"])[i], 64)
		rt.Must(0, err)
		if math.Abs(100*float64(got)-want) > 0.051 {
			t.Errorf("column %d: got %v, want %v", i, got, want)
		}
	}
}

func TestEquation7GoesByEachClustersCommonestClass(t *testing.T) {
	var c score.Confusion
	c.Counts[ecg.N][ecg.N], c.Counts[ecg.S][ecg.N], c.Counts[ecg.V][ecg.N] = 90, 5, 2
	c.Counts[ecg.V][ecg.F], c.Counts[ecg.F][ecg.F] = 10, 3 // a cluster of V, whatever its name
	if got := rightlyClustered(c); got != 105 {
		t.Errorf("got %d", got)
	}
}

func TestDelgadosErrors(t *testing.T) {
	// Type 2 is the commonest nowhere; one beat of type 0 is in the cluster of type 1.
	clustering, critical := clusterErrors([]int{0, 0, 0, 2, 1, 1, 1, 1, 0, 2}, []int{0, 0, 0, 0, 2, 2, 2, 2, 2, 2})
	if clustering != 30 || critical != 20 {
		t.Errorf("got %v and %v", clustering, critical)
	}
}

func TestMarksAreTiedToTheirBeats(t *testing.T) {
	var annotations []wfdb.Annotation
	for i, symbol := range []byte("(p)(N)(t)(u)(N)t") {
		annotations = append(annotations, wfdb.Annotation{Sample: int64(i), Code: wfdb.CodeOf(symbol)})
	}
	want := []markedBeat{{4, [...]int64{3, 5, 8}, true}, {13, [...]int64{12, 14, 0}, false}}
	if got := markedBeats(annotations); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestThePageHasAPlaceForEachPaper(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "..", "docs", "reproduction.md"))
	rt.Must(0, err)
	for _, p := range Papers() {
		page, err = p.Splice(page, []byte("tables of "+p.Name+"\n"))
		rt.Must(0, err)
	}
	if got := string(page); strings.Count(got, "tables of ") < len(Papers()) || strings.Contains(got, "ours (paper)**") {
		t.Errorf("the tables were not all replaced:\n%s", got)
	}
	if _, err := Papers()[0].Splice([]byte("no marks"), nil); err == nil {
		t.Error("a page without marks was accepted")
	}
}

func TestThePageGetsOnlyTheMainTables(t *testing.T) {
	var printed, want strings.Builder
	printed.WriteString("A remark.\n\n")
	want.WriteString("<!-- p -->\n\nA remark.\n\n")
	for _, caption := range []string{"Table 1: left out", "Table 2: shown", "Table 2 again"} {
		printTable(&printed, caption, []string{"a", "b"}, [][]string{{caption, "1"}})
	}
	printTable(&want, "Table 2: shown", []string{"a", "b"}, [][]string{{"Table 2: shown", "1"}})
	want.WriteString("<!-- /p -->")
	p := Paper{Name: "p", onPage: []string{"Table 2:"}}
	if got := rt.Must(p.Splice([]byte("<!-- p -->old<!-- /p -->"), []byte(printed.String()))); string(got) != want.String() {
		t.Errorf("got\n%s\nwant\n%s", got, &want)
	}
}

func TestKiranyazTakesTheLongTermDatabaseOnceItIsThere(t *testing.T) {
	data := t.TempDir()
	var out strings.Builder
	if err := Kiranyaz(t.Context(), &out, data); err == nil || !strings.Contains(out.String(), "keybeat fetch ltdb") {
		t.Errorf("without data: %v\n%s", err, &out)
	}
	// Synthetic records stand in for it, with fewer beats than labels.
	rt.Must(0, os.Mkdir(filepath.Join(data, "ltdb"), 0o777))
	for name := range kiranyazPatients {
		rt.Must(0, synth.Typical(1, 20).Write(filepath.Join(data, "ltdb"), name))
	}
	rt.Must(0, Kiranyaz(t.Context(), &out, data))
	if want := "| 100.00 (99.04) |"; !strings.Contains(out.String(), want) {
		t.Errorf("%q is not in:\n%s", want, &out)
	}
}

func TestDelineationOnTheQTDatabase(t *testing.T) {
	leads, _, err := delineate(refdata.Dir(t, "qtdb"), "sel[e3]*") // the records for training
	rt.Must(0, err)
	for l, d := range leads {
		for k, most := range []float64{12, 12, 30} {
			if got := medianSize(d.errorsMs[k]); !(got <= most) {
				t.Errorf("lead %d, %s: the median error is %v ms", l, boundaryNames[k], got)
			}
		}
		if got := share(d.found[1], d.marked[1]); !(got > 0.9) {
			t.Errorf("lead %d: %v%% of the P waves were found", l, got)
		}
	}
}

func TestBothInterpolationsClassifyAsInDeLannoysTable1(t *testing.T) {
	refdata.Dir(t, "mitdb")
	records, err := wholeRecords(refdata.Root(), split.ForTraining())
	rt.Must(0, err)
	s, err := newLannoyStudy(t.Context(), records, lannoyReading{})
	rt.Must(0, err)
	for _, method := range []realign.Method{realign.Linear, realign.Spline} {
		if got := stat.Mean(lannoyTables[0].rates(s.classify(0, method)), nil); got < 92 || math.IsNaN(got) {
			t.Errorf("%s: the average is %.1f%%", method, got)
		}
	}
}
