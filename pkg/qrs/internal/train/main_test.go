package main

import (
	"bytes"
	"testing"

	"github.com/keybeat/keybeat/internal/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/mlp"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func patient(seed uint64) reference.Record {
	spec := synth.Rhythm{Seconds: 100, PerMinute: 70, V: 0.1}.Spec(seed, 128)
	return reference.Record{Hz: spec.Hz, Leads: must(ecg.ReadAll(spec.Reader())), Beats: spec.Beats}
}

func TestTrainingLearnsAndRepeats(t *testing.T) {
	records := []reference.Record{patient(1), patient(2)}
	text := mlp.Format(must(fit(records, 1)).Layers())
	if !bytes.Equal(text, mlp.Format(must(fit(records, 1)).Layers())) {
		t.Error("two runs give different weights")
	}

	model, unseen := detect.NewModel(), patient(3)
	if err := mlp.Parse(model.Layers(), text); err != nil {
		t.Fatal(err)
	}
	if c := unseen.Score(must(detect.Run(unseen.Reader(), model, nil)).Beats); c.Missed()+c.False() > len(unseen.Beats)/10 {
		t.Errorf("after one round, %d of %d beats are missed and %d are false", c.Missed(), len(unseen.Beats), c.False())
	}
	if mlp.Parse(model.Layers(), text[:len(text)/2]) == nil {
		t.Error("half a model was accepted")
	}
}
