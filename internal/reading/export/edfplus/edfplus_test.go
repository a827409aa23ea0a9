package edfplus

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func TestLayoutsOfCommonRates(t *testing.T) {
	for _, c := range []struct {
		hz                 float64
		samples            int64
		signals            int
		perRecord, padding int64
	}{
		{360, 650000, 2, 360, 160},
		{250, 7500, 1, 250, 0},
		{250, 7503, 1, 183, 0},
		{257, 1000, 12, 257, 28},
		{128.5, 1285, 1, 257, 0},
		{4000, 40000, 12, 2000, 0},
	} {
		if l := NewLayout(c.hz, c.samples, c.signals); l.PerRecord != c.perRecord || l.Padding() != c.padding || l.Hz() != c.hz {
			t.Errorf("%+v gives %+v, at %v Hz", c, l, l.Hz())
		}
	}
	const fortnight = 14 * 86400
	if l := NewLayout(130.17, 130.17*fortnight, 1); math.Abs(l.Hz()-130.17)*fortnight > 0.01 {
		t.Errorf("130.17 Hz becomes %v", l.Hz())
	}
}

func TestAnyRateIsKeptWithinTheLimits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hz, signals := rapid.Float64Range(50, 1100).Draw(t, "hz"), rapid.IntRange(1, 16).Draw(t, "signals")
		l := NewLayout(hz, int64(hz*rapid.Float64Range(1, 30*86400).Draw(t, "seconds")), signals)
		if _, err := (Header{Layout: l}).encode(2); err != nil || math.Abs(l.Hz()/hz-1) > 3e-7 || 2*signals*int(l.PerRecord) > maxSignalBytes {
			t.Fatalf("%+v at %v Hz: %v", l, l.Hz(), err)
		}
		if astray := float64(l.microsAt(l.Samples))/micro*l.Hz() - float64(l.Samples); astray < -1e-5 || astray > 0.002 {
			t.Fatalf("the last sample's time is %v samples astray", astray)
		}
	})
}

func TestHeaderStatesOnlyWhatItKnows(t *testing.T) {
	for _, c := range []struct {
		year        int
		known       bool
		long, short string
	}{{2024, true, "31-MAY-2024", "31.05.24"}, {2024, false, "X", "01.01.85"}, {1984, true, "X", "01.01.85"}, {2085, true, "X", "01.01.85"}} {
		h := Header{Layout: NewLayout(250, 500, 1), Start: time.Date(c.year, 5, 31, 14, 30, 5, 0, time.UTC), HasDate: c.known, Equipment: "K", Remark: "signed"}
		want := fmt.Sprintf("0       %-80s%-80s%s14.30.05512     %-44s2       1       1   EDF Annotations ", "X X X X", "Startdate "+c.long+" X X K signed", c.short, "EDF+C")
		if got := string(rt.Must(h.encode(20))); !strings.HasPrefix(got, want) || len(got) != 512 {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
	_, err := NewWriter(io.Discard, Header{Layout: NewLayout(250, 500, 1), Signals: []Signal{{Label: "É", Range: Range{Gain: 1}}}}, nil)
	rt.Fails(t, "ASCII", err)
}

var storedList = regexp.MustCompile(`^\+(\d+(?:\.\d+)?)(?:\x15(\d+(?:\.\d+)?))?\x14([^\x00-\x1f]*)\x14$`)

func TestNoAnnotationIsLostHoweverTheyCrowd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := rapid.Int64Range(1, 5000).Draw(t, "samples")
		h := Header{Layout: NewLayout(rapid.SampledFrom([]float64{128, 130.17}).Draw(t, "hz"), samples, 1), Signals: []Signal{{Range: Range{Gain: 1, Max: 1}}}}
		h.Start = h.Start.Add(time.Duration(rapid.IntRange(0, micro-1).Draw(t, "start")) * time.Microsecond)
		var want []Annotation
		for _, at := range slices.Sorted(slices.Values(rapid.SliceOfN(rapid.SampledFrom([]int64{0, samples / 2, samples - 1}), 0, 4).Draw(t, "bursts"))) {
			for range rapid.IntRange(1, 60).Draw(t, "crowd") {
				want = append(want, Annotation{ecg.Span{Start: at, End: at + int64(len(want)%3)}, strings.Repeat("é", 1+len(want)*37%100)})
			}
		}
		var file bytes.Buffer
		rt.Must(0, rt.Must(NewWriter(&file, h, want)).Write([][]int16{make([]int16, samples+h.Padding())}))

		var got []Annotation
		number := func(text string) float64 { v, _ := strconv.ParseFloat(text, 64); return v }
		size := 2 * (int(h.PerRecord) + int(number(strings.TrimSpace(string(file.Bytes()[256+2*216+8:][:8])))))
		if file.Next(3 * 256); file.Len() != size*int(h.Records()) {
			t.Fatalf("%d bytes for %d records of %d", file.Len(), h.Records(), size)
		}
		for record := range h.Records() {
			lists := string(file.Next(size)[2*h.PerRecord:])
			for i, text := range strings.Split(strings.TrimRight(lists, "\x00"), "\x00") {
				m := storedList.FindStringSubmatch(text)
				if m == nil || (i == 0) != (m[3] == "") || !strings.HasSuffix(lists, "\x00") {
					t.Fatalf("record %d holds %q", record, lists)
				}
				onset := number(m[1]) - float64(h.startMicros())/micro
				span := ecg.Span{Start: int64(math.Round(onset * h.Hz())), End: int64(math.Round((onset + number(m[2])) * h.Hz()))}
				if i > 0 {
					got = append(got, Annotation{span, m[3]})
				} else if math.Abs(onset*h.Hz()-float64(record*h.PerRecord)) > 1e-6 {
					t.Fatalf("record %d starts at %v s", record, onset)
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestLongTextGoesOnAndSeparatorsAreDropped(t *testing.T) {
	var texts []string
	for _, l := range (Header{Layout: NewLayout(250, 500, 1)}).lists([]Annotation{{Text: "a\x14\n" + strings.Repeat("é", 200)}}) {
		texts = append(texts, string(l.bytes))
	}
	if want := []string{"+0\x14a  " + strings.Repeat("é", 126) + "\x14\x00", "+0\x14" + strings.Repeat("é", 74) + "\x14\x00"}; !slices.Equal(texts, want) {
		t.Errorf("got %q", texts)
	}
}
