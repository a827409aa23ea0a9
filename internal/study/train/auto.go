package train

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// The records give pieces of archiveSeconds in all, which bounds the memory: at most
	// mostPieces each, and none shorter or longer than these.
	archiveSeconds, mostPieces      = 100 * 1800, 4
	shortestSeconds, longestSeconds = 120, 1800
	// Each piece is varied and spliced up to mostVariants times, and all about archiveVariants times.
	mostVariants, archiveVariants = 8, 400
	// The model never reads more leads.
	mostLeads = 3
	// Training takes a step for every beatsPerStep labelled beats, within these limits.
	beatsPerStep, fewestSteps, mostSteps = 30, 100, 3000
)

// prepareAuto trains the embedded model further, since few archives have its variety.
func prepareAuto(ctx context.Context, records []Record, credit string) (fitter, error) {
	share := float64(archiveSeconds) / float64(max(len(records), 1))
	seconds, count := max(shortestSeconds, min(share, longestSeconds)), max(1, min(int(share/longestSeconds), mostPieces))
	pieces := make([][]corpus.Record, len(records))
	if err := each(ctx, records, func(ctx context.Context, i int) (err error) {
		pieces[i], err = records[i].pieces(ctx, seconds, count)
		return err
	}); err != nil {
		return nil, err
	}
	m := Material{Noise: augment.Dice{Rand: rand.New(rand.NewPCG(1, 4))}.SyntheticNoise()}
	variants := max(1, min(archiveVariants/max(len(slices.Concat(pieces...)), 1), mostVariants))
	for _, i := range canonical(records) {
		for _, piece := range pieces[i] {
			piece.Fold = i // any record may be held out, so none lends shapes to another
			m.Courses = append(m.Courses, Course{Record: piece, Weight: 1 / float64(len(pieces[i])), Varied: variants, Spliced: variants / 2})
		}
	}
	examples, err := m.Examples(ctx)
	return func(ctx context.Context, chosen []int) ([]byte, error) {
		beats := 0
		for _, piece := range slices.Concat(pick(pieces, chosen)...) {
			beats += len(piece.Beats)
		}
		plan := classify.NetworkPlan{Start: classify.DefaultNetwork(), Steps: max(fewestSteps, min(beats/beatsPerStep, mostSteps)), Credit: credit}
		return m.Fit(ctx, examples, func(record int) bool { return slices.Contains(chosen, record) }, plan)
	}, err
}

// richest returns the numbers of the record's pieces of so many samples that have the
// most to teach, in order. A labelled beat that is not N counts as many that are.
func (r Record) richest(samples int64, count int) []int64 {
	const rareWorth = 50
	worth := map[int64]int{}
	for _, b := range r.Beats {
		if class := b.Label.Class(); class == ecg.N {
			worth[b.Sample/samples]++
		} else if isBeat(class) {
			worth[b.Sample/samples] += rareWorth
		}
	}
	numbers := slices.SortedFunc(maps.Keys(worth), func(a, b int64) int { return cmp.Or(worth[b]-worth[a], cmp.Compare(a, b)) })
	return slices.Sorted(slices.Values(numbers[:min(count, len(numbers))]))
}

// pieces reads the richest pieces of the record into memory.
func (r Record) pieces(ctx context.Context, seconds float64, count int) (pieces []corpus.Record, err error) {
	reader, err := r.Open()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	rec, next := reader.Recording(), int64(0)
	samples := int64(seconds * rec.Hz)
	buffer := ecg.NewBuffer(len(rec.Leads), int(samples))
	for _, number := range r.richest(samples, count) {
		n := 0
		for ; next <= number; next++ {
			if n, err = fill(interruptible{reader, ctx}, buffer); err != nil {
				return nil, err
			}
		}
		piece := corpus.Record{Name: r.Name, Hz: rec.Hz, Leads: buffer[:min(len(buffer), mostLeads)]}
		for _, b := range r.Beats {
			piece.Beats = append(piece.Beats, ecg.Beat{Sample: b.Sample - number*samples, Label: b.Label})
		}
		if piece = piece.Cut(0, n); len(piece.Beats) > 0 {
			piece.MarkOmissions()
			pieces = append(pieces, piece)
		}
	}
	return pieces, nil
}

// fill reads until the buffer is full or the signal ends, and returns the samples read.
func fill(r ecg.Reader, buffer [][]float32) (n int, err error) {
	rest := make([][]float32, len(buffer))
	for n < len(buffer[0]) && err == nil {
		for l, x := range buffer {
			rest[l] = x[n:]
		}
		var read int
		read, err = r.Read(rest)
		n += read
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}
