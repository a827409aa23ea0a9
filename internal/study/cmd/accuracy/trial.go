package main

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/inmemory"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/score"
)

// A trial is an analysed record, with what the expert would say of each beat.
type trial struct {
	labels.Record
	// truth is X for a beat that matches no reference beat.
	truth []ecg.Label
}

// A view is a way to read a record.
type view struct {
	// leads is how many are kept, or 0 for all.
	leads  int
	detect bool
}

var (
	asGiven = view{}
	// bare is a single-lead recorder without annotations.
	bare = view{leads: 1, detect: true}
)

// analyse runs the pipeline on a record, without suggestions.
func analyse(ctx context.Context, r train.Record, v view, method string, budget int) (trial, error) {
	c, o := trial{}, pipeline.Defaults()
	o.Method, o.Budget, o.Suggest = method, budget, pipeline.None
	marked := ecg.Samples(r.Beats)
	if v.detect {
		marked = nil
	}
	var t ecg.Timeline
	err := v.read(r, func(signal ecg.Reader) (err error) {
		t, _, err = pipeline.Locate(ctx, signal, marked)
		return err
	})
	if err == nil {
		err = v.read(r, func(signal ecg.Reader) (err error) {
			c.Record, err = inmemory.Analyse(ctx, signal, t, o)
			return err
		})
	}
	for known, found := range score.Match(ecg.Samples(r.Beats), t.Beats, t.Hz) {
		if found >= 0 && known >= 0 {
			c.truth = append(c.truth, r.Beats[known].Label)
		} else if found >= 0 {
			c.truth = append(c.truth, ecg.X.Label())
		}
	}
	return c, err
}

func (v view) read(r train.Record, use func(ecg.Reader) error) error {
	signal, err := r.Open()
	if err != nil {
		return err
	}
	defer signal.Close()
	if v.leads == 0 {
		return use(signal)
	}
	rec := signal.Recording()
	leads, err := ecg.ReadAll(signal)
	if err != nil {
		return err
	}
	rec.Leads = rec.Leads[:v.leads]
	return use(ecg.NewReader(rec, leads[:v.leads]))
}

func analyseAll(ctx context.Context, records []train.Record, v view, method string, budget int) ([]trial, error) {
	trials := make([]trial, len(records))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, r := range records {
		group.Go(func() (err error) {
			trials[i], err = analyse(ctx, r, v, method, budget)
			return err
		})
	}
	return trials, group.Wait()
}

// each returns do(i) for each i below n, worked out on all cores.
func each[T any](n int, do func(i int) T) []T {
	results := make([]T, n)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range results {
		group.Go(func() error {
			results[i] = do(i)
			return nil
		})
	}
	_ = group.Wait() // no call fails
	return results
}
