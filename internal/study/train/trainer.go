package train

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/score"
)

// Options say what model to fit.
type Options struct {
	// Kind is auto, chazal or knn.
	Kind string
	// Credit names the source of the records and labels, and is kept in the file.
	Credit string
	// Configuration belongs to chazal, and Library to knn.
	Configuration classify.Configuration
	Library       classify.LibraryOptions
}

// preparers has, for each kind of model, what reads the records for its fits.
var preparers = map[string]func(context.Context, []Record, Options) (fitter, error){
	suggest.Auto: func(ctx context.Context, records []Record, o Options) (fitter, error) {
		return prepareAuto(ctx, records, o.Credit)
	},
	suggest.Chazal: prepareChazal,
	suggest.KNN: func(_ context.Context, records []Record, o Options) (fitter, error) {
		return prepareKNN(records, o), nil
	},
}

// Validate returns an error that names the flag with an unusable value.
func (o Options) Validate() error {
	if preparers[o.Kind] == nil {
		return fmt.Errorf("--suggest is %q: train one of %s", o.Kind, strings.Join(slices.Sorted(maps.Keys(preparers)), ", "))
	}
	if _, err := classify.NewLibraryBuilder(o.Library); err != nil && o.Kind == suggest.KNN {
		return fmt.Errorf("--realign or --library-beats: %w", err)
	}
	return nil
}

// A Trainer fits models to a list of records, or to parts of it.
type Trainer struct {
	kind    string
	records []Record
	order   []int
	// fit returns the file of a model of the records with these numbers.
	fit fitter
}

type fitter func(ctx context.Context, chosen []int) ([]byte, error)

// New reads what several fits can share from the records.
func New(ctx context.Context, records []Record, o Options) (*Trainer, error) {
	t := &Trainer{kind: o.Kind, records: records, order: canonical(records)}
	err := o.Validate()
	if err != nil {
		return nil, err
	}
	if !Count(records).mixed() {
		return nil, errors.New("the labelled beats are all of one class: add records with ectopic beats")
	}
	t.fit, err = preparers[o.Kind](ctx, records, o)
	return t, err
}

// Fit returns the file of a model of all the records.
func (t *Trainer) Fit(ctx context.Context) ([]byte, error) { return t.fit(ctx, t.order) }

// OutOfFold deals the records into folds, at most one per record, and returns
// for each record the file of a model that has not seen its fold.
func (t *Trainer) OutOfFold(ctx context.Context, folds int) ([][]byte, error) {
	if folds = min(folds, len(t.records)); folds < 2 {
		return nil, errors.New("cross-validation needs at least two records and two folds")
	}
	models := make([][]byte, len(t.records))
	for fold := range folds {
		var in, out []int
		for k, i := range t.order {
			if k%folds == fold {
				out = append(out, i)
			} else {
				in = append(in, i)
			}
		}
		model, err := t.fit(ctx, in)
		if err != nil {
			return nil, fmt.Errorf("fold %d of %d: %w", fold+1, folds, err)
		}
		for _, i := range out {
			models[i] = model
		}
	}
	return models, nil
}

// CrossValidate scores each record with a model that has not seen its fold.
func (t *Trainer) CrossValidate(ctx context.Context, folds int) ([]score.Confusion, error) {
	models, err := t.OutOfFold(ctx, folds)
	if err != nil {
		return nil, err
	}
	scores := make([]score.Confusion, len(t.records))
	return scores, each(ctx, t.records, func(ctx context.Context, i int) (err error) {
		scores[i], err = Score(ctx, t.records[i], t.kind, models[i])
		return err
	})
}

// Score compares a model's suggestions with the labels of a record. A nil
// model stands for the embedded one.
func Score(ctx context.Context, r Record, kind string, model []byte) (c score.Confusion, err error) {
	var s suggest.Suggester
	if err = r.cut(ctx, func(rec ecg.Recording, t ecg.Timeline) (visit func(int, dsp.Window), err error) {
		if s, _, err = suggest.New(kind, model, rec, t); err != nil {
			return nil, err
		}
		return s.Add, nil
	}); err != nil {
		return c, err
	}
	suggested := labels.Record{Suggestions: s.Suggestions(), Artefacts: suggest.Artefacts(s)}
	for i, b := range r.Beats {
		if class := b.Label.Class(); isBeat(class) {
			called, _ := suggested.Suggested(i)
			c.Add(class, called.Class())
		}
	}
	return c, nil
}

func isBeat(c ecg.Class) bool { return c >= ecg.N && c <= ecg.Q }
