package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/internal/study/train"
)

// A study holds the records that are trained on, and the models that have not seen them.
type study struct {
	// foldsDir holds a model for each fold, as train-network writes them.
	foldsDir string
	models   [][]byte
	records  map[string][]corpus.Record
}

// The sets of a study, by their names in the tables.
const ds1, svdb, nsrdb, qtdb, paced = "DS1", "`svdb`", "`nsrdb`", "`qtdb`", "102 and 104"

func (s *study) load() error {
	if s.records != nil {
		return nil
	}
	for fold := range corpus.Folds {
		model, err := os.ReadFile(train.FoldFile(s.foldsDir, fold))
		if err != nil {
			return fmt.Errorf("%w: write the models with 'make folds'", err)
		}
		s.models = append(s.models, model)
	}
	records, err := corpus.Labelled(refdata.Root())
	s.records = map[string][]corpus.Record{}
	for _, r := range records {
		name := "`" + r.Database + "`"
		if slices.Contains(split.DS1(), r.Name) {
			name = ds1
		} else if r.Database == "mitdb" {
			name = paced
		}
		s.records[name] = append(s.records[name], r)
	}
	return err
}

// analyse returns the named sets.
func (s *study) analyse(ctx context.Context, o pipeline.Options, names ...string) (sets []set, err error) {
	sets, err = make([]set, len(names)), s.load()
	for i := 0; i < len(names) && err == nil; i++ {
		sets[i], err = analyseAll(ctx, names[i], s.records[names[i]], o, s.models)
	}
	return sets, err
}

func (s *study) heldOut(ctx context.Context, w io.Writer) error {
	sets, err := s.analyse(ctx, pipeline.Defaults(), ds1, svdb, nsrdb, qtdb, paced)
	if err != nil {
		return err
	}
	printClasses(w, sets, func(s set) []int {
		if s.name == ds1 || s.name == svdb {
			return []int{0, 10, 25, budget, 2 * budget}
		}
		return []int{0}
	})
	printEstimates(w, set{trials: slices.Concat(sets[0].trials, sets[1].trials)})
	return nil
}
