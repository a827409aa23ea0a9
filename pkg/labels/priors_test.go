package labels_test

import (
	"bytes"
	"os"
	"testing"

	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels"
)

func TestTheZeroPriorsAreTheEmbeddedFile(t *testing.T) {
	if file := recordtest.Must(os.ReadFile("internal/learn/priors.txt")); !bytes.HasSuffix(file, labels.Priors{}.Encode()) {
		t.Error("priors.txt does not survive reading and writing")
	}
}

// These experts call every ventricular beat an artefact, which the rules of thumb
// do not expect. The first record has more answers than a model keeps.
func TestFittedPriorsExpectWhatRecordsShare(t *testing.T) {
	patient := func(seed uint64, seconds float64) (labels.Record, []labels.Answer) {
		spec := synth.Rhythm{Seconds: seconds, PerMinute: 72, V: 0.15}.Spec(seed, 128)
		answers := make([]labels.Answer, len(spec.Beats))
		for i, b := range spec.Beats {
			if answers[i] = (labels.Answer{Beat: i, Label: b.Label}); b.Label == 'V' {
				answers[i].Label = 'X'
			}
		}
		return describe(t, spec.Reader(), spec.Beats), answers
	}
	var examples []labels.PriorsExample
	for seed, seconds := range []float64{200, 40, 40, 40, 40, 40} {
		r, answers := patient(uint64(seed), seconds)
		examples = append(examples, labels.PriorsExample{Vectors: r.Vectors, Answers: answers})
	}
	unseen, truth := patient(99, 200)
	var first []labels.Answer // one of each label
	for _, a := range truth {
		if len(first) == 0 || len(first) == 1 && a.Label != first[0].Label {
			first = append(first, a)
		}
	}
	errorsLeft := func(examples []labels.PriorsExample) float64 {
		return recordtest.Must(recordtest.Must(labels.FitPriors(examples)).NewAdaptive(unseen)).Spread(first).ErrorsLeft
	}
	if before, after := errorsLeft(nil), errorsLeft(examples); !(after < 0.75*before) {
		t.Errorf("two answers leave an estimated %.1f errors before fitting, and %.1f after", before, after)
	}
}

func TestPriorsRefuseOtherVectorsAndStrayAnswers(t *testing.T) {
	narrow, right := ecg.NewVectors(3, 2), ecg.NewVectors(3, column.Dim)
	_, err := labels.Priors{}.NewAdaptive(labels.Record{Vectors: narrow, Masters: []int{0}})
	recordtest.Fails(t, "have 2 columns", err)
	for want, e := range map[string]labels.PriorsExample{
		"have 2 columns": {Vectors: narrow},
		"for beat -1":    {Vectors: right, Answers: []labels.Answer{{Beat: -1, Label: 'N'}}},
		"for beat 3":     {Vectors: right, Answers: []labels.Answer{{Beat: 3, Label: 'N'}}},
		"for beat 1":     {Vectors: right, Answers: []labels.Answer{{Beat: 1}}},
	} {
		_, err := labels.FitPriors([]labels.PriorsExample{e})
		recordtest.Fails(t, want, err)
	}
}
