package recording_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

var nine = time.Date(2024, 3, 31, 9, 0, 0, 0, time.UTC)

func sinceNine(seconds float64) time.Time {
	return nine.Add(time.Duration(math.Round(seconds*1000)) * time.Millisecond)
}

// deliver returns the rows of a link that loses nothing.
func deliver(link rt.Link, seed uint64, seconds float64) []rt.Delivery {
	return link.Deliver(rand.New(rand.NewPCG(seed, 1)), int(seconds*link.Hz))
}

// stampedPieces makes a file of each part, with times in milliseconds since 1970.
func stampedPieces(parts ...[]rt.Delivery) fstest.MapFS {
	fsys := fstest.MapFS{}
	for n, rows := range parts {
		fsys[fmt.Sprint("p", n, ".csv")] = &fstest.MapFile{Data: []byte(rt.Table("timestamp,II (uV)\n", len(rows), func(i int) string {
			return fmt.Sprint(sinceNine(rows[i].Seconds).UnixMilli(), ",", minute[0][rows[i].Sample%len(minute[0])])
		}))}
	}
	return fsys
}

// joinsAs checks the rate to 0.1%, and the number of samples that are there and that are missing.
func joinsAs(t *testing.T, fsys fstest.MapFS, o recording.Options, hz float64, present, missing, slack int) {
	t.Helper()
	record, err := recording.NewRecord(t.Context(), fsys, ".", piecesIn(fsys), o)
	if err != nil {
		t.Error(err)
		return
	}
	r, _, err := record.Inspect()
	rt.Must(0, err)
	defer r.Close()
	signal := rt.Must(ecg.ReadAll(r))[0]
	all := len(signal)
	kept := len(slices.DeleteFunc(signal, func(v float32) bool { return v != v }))
	if got := r.Recording().Hz; math.Abs(got/hz-1) > 0.001 || kept != present || max(all-kept-missing, missing-all+kept) > slack {
		t.Errorf("%g Hz with %d samples and %d missing, want %g Hz with %d and %d; %q", got, kept, all-kept, hz, present, missing, r.Warnings())
	}
}

func TestPiecesWithJitteredStampsAbut(t *testing.T) {
	for _, c := range []struct {
		link rt.Link
		rows int // of a piece
	}{
		{rt.Link{Hz: 130, Packet: 73, Stamping: rt.OnArrival, Jitter: 0.08}, 17 * 73},
		{rt.Link{Hz: 130.4, Packet: 73, Stamping: rt.OnArrival, Jitter: 0.03}, 17 * 73},
		{rt.Link{Hz: 130, Packet: 73, Stamping: rt.CountedBack, Jitter: 0.03}, 1500},
		{rt.Link{Hz: 250, Packet: 25, Stamping: rt.OnArrival, Jitter: 0.08}, 2500},
		{rt.Link{Hz: 200, Packet: 20, Stamping: rt.OnArrival, Jitter: 0.02}, 1000},
		{rt.Link{Hz: 200, Packet: 40, Stamping: rt.OnArrival, Jitter: 0.04}, 4010},
		{rt.Link{Hz: 200, Packet: 40, Stamping: rt.EachPacket}, 4010},
		{rt.Link{Hz: 200, Packet: 1, Rounding: 1}, 4060},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			for seed := range uint64(2) {
				rows := deliver(c.link, seed, 100)
				rows = rows[:len(rows)/c.rows*c.rows]
				o := recording.Options{Hz: float64(seed%2) * c.link.Hz}
				joinsAs(t, stampedPieces(slices.Collect(slices.Chunk(rows, c.rows))...), o, c.link.Hz, len(rows), 0, 0)
			}
		})
	}
}

func TestALossBetweenJitteredPiecesStaysAGap(t *testing.T) {
	for _, link := range []rt.Link{
		{Hz: 130, Packet: 73, Stamping: rt.OnArrival, Jitter: 0.08},
		{Hz: 250, Packet: 25, Stamping: rt.OnArrival, Jitter: 0.03},
		{Hz: 200, Packet: 40, Rounding: 1},
	} {
		rows := deliver(link, 1, 60)
		cut := len(rows) / 2 / link.Packet * link.Packet
		joinsAs(t, stampedPieces(rows[:cut], rows[cut+link.Packet:]), recording.Options{}, link.Hz, len(rows)-link.Packet, link.Packet, 6)
	}
}

