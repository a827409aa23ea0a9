package join_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/join"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// piece has a header that states 250 Hz and a start, of which the date or all may be left out.
func piece(name, start string, seconds float64) join.Piece {
	p := join.Piece{Name: name, Recording: ecg.Recording{Hz: 250, Samples: int64(math.Round(seconds * 250))}}
	for _, layout := range []string{time.DateTime, time.TimeOnly, time.DateOnly} {
		if t, err := time.Parse(layout, start); err == nil {
			p.Start, p.HasDate, p.HasClock = t, layout != time.TimeOnly, layout != time.DateOnly
		}
	}
	return p
}

// column gives a piece a time column that starts at origin.
func column(p join.Piece, origin float64) join.Piece {
	p.Fitted, p.Origin, p.HasOrigin = true, origin, true
	return p
}

func elapsed(name string, origin, seconds float64) join.Piece {
	return column(piece(name, "", seconds), origin)
}

func stamped(name, start string, seconds float64) join.Piece {
	p := piece(name, start, seconds)
	return column(p, p.Start.Sub(p.Start.Truncate(24*time.Hour)).Seconds())
}

func at(p join.Piece, hz float64) join.Piece { p.Hz = hz; return p }

func sameOpening(p join.Piece) join.Piece { p.Opening = 7; return p }

// edged gives a piece samples that count up from first at its start, and up to last at its end.
func edged(p join.Piece, first, last float32) join.Piece {
	for i := float32(0); i < 250; i++ {
		p.Head, p.Tail = append(p.Head, first+i), append(p.Tail, last-249+i)
	}
	return p
}

