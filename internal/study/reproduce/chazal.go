package reproduce

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

// Chazal prints the errors of the delineator, and Tables VI to VIII of
// de Chazal et al. (2004) beside ours.
func Chazal(ctx context.Context, w io.Writer, dataDir string) error {
	if err := printDelineation(w, dataDir); err != nil {
		return err
	}
	ds1, err := measureRecords(ctx, dataDir, split.DS1(), 0)
	if err != nil {
		return err
	}
	if err := printCandidates(ctx, w, ds1); err != nil {
		return err
	}
	ds2, err := measureRecords(ctx, dataDir, split.DS2(), 0)
	if err != nil {
		return err
	}
	scores, err := trainAndTest(classify.DefaultConfiguration, ds1, ds2)
	if err != nil {
		return err
	}
	printRecords(w, ds2, scores)
	printBeatByBeat(w, gross(scores))
	if err := printFragility(w, ds1); err != nil {
		return err
	}
	return printShifts(ctx, w, dataDir)
}

// A measured record has all eight feature sets, and a class for each beat.
type measured struct {
	name     string
	features *classify.ChazalFeatures
	classes  []ecg.Class
}

// measureRecords moves every fiducial point by shift samples.
func measureRecords(ctx context.Context, dataDir string, names []string, shift int64) ([]measured, error) {
	records, err := train.Reference(dataDir, "mitdb", names)
	if err != nil {
		return nil, fmt.Errorf("%w; the tables need the MIT-BIH Arrhythmia Database (see keybeat fetch)", err)
	}
	all := make([]measured, len(records))
	for i, r := range records {
		for k := range r.Beats {
			r.Beats[k].Sample += shift
		}
		all[i] = measured{name: r.Name, classes: r.Classes()}
		if all[i].features, err = train.ChazalFeatures(ctx, r); err != nil {
			return nil, fmt.Errorf("record %s: %w", r.Name, err)
		}
	}
	return all, nil
}

func (m measured) score(model *classify.Chazal) score.Confusion {
	var c score.Confusion
	for beat, s := range model.Classify(m.features) {
		if called, _ := s.Best(); m.classes[beat] != ecg.Unknown {
			c.Add(m.classes[beat], called)
		}
	}
	return c
}

func summarise(c classify.Configuration, records []measured) (summaries []classify.ChazalSummary, err error) {
	summaries = make([]classify.ChazalSummary, len(records))
	for i, r := range records {
		if summaries[i], err = r.features.Summarise(c, r.classes); err != nil {
			return nil, fmt.Errorf("record %s: %w", r.name, err)
		}
	}
	return summaries, nil
}

func trainAndTest(c classify.Configuration, training, test []measured) ([]score.Confusion, error) {
	summaries, err := summarise(c, training)
	if err != nil {
		return nil, err
	}
	model, err := classify.FitChazal(summaries, "")
	if err != nil {
		return nil, err
	}
	scores := make([]score.Confusion, len(test))
	for i, r := range test {
		scores[i] = r.score(model)
	}
	return scores, nil
}

// byRecord is the paper's division DD1: each record is left out in turn.
func byRecord(c classify.Configuration, records []measured) ([]score.Confusion, error) {
	summaries, err := summarise(c, records)
	if err != nil {
		return nil, err
	}
	scores := make([]score.Confusion, len(records))
	for i, r := range records {
		model, err := classify.FitChazal(slices.Concat(summaries[:i], summaries[i+1:]), "")
		if err != nil {
			return nil, err
		}
		scores[i] = r.score(model)
	}
	return scores, nil
}

// byBeat is the division DD2: beats fall at random into as many folds as there
// are records.
func byBeat(c classify.Configuration, records []measured) ([]score.Confusion, error) {
	var scores []score.Confusion
	for fold := range records {
		random := rand.New(rand.NewPCG(1, 0)) // the same deal for every fold
		in, out := slices.Clone(records), slices.Clone(records)
		for i, r := range records {
			in[i].classes, out[i].classes = slices.Clone(r.classes), make([]ecg.Class, len(r.classes))
			for beat, class := range r.classes {
				if random.IntN(len(records)) == fold {
					in[i].classes[beat], out[i].classes[beat] = ecg.Unknown, class
				}
			}
		}
		tested, err := trainAndTest(c, in, out)
		if err != nil {
			return nil, err
		}
		scores = append(scores, tested...)
	}
	return scores, nil
}

func gross(scores []score.Confusion) (sum score.Confusion) {
	for _, c := range scores {
		sum.Merge(c)
	}
	return sum
}