func TestAStallAtAJoinMovesNoPiece(t *testing.T) {
	for _, from := range []float64{20, 18} {
		rows := deliver(rt.Link{Hz: 200, Packet: 40, Stamping: rt.OnArrival, Jitter: 0.02}, 1, 60)
		for i := int(from * 200); rows[i].Seconds < 23; i++ {
			rows[i].Seconds = 23
		}
		fsys := stampedPieces(rows[:4000], rows[4000:8000], rows[8000:])
		joinsAs(t, fsys, recording.Options{}, 200, len(rows), 0, 0)

		alone := rt.Must(recording.Open(fsys, "p1.csv", recording.Options{}))
		if start := alone.Recording().Start; start.Sub(sinceNine(20)).Abs() > 20*time.Millisecond {
			t.Errorf("alone, the piece starts at %v", start)
		}
		rt.Must(0, alone.Close())
	}
}

func TestJitteredPiecesOfAnotherRateAreRefused(t *testing.T) {
	at := func(hz, from, seconds float64) [][]rt.Delivery {
		rows := deliver(rt.Link{Hz: hz, Packet: 25, Stamping: rt.OnArrival, Jitter: 0.03}, 1, seconds)
		for i := range rows {
			rows[i].Seconds += from
		}
		return slices.Collect(slices.Chunk(rows, 1250))
	}
	_, err := joinAll(t, stampedPieces(slices.Concat(at(250, 0, 30), at(200, 30, 6))...))
	rt.Fails(t, "p6.csv has a rate of 20", err)
	// No piece is long enough to show this change alone.
	_, err = joinAll(t, stampedPieces(slices.Concat(at(125, 0, 200), at(126, 200, 198.5))...))
	rt.Fails(t, "p20.csv has a rate of 126 Hz and p19.csv of 125 Hz", err)
}

func TestOffsetsFromUTCCountBetweenPieces(t *testing.T) {
	// A piece starts some seconds after nine o'clock UTC, and shows the time of a zone.
	inColumn := func(start float64, hours int) string {
		return tablePiece(cut(0, 1000), func(i int) string {
			return sinceNine(start + float64(i)/250).In(time.FixedZone("", hours*3600)).Format("2006-01-02T15:04:05.000Z07:00")
		})
	}
	above := func(start float64, hours int) string {
		head := "Start time," + sinceNine(start).In(time.FixedZone("", hours*3600)).Format("2006-01-02 15:04:05 -0700") + "\nSample rate,250 Hz\nII (uV)\n"
		return rt.Table(head, 1000, func(i int) string { return fmt.Sprint(minute[0][i]) })
	}
	for _, piece := range []func(float64, int) string{inColumn, above} {
		for _, hours := range [][2]int{{1, 2}, {2, 1}, {0, 1}, {-10, 3}} {
			fsys := rt.FS("b.csv", piece(0, hours[0]), "a.csv", piece(14, hours[1]))
			joinsAs(t, fsys, recording.Options{}, 250, 2000, 2500, 0)
			if _, rec, _ := readJoined(t, fsys); !rec.Start.Equal(nine.Add(time.Duration(hours[0]) * time.Hour)) {
				t.Errorf("with offsets of %v hours, the record starts at %v", hours, rec.Start)
			}
		}
	}
}

func TestATextPieceIsExaminedOnce(t *testing.T) {
	const pieces = 20
	fsys := &countingFS{MapFS: stampedPieces(slices.Collect(slices.Chunk(deliver(rt.Link{Hz: 250, Packet: 25}, 1, 2*pieces), 500))...)}
	r, _, err := rt.Must(recording.NewRecord(t.Context(), fsys, ".", piecesIn(fsys.MapFS), recording.Options{})).Inspect()
	rt.Must(0, err)
	rt.Equal(t, rt.Must(ecg.ReadAll(r)), cut(0, 500*pieces)[:1])
	// Each is opened to ask for its kind, its first bytes, its layout, its length and its samples, and a few to pick the leads.
	if rt.Must(0, r.Close()); fsys.open != 0 || fsys.opened > 5*pieces+5 {
		t.Errorf("%d opened, %d left open", fsys.opened, fsys.open)
	}
}