func TestArrange(t *testing.T) {
	const day = "2024-05-31 "
	type pieces = []join.Piece
	// In want, each piece has its start in seconds, and a bar stands for a seam.
	for name, c := range map[string]struct {
		pieces        pieces
		want, warning string
	}{
		"times before names":     {pieces{piece("a", day+"10:01:00", 30), piece("b", day+"10:00:00", 30)}, "b@0 a@60", ""},
		"starts cut to seconds":  {pieces{piece("a", day+"10:00:00", 30.6), piece("b", day+"10:00:30", 30.6), piece("c", day+"10:01:01", 5)}, "a@0 b@30.6 c@61.2", ""},
		"a second is a gap":      {pieces{piece("a", day+"10:00:00", 30), piece("b", day+"10:00:31", 30)}, "a@0 b@31", ""},
		"hidden gaps add up":     {pieces{piece("a", "10:00:00", 29.4), piece("b", "10:00:30", 29.4), piece("c", "10:01:00", 5)}, "a@0 b@29.4 c@60", ""},
		"a slow clock":           {pieces{piece("a", "10:00:00", 3600), piece("b", "10:59:59", 3600)}, "a@0 b@3600", ""},
		"stamps show a half":     {pieces{stamped("a", day+"10:00:00", 29.5), stamped("b", day+"10:00:30", 30)}, "a@0 b@30", ""},
		"stamps jitter":          {pieces{stamped("a", day+"10:00:00.03", 30), stamped("b", day+"10:00:29.98", 30), stamped("c", day+"10:01:00.02", 5)}, "a@0 b@30 c@60", ""},
		"days apart":             {pieces{piece("a", "2024-06-02 09:00:00", 30), piece("b", day+"10:00:00", 30)}, "b@0 a@169200", ""},
		"midnight, named by it":  {pieces{piece("00-00", "00:00:10", 30), piece("23-59", "23:59:30", 30)}, "23-59@0 00-00@40", "past midnight"},
		"midnight in a column":   {pieces{elapsed("a", 0, 30), stamped("b", "23:59:30", 30), stamped("c", "00:01:00", 30)}, "b@0 a@30 c@90", "past midnight"},
		"days without dates":     {pieces{piece("1", "08:00:00", 43200), piece("2", "20:00:00", 43200), piece("3", "08:10:00", 43200)}, "1@0 2@43200 3@87000", "past midnight"},
		"morning and evening":    {pieces{piece("1", "08:00:00", 60), piece("2", "22:00:00", 60)}, "1@0 2@50400", ""},
		"one without its date":   {pieces{piece("1", "23:59:30", 30), piece("2", day+"00:00:00", 30)}, "1@0 2@30", "past midnight"},
		"elapsed goes on":        {pieces{elapsed("a", 70, 30), elapsed("b", 0, 30), elapsed("c", 30, 30)}, "b@0 c@30 a@70", ""},
		"elapsed below a start":  {pieces{column(piece("a", day+"10:00:00", 900), 1800), column(piece("b", day+"10:00:00", 900), 0)}, "b@0 a@1800", ""},
		"elapsed starts afresh":  {pieces{elapsed("p10", 0, 30), elapsed("P2", 0.004, 20), elapsed("p01", 0, 10)}, "p01@0 |P2@10 |p10@30", "no start times"},
		"afresh below own start": {pieces{column(piece("a", day+"10:01:00", 30), 0), column(piece("b", day+"10:00:00", 30), 0)}, "b@0 a@60", ""},
		"a sensor's finer clock": {pieces{column(piece("a", day+"10:00:00.7", 30), 5000), column(piece("b", day+"10:00:30.2", 30), 5030)}, "a@0 b@30", ""},
		"a dummy start":          {pieces{piece("a (2).edf", "1985-01-01 00:00:00", 30), piece("a.edf", "1985-01-01 00:00:00", 20)}, "a.edf@0 |a (2).edf@20", "the same start"},
		"dates alone":            {pieces{piece("fri", "2024-05-31", 30), piece("thu", "2024-05-30", 20)}, "thu@0 |fri@20", "no start times"},
		"some without times":     {pieces{piece("1", "", 5), piece("2", "10:00:00", 30), piece("3", "", 10), piece("4", "10:01:00", 5)}, "1@0 |2@5 |3@35 4@65", "1 and 1 more: a piece without a start"},
		"an untimed copy":        {pieces{sameOpening(piece("a", "", 5)), sameOpening(piece("b", "", 5))}, "a@0 |b@5", "a and b have the same name or first samples"},
		"rates a hair apart":     {pieces{at(elapsed("a", 0, 30), 250.02), at(elapsed("b", 29.998, 20), 250.01)}, "a@0 b@29.998", ""},
		"cut within a packet":    {pieces{edged(elapsed("a", 0, 30), 0, 7499), edged(elapsed("b", 29.6, 30), 7500, 14999), elapsed("c", 60, 5)}, "a@0 |b@30 |c@60", ""},
		"a scrap's wild rate":    {pieces{elapsed("a", 0, 30), at(elapsed("b", 30, 0.2), 2500)}, "a@0 b@30", ""},
		"summer time":            {pieces{piece("a", "2024-03-31 01:59:30", 30), piece("b", "2024-03-31 03:00:00", 30)}, "a@0 b@3630", "b: the hour before it is taken as missing; if summer time"},
		"alone":                  {pieces{piece("a", "", 5)}, "a@0", ""},

		"overlap":              {pieces{piece("a", day+"10:00:00", 30), piece("b", day+"10:00:29", 30)}, "a and b overlap by 1.000 s", ""},
		"overlap without date": {pieces{piece("a", "10:00:20", 30), piece("b", "10:00:00", 30)}, "b and a overlap by 10.000 s", ""},
		"overlap of elapsed":   {pieces{elapsed("a", 0, 30), elapsed("b", 29.5, 30)}, "a and b overlap by 0.500 s", ""},
		"the same stamps":      {pieces{stamped("a", day+"10:00:00", 30), stamped("b", day+"10:00:00", 30)}, "a and b overlap by 30.000 s", ""},
		"repeated samples":     {pieces{edged(elapsed("a", 0, 30), 0, 7499), edged(elapsed("b", 29.6, 30), 7400, 14899)}, "a and b overlap by 0.400 s", ""},
		"a copy":               {pieces{sameOpening(piece("a", "10:00:00", 5)), sameOpening(piece("b", "10:00:00", 5))}, "a and b overlap", ""},
		"two formats of one":   {pieces{piece("a.edf", "10:00:00", 5), piece("a.hea", "10:00:00", 5)}, "a.edf and a.hea overlap", ""},
		"no room":              {pieces{piece("1", "10:00:00", 30), piece("2", "", 40), piece("3", "10:01:00", 5)}, "2 has no start time, and is 10.000 s too long to fit before 3", ""},
		"stated rates":         {pieces{piece("a", "", 30), at(piece("b", "", 10), 250.1)}, "b has a rate of 250.1 Hz and a of 250 Hz", ""},
		"fitted rates":         {pieces{at(elapsed("a", 0, 10), 256), elapsed("b", 0, 30)}, "a has a rate of 256 Hz and b of 250 Hz", ""},
		"too long":             {pieces{piece("a", day+"10:00:00", 30), piece("b", "2024-06-30 10:00:00", 30)}, "with b the record lasts 30 days, above the limit", ""},
	} {
		t.Run(name, func(t *testing.T) {
			layout, err := join.Arrange(c.pieces)
			if !strings.Contains(c.want, "@") {
				rt.Fails(t, c.want, err)
				return
			}
			var got []string
			for _, place := range layout.Places {
				p, seam := c.pieces[place.Piece], ""
				if place.Seam {
					seam = "|"
				}
				got = append(got, fmt.Sprintf("%s%s@%g", seam, p.Name, math.Round(1000*float64(place.Start)/layout.Hz)/1000))
				if place.End-place.Start != p.Samples {
					t.Errorf("%s has %d samples, not %d", p.Name, place.End-place.Start, p.Samples)
				}
			}
			if strings.Join(got, " ") != c.want {
				t.Errorf("got %s (%v), want %s", got, err, c.want)
			}
			rt.Says(t, c.warning, layout.Warnings...)
		})
	}
}

