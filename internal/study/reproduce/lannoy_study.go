package reproduce

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/realign"
)

// The sizes of the paper's experiments.
const (
	lannoyDraws      = 10
	lannoyBeats      = 600
	lannoyPerPatient = 3
)

// A lannoyReading is a way to read what the paper leaves open. The zero value
// is the product's.
type lannoyReading struct {
	unfiltered bool
	// intervals changes the intervals by which a beat is cut.
	intervals func(realign.Intervals) realign.Intervals
	// normalPatients limits the patients from whom a draw takes N beats.
	normalPatients int
	// coarse keeps a quarter of each shape's values.
	coarse bool
}

// A lannoyStudy holds the draws of each table and the signals of their beats.
type lannoyStudy struct {
	reading lannoyReading
	beats   []wholeBeat
	// draws and signals name beats by their place in beats.
	draws   [len(lannoyTables)][lannoyDraws][]int
	signals map[int][]float32
}

func newLannoyStudy(ctx context.Context, records []wholeRecord, reading lannoyReading) (*lannoyStudy, error) {
	s := &lannoyStudy{reading: reading, beats: listBeats(records), signals: map[int][]float32{}}
	drawn := make([]bool, len(s.beats))
	for t, table := range lannoyTables {
		for d := range lannoyDraws {
			rng := rand.New(rand.NewPCG(1, uint64(d)))
			for _, symbols := range table.classes {
				s.draws[t][d] = append(s.draws[t][d], reading.draw(s.beats, symbols, lannoyBeats/len(table.classes), rng)...)
			}
			for _, beat := range s.draws[t][d] {
				drawn[beat] = true
			}
		}
	}
	err := visitBeats(ctx, records, !reading.unfiltered, func(beat int, w dsp.Window, rr realign.Intervals) {
		if reading.intervals != nil {
			rr = reading.intervals(rr)
		}
		if drawn[beat] {
			s.signals[beat] = slices.Clone(rr.Cut(w))
		}
	})
	return s, err
}

// draw picks n beats that have one of the symbols. It starts with three of each
// symbol from every patient, or a random n of those if they are more, and takes
// the rest from all such beats alike.
func (r lannoyReading) draw(beats []wholeBeat, symbols string, n int, rng *rand.Rand) []int {
	var all, fair, rest []int
	for i, b := range beats {
		if strings.IndexByte(symbols, b.symbol) >= 0 {
			all = append(all, i)
		}
	}
	rng.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	taken, normalPatients := map[wholeBeat]int{}, 0
	for _, i := range all {
		b := beats[i]
		if b.symbol == 'N' && taken[b] == 0 {
			if normalPatients++; r.normalPatients > 0 && normalPatients > r.normalPatients {
				continue
			}
		}
		if taken[b]++; taken[b] <= lannoyPerPatient {
			fair = append(fair, i)
		} else {
			rest = append(rest, i)
		}
	}
	rng.Shuffle(len(fair), func(i, j int) { fair[i], fair[j] = fair[j], fair[i] })
	return append(fair, rest...)[:min(n, len(fair)+len(rest))]
}

func averageFours(x []float32) []float32 {
	means := make([]float32, (len(x)+3)/4)
	for i, v := range x {
		means[i/4] += v / 4
	}
	return means
}

type tally struct{ right, all int }

// classify calls each beat of a table's draws by its three nearest among the
// others, and counts the calls by patient and symbol.
func (s *lannoyStudy) classify(t int, method realign.Method) map[wholeBeat]tally {
	table, calls := lannoyTables[t], map[wholeBeat]tally{}
	for _, draw := range s.draws[t] {
		shapes, beats := make([][]float32, len(draw)), make([]wholeBeat, len(draw))
		for i, beat := range draw {
			shapes[i], beats[i] = method.Shape(s.signals[beat], mitdbHz), s.beats[beat]
			if s.reading.coarse {
				shapes[i] = averageFours(shapes[i])
			}
		}
		searcher := method.NewSearcher(shapes)
		for i, b := range beats {
			near := searcher.Nearest(shapes[i], 3, func(j int) bool {
				return j == i || table.interPatient && beats[j].patient == b.patient
			})
			vote := func(rank int) int { return table.classOf(beats[near[rank].Index]) }
			call := vote(0)
			if vote(1) == vote(2) {
				call = vote(1)
			}
			c := calls[b]
			if c.all++; call == table.classOf(b) {
				c.right++
			}
			calls[b] = c
		}
	}
	return calls
}
