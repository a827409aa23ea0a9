// Command train fits the detector's nets to the DS1 records of the MIT-BIH
// Arrhythmia Database, the Supraventricular Arrhythmia Database and synthetic
// signals, and writes their weights. It never opens DS2 or the paced records.
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/internal/refdata"
	"github.com/keybeat/keybeat/internal/split"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/mlp"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
	"github.com/keybeat/keybeat/pkg/score"
)

const (
	excerptsPerRound = 300
	batchesPerRound  = 1200
	folds            = 3
)

func main() {
	out := flag.String("out", "model.txt", "the file to write")
	rounds := flag.Int("rounds", 100, "rounds of gathering examples and learning from them, for each verdict")
	fold := flag.Int("hold-out", -1, "leave out this third of the records (0, 1 or 2), and score on it")
	flag.Parse()
	if err := run(*out, *rounds, *fold); err != nil {
		fmt.Fprintln(os.Stderr, "train:", err)
		os.Exit(1)
	}
}

func run(out string, rounds, fold int) error {
	ds1, err := reference.Load(filepath.Join(refdata.Root(), "mitdb"), split.DS1()...)
	if err != nil {
		return err
	}
	svdb, err := reference.Load(filepath.Join(refdata.Root(), "svdb"), split.SVDB()...)
	if err != nil {
		return err
	}
	var seen, unseen []reference.Record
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
	return os.WriteFile(out, mlp.Format(model.Layers()), 0o644)
}

// fit learns the verdict on shape, and then the one on context, which builds on it.
// Each round runs the detector as it stands on fresh excerpts and keeps mostly
// the candidates that it finds hard.
func fit(records []reference.Record, rounds int) (detect.Model, error) {
	rng := rand.New(rand.NewPCG(1, 2))
	model := detect.NewModel()
	shape, context := newShapeLearner(model, rng), newContextLearner(model, rng)
	for _, stage := range []struct {
		learner
		context bool
	}{{shape, false}, {context, true}} {
		m := miner{context: stage.context, rng: rng}
		for round := range rounds {
			for range excerptsPerRound {
				if err := m.gather(draw(records, rng), model); err != nil {
					return model, err
				}
			}
			for batch := range batchesPerRound {
				left := 1 - float32(round*batchesPerRound+batch)/float32(rounds*batchesPerRound)
				stage.learn(m.batch(), left)
			}
		}
	}
	return model, nil
}

func report(title string, records []reference.Record, model detect.Model) error {
	var sum score.Confusion
	for _, r := range records {
		t, err := detect.Run(r.Reader(), model, nil)
		if err != nil {
			return err
		}
		sum.Merge(r.Score(t.Beats))
	}
	if len(records) > 0 {
		fmt.Printf("%s %d records: sensitivity %v%%, predictivity %v%%; %d missed (%d V), %d false\n", title, len(records),
			sum.QRSSensitivity(), sum.QRSPredictivity(), sum.Missed(), sum.Counts[ecg.V][ecg.X], sum.False())
	}
	return nil
}
