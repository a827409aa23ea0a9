package labels_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

func ExampleNearest() {
	p := labels.NewNearest(labels.Record{
		Vectors: ecg.Vectors{Dim: 1, Data: []float32{9, 0, 1, 2, 10, 30}},
		Masters: []int{0, 2},
	})
	for _, q := range p.Next(nil, 3) {
		fmt.Printf("beat %d stands for %d\n", q.Beat, q.Beats)
	}
	fmt.Printf("%v\n", p.Spread([]labels.Answer{{Beat: 2, Label: 'N'}, {Beat: 0, Label: 'V'}}).Labels)
	// Output:
	// beat 0 stands for 2
	// beat 2 stands for 3
	// beat 5 stands for 1
	// [V N N N V V]
}

func TestNearestKeepsAnswersAndNeverAsksTwice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Few distinct values, so that identical beats are common.
		const dim = 9
		n := rapid.IntRange(1, 30).Draw(t, "beats")
		v := ecg.Vectors{Dim: dim, Data: rapid.SliceOfN(rapid.SampledFrom([]float32{0, 0, 0, 1}), n*dim, n*dim).Draw(t, "data")}
		p := labels.NewNearest(labels.Record{Vectors: v, Masters: []int{n / 2}})
		distance := func(a, b int) (sum float32) {
			for c := range dim {
				sum += (v.Row(a)[c] - v.Row(b)[c]) * (v.Row(a)[c] - v.Row(b)[c])
			}
			return sum
		}

		var answers []labels.Answer
		given := map[int]ecg.Label{}
		for len(answers) < n {
			questions := p.Next(answers, 4)
			if len(questions) != min(4, n-len(answers)) {
				t.Fatalf("%d questions with %d of %d beats answered", len(questions), len(answers), n)
			}
			for _, q := range questions {
				if given[q.Beat] != 0 {
					t.Fatalf("asked twice about beat %d", q.Beat)
				}
				given[q.Beat] = rapid.SampledFrom([]ecg.Label{'N', 'A', 'X'}).Draw(t, "label")
				answers = append(answers, labels.Answer{Beat: q.Beat, Label: given[q.Beat]})
			}
			s := p.Spread(answers)
			for beat, master := range s.Masters {
				if s.Labels[beat] != given[int(master)] || given[beat] != 0 && int(master) != beat {
					t.Fatalf("beat %d has label %v from beat %d", beat, s.Labels[beat], master)
				}
				for other := range given {
					if distance(beat, other) < distance(beat, int(master)) {
						t.Fatalf("beat %d is nearer to %d than to its master %d", beat, other, master)
					}
				}
			}
		}
	})
}