func TestStampedPiecesKeepTheirTimes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var pieces []join.Piece
		var gaps []float64
		next := 0.0
		for i := range rapid.IntRange(2, 60).Draw(t, "pieces") {
			gap := rapid.SampledFrom([]float64{0, 0, 0, 0.3, 500}).Draw(t, "gap")
			p := at(elapsed(fmt.Sprint(1000-i), next+gap, rapid.Float64Range(10, 3600).Draw(t, "length")), rapid.Float64Range(129.9, 130.1).Draw(t, "hz"))
			pieces, gaps, next = append(pieces, p), append(gaps, gap), p.Origin+float64(p.Samples)/p.Hz
		}
		layout := rt.Must(join.Arrange(pieces))
		for i, place := range layout.Places {
			p := pieces[i]
			start := p.Origin - pieces[0].Origin
			off := max(math.Abs(float64(place.Start)/layout.Hz-start), math.Abs(float64(place.End)/layout.Hz-start-float64(p.Samples)/p.Hz))
			if place.Piece != i || place.Seam || off > 0.02 || i > 0 && (place.Start == layout.Places[i-1].End) != (gaps[i] == 0) {
				t.Fatalf("piece %d after a gap of %g s is at %+v, %g s off", i, gaps[i], place, off)
			}
		}
	})
}

func TestARoundedRateMakesNoGapAndNoDrift(t *testing.T) {
	for _, trueSeconds := range []float64{29.996, 30.004} {
		var pieces []join.Piece
		for i := range 500 {
			pieces = append(pieces, elapsed(fmt.Sprint(i), float64(i)*trueSeconds, 30))
		}
		places := rt.Must(join.Arrange(pieces)).Places
		for i, place := range places[1:] {
			if off := float64(place.Start)/250 - pieces[i+1].Origin; place.Start != places[i].End || math.Abs(off) > 0.11 {
				t.Fatalf("piece %d is at %+v, %g s off", i+1, place, off)
			}
		}
	}
}
