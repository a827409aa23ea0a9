package train

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A view keeps at most mostExamples of each class, and fewer in an archive so
// large that they would pass archiveExamples, which bounds the memory.
const (
	mostExamples    = 400
	leastExamples   = 20
	archiveExamples = 20000
)

func prepareAuto(ctx context.Context, records []Record, credit string) (fitter, error) {
	most := max(leastExamples, min(archiveExamples/max(len(records), 1), mostExamples))
	examples := make([][]classify.AutoExample, len(records))
	err := each(ctx, records, func(ctx context.Context, i int) (err error) {
		examples[i], err = autoExamples(ctx, records[i], most)
		return err
	})
	return func(ctx context.Context, chosen []int) ([]byte, error) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		model, err := classify.FitAuto(slices.Concat(pick(examples, chosen)...), credit)
		if err != nil {
			return nil, err
		}
		return model.Encode()
	}, err
}

// autoExamples draws examples from every view of a record, in one pass.
func autoExamples(ctx context.Context, r Record, most int) ([]classify.AutoExample, error) {
	random := dice{rand.New(rand.NewChaCha8(r.digest()))}
	// A list a view, since the order of the examples decides the model, and must
	// not depend on how far behind each view emits.
	var examples [][]classify.AutoExample
	err := r.cut(ctx, func(rec ecg.Recording, t ecg.Timeline) (func(int, dsp.Window), error) {
		views := viewer{t, r.Classes(), len(rec.Leads), random}.views()
		examples = make([][]classify.AutoExample, len(views))
		for i, v := range views {
			var counts, seen [ecg.X + 1]int
			for _, class := range v.classes {
				counts[class]++
			}
			v.emit = func(k int, features []float32) {
				class := v.classes[k]
				n, kept := int64(counts[class]), int64(min(counts[class], most))
				seen[class]++
				if at := int64(seen[class]); isBeat(class) && at*kept/n > (at-1)*kept/n {
					weight := v.weight * classWeight(class, n) / float64(kept)
					examples[i] = append(examples[i], classify.AutoExample{Features: slices.Clone(features), Class: class, Weight: weight})
				}
			}
		}
		return func(beat int, w dsp.Window) {
			for _, v := range views {
				v.add(beat, w)
			}
		}, nil
	})
	return slices.Concat(examples...), err
}

// classWeight is what a record's n beats of one class weigh together. It grows
// more slowly than n, since a patient's thousandth ectopic beat teaches little.
func classWeight(class ecg.Class, n int64) float64 {
	root := math.Sqrt(float64(n))
	return root * math.Sqrt(root) * classBoost[class]
}

// classBoost sets the balance of sensitivity and predictivity, as found by
// cross-validation.
var classBoost = [ecg.X + 1]float64{ecg.N: 1, ecg.S: 0.7, ecg.V: 0.45, ecg.F: 0.5, ecg.Q: 0.4}
