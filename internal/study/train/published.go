package train

import (
	"context"
	"sync"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// ChazalFeatures measures a record for the configurations of de Chazal et al.
func ChazalFeatures(ctx context.Context, r Record) (f *classify.ChazalFeatures, err error) {
	err = r.cut(ctx, func(rec ecg.Recording, t ecg.Timeline) (func(int, dsp.Window), error) {
		f = classify.NewChazalFeatures(rec, t)
		return f.Add, nil
	})
	return f, err
}

func prepareChazal(ctx context.Context, records []Record, o Options) (fitter, error) {
	summaries := make([]classify.ChazalSummary, len(records))
	err := each(ctx, records, func(ctx context.Context, i int) error {
		features, err := ChazalFeatures(ctx, records[i])
		if err == nil {
			summaries[i], err = features.Summarise(o.Configuration, records[i].Classes())
		}
		return err
	})
	return func(_ context.Context, chosen []int) ([]byte, error) {
		model, err := classify.FitChazal(pick(summaries, chosen), o.Credit)
		if err != nil {
			return nil, err
		}
		return model.Encode()
	}, err
}

// prepareKNN reads the records anew for each library, which is drawn in
// bounded memory and whatever the order of the beats.
func prepareKNN(records []Record, o Options) fitter {
	o.Library.Credit = o.Credit
	return func(ctx context.Context, chosen []int) ([]byte, error) {
		builder, err := classify.NewLibraryBuilder(o.Library)
		if err != nil {
			return nil, err
		}
		var mu sync.Mutex
		records := pick(records, chosen)
		if err := each(ctx, records, func(ctx context.Context, i int) error {
			return records[i].cut(ctx, func(_ ecg.Recording, t ecg.Timeline) (func(int, dsp.Window), error) {
				return func(beat int, w dsp.Window) {
					mu.Lock()
					defer mu.Unlock()
					builder.Add(w, t, beat, records[i].Beats[beat].Label)
				}, nil
			})
		}); err != nil {
			return nil, err
		}
		library, err := builder.Library()
		if err != nil {
			return nil, err
		}
		return library.Encode()
	}
}

func pick[T any](all []T, chosen []int) []T {
	picked := make([]T, len(chosen))
	for k, i := range chosen {
		picked[k] = all[i]
	}
	return picked
}
