package evidence

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
)

// An Example is a recording to learn from. It takes a few hundred bytes for each second or beat.
type Example struct {
	// Weight is the example's share of the training, beside the others, and is above 0.
	Weight float64
	kind   Kind
	blocks []sequence.Example
}

// NewExample reads r to its end, and returns an example of weight 1. For each second
// or beat, signs gives those that it may show: mostly one, and none if nothing is known.
// An Atrial example with a nil r teaches what the intervals alone tell.
func (k Kind) NewExample(r ecg.Reader, t ecg.Timeline, signs func(step int) []Sign) (*Example, error) {
	e := &Example{Weight: 1, kind: k}
	w := new(Watcher).start(k, r, t, func(*job) {}, func(j *job) {
		b := j.inputs
		targets := make([]sequence.Target, b.Steps)
		for i := j.from; i < j.to; i++ {
			for _, sign := range signs(b.First + i) {
				if class := slices.Index(kinds[k].signs, sign); class >= 0 {
					targets[i] |= 1 << class
				}
			}
		}
		if slices.Max(targets) > 0 {
			e.blocks = append(e.blocks, sequence.NewExample(b, targets))
		}
	})
	if r == nil {
		return e, nil
	}
	for buffer := ecg.NewBuffer(len(r.Recording().Leads), 4096); ; {
		if _, err := w.Read(buffer); errors.Is(err, io.EOF) {
			return e, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// A Plan says how to train a Model.
type Plan struct {
	// The model averages so many Nets, each of which learns from so many Batches.
	Nets, Batches int
	// Credit names the source of the examples, and is kept in the file.
	Credit string
}

// Fit trains a model. The same examples in the same order give the same model on every processor.
func (k Kind) Fit(ctx context.Context, examples []*Example, plan Plan) (*Model, error) {
	lesson := sequence.Lesson{Recipe: kinds[k].recipe}
	for i, e := range examples {
		if e.kind != k {
			return nil, fmt.Errorf("example %d is for the other kind of model", i)
		}
		if err := lesson.Add(e.blocks, e.Weight); err != nil {
			return nil, fmt.Errorf("example %d %w", i, err)
		}
	}
	if len(lesson.Examples) == 0 || plan.Batches < 1 || plan.Nets < 1 || plan.Nets > sequence.MostNets {
		return nil, fmt.Errorf("training needs an example with signs, a batch or more, and 1 to %d nets", sequence.MostNets)
	}
	nets, err := sequence.Fit(ctx, lesson, sequence.Model{Shape: kinds[k].shape}, plan.Nets, plan.Batches)
	if err == nil { // the file rounds the weights, and the model must be the same with it as without
		nets, err = nets.Pack().Unpack(nets.Shape)
	}
	if err != nil {
		return nil, err
	}
	return &Model{k, nets, plan.Credit}, nil
}
