// Train-detector fits the detector's model to the labelled records that may be trained
// on, with real and synthetic noise, and to synthetic signals. It writes the model's
// file, and never opens a record that is for reporting only.
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

func main() {
	out := flag.String("out", "model.txt", "the file to write")
	rounds := flag.Int("rounds", 180, "rounds of gathering examples and learning from them")
	fold := flag.Int("hold-out", -1, "leave out this quarter of the records (0 to 3), and score on it")
	flag.Parse()
	if err := run(*out, *rounds, *fold); err != nil {
		fmt.Fprintln(os.Stderr, "train-detector:", err)
		os.Exit(1)
	}
}

func run(out string, rounds, fold int) error {
	records, err := corpus.Labelled(refdata.Root())
	if err != nil {
		return err
	}
	noise, err := corpus.TrainingNoise(refdata.Root())
	if err != nil {
		return err
	}
	var seen, unseen []corpus.Record
	for _, r := range records {
		if r.Fold == fold {
			unseen = append(unseen, r)
		} else {
			seen = append(seen, r)
		}
	}
	model, err := fit(seen, augment.NewNoise(noise), rounds)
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

// material is what excerpts are made of. There is a patient for each record.
type material struct {
	records  []corpus.Record
	patients []*augment.Patient
	noise    *augment.Noise
}

// fit trains a model on augmented excerpts of the records.
func fit(records []corpus.Record, noise *augment.Noise, rounds int) (qrs.Model, error) {
	m := material{records: records, noise: noise}
	for _, r := range records {
		p, err := augment.NewPatient(r)
		if err != nil {
			return qrs.Model{}, err
		}
		m.patients = append(m.patients, p)
	}
	random := rand.New(rand.NewPCG(1, 2))
	return qrs.FitModel(func() (qrs.Excerpt, error) {
		r := augmenter{random}.draw(m)
		return qrs.Excerpt{Signal: r.Reader(), Beats: ecg.Samples(r.Beats), Skip: r.Unscored()}, nil
	}, rounds, random)
}

func report(title string, records []corpus.Record, model qrs.Model) error {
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
