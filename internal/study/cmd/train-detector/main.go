// Train-detector fits the detector's model to the DS1 records of the MIT-BIH
// Arrhythmia Database, the Supraventricular Arrhythmia Database and synthetic
// signals, and writes its file. It never opens DS2 or the paced records.
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

const folds = 3

func main() {
	out := flag.String("out", "model.txt", "the file to write")
	rounds := flag.Int("rounds", 100, "rounds of gathering examples and learning from them")
	fold := flag.Int("hold-out", -1, "leave out this third of the records (0, 1 or 2), and score on it")
	flag.Parse()
	if err := run(*out, *rounds, *fold); err != nil {
		fmt.Fprintln(os.Stderr, "train-detector:", err)
		os.Exit(1)
	}
}

func run(out string, rounds, fold int) error {
	ds1, err := detector.Load(filepath.Join(refdata.Root(), "mitdb"), split.DS1()...)
	if err != nil {
		return err
	}
	svdb, err := detector.Load(filepath.Join(refdata.Root(), "svdb"), split.SVDB()...)
	if err != nil {
		return err
	}
	var seen, unseen []detector.Record
	for i, r := range slices.Concat(ds1, svdb) {
		if i%folds == fold {
			unseen = append(unseen, r)
		} else {
			seen = append(seen, r)
		}
	}
	model, err := fit(seen, rounds)
	if err != nil {
		return err
	}
	if err := report("trained on", seen, model); err != nil {
		return err
	}
	if err := report("held out", unseen, model); err != nil {
		return err
	}
	return os.WriteFile(out, model.Encode(), 0o644)
}

// fit trains a model on augmented excerpts of the records.
func fit(records []detector.Record, rounds int) (qrs.Model, error) {
	random := rand.New(rand.NewPCG(1, 2))
	return qrs.FitModel(func() (qrs.Excerpt, error) {
		r := augmenter{random}.draw(records)
		return qrs.Excerpt{Signal: r.Reader(), Beats: ecg.Samples(r.Beats), Skip: r.Flutter}, nil
	}, rounds, random)
}

func report(title string, records []detector.Record, model qrs.Model) error {
	var sum detector.Tally
	if err := detector.Measure(model, records, &sum); err != nil {
		return err
	}
	if len(records) > 0 {
		fmt.Printf("%s %d records: sensitivity %v%%, predictivity %v%%; %d missed (%d V), %d false\n", title, len(records),
			sum.QRSSensitivity(), sum.QRSPredictivity(), sum.Missed(), sum.Counts[ecg.V][ecg.X], sum.False())
	}
	return nil
}
