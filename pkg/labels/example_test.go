package labels_test

import (
	"context"
	"fmt"
	"io/fs"
	"log"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/features"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/kmeans"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// This goes from a WFDB file to a label for every beat. 'keybeat run' takes the same
// steps, and also picks the leads and looks for filled dropouts and for rhythms.
func Example() {
	// For files of your own, use os.DirFS and ask a person.
	folder, expert := syntheticRecord("holter")
	record, err := analyse(context.Background(), folder, "holter.hea")
	if err != nil {
		log.Fatal(err)
	}
	refiner, err := labels.NewRefiner(record)
	if err != nil {
		log.Fatal(err)
	}

	// Ask in short rounds, so that each round can learn from the answers before it.
	var answers []labels.Answer
	for range 4 {
		for _, question := range refiner.Next(answers, 5) {
			label := expert(record.Timeline.Beats[question.Beat])
			answers = append(answers, labels.Answer{Beat: question.Beat, Label: label})
		}
	}

	count := map[ecg.Class]int{}
	for _, label := range refiner.Spread(answers).Labels {
		count[label.Class()]++
	}
	fmt.Printf("%d answers label %d beats: %d N, %d V\n", len(answers), len(record.Timeline.Beats), count[ecg.N], count[ecg.V])
	// Output: 20 answers label 712 beats: 674 N, 38 V
}

// analyse streams the signal twice: once to find the beats, and once to describe them.
func analyse(ctx context.Context, folder fs.FS, header string) (r labels.Record, err error) {
	first, err := wfdb.Open(folder, header)
	if err != nil {
		return r, err
	}
	defer first.Close()
	if r.Timeline, err = qrs.Detect(first); err != nil {
		return r, err
	}

	second, err := wfdb.Open(folder, header)
	if err != nil {
		return r, err
	}
	defer second.Close()
	extractor := features.NewAdaptive(second.Recording(), r.Timeline)
	suggest, suggestions, artefacts := classify.DefaultNetwork().Classify(r.Timeline, len(second.Recording().Leads))
	err = dsp.Cut(dsp.Clean(second), r.Timeline.Beats, func(beat int, w dsp.Window) {
		extractor.Add(beat, w)
		suggest(beat, w)
	})
	if err != nil {
		return r, err
	}
	r.Vectors, r.Suggestions, r.Artefacts = extractor.Vectors(), suggestions, artefacts
	r.Keys, r.Masters, err = cluster(ctx, r.Vectors, extractor.SweepDim())
	return r, err
}

// cluster runs both passes on the first dim columns of the vectors.
func cluster(ctx context.Context, vectors ecg.Vectors, dim int) (keys, masters []int, err error) {
	points := ecg.NewVectors(vectors.Len(), dim)
	for beat := range vectors.Len() {
		copy(points.Row(beat), vectors.Row(beat))
	}
	for i, frame := range frames.Split(points.Len(), frames.DefaultSize) {
		options := kmeans.Options{Ks: kmeans.Range(2, 25), Runs: 100, Seed: 1, Frame: int64(i)}
		best, err := kmeans.Sweep(ctx, points.Slice(frame.Start, frame.End), options)
		if err != nil {
			return nil, nil, err
		}
		for _, row := range best.Keys {
			keys = append(keys, frame.Start+row)
		}
	}
	best, err := kmeans.Sweep(ctx, points.Select(keys), kmeans.Options{Ks: kmeans.Range(2, 5), Runs: 100, Seed: 1, Frame: -1})
	for _, row := range best.Keys {
		masters = append(masters, keys[row])
	}
	return keys, masters, err
}
