package main

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func patient(seed uint64) corpus.Record {
	spec := synth.Rhythm{Seconds: 100, PerMinute: 70, V: 0.1}.Spec(seed, 128)
	return corpus.Record{Hz: spec.Hz, Leads: recordtest.Must(ecg.ReadAll(spec.Reader())), Beats: spec.Beats}
}

func TestTrainingLearnsAndRepeats(t *testing.T) {
	records := []corpus.Record{patient(1), patient(2)}
	noise := augment.Dice{Rand: rand.New(rand.NewPCG(1, 1))}.SyntheticNoise()
	model := recordtest.Must(fit(records, noise, 1))
	if !bytes.Equal(model.Encode(), recordtest.Must(fit(records, noise, 1)).Encode()) {
		t.Error("two runs give different weights")
	}

	var got detector.Tally
	unseen := patient(3)
	if err := detector.Measure(model, []corpus.Record{unseen}, &got); err != nil {
		t.Fatal(err)
	}
	if got.Missed()+got.False() > len(unseen.Beats)/10 {
		t.Errorf("after one round, %d of %d beats are missed and %d are false", got.Missed(), len(unseen.Beats), got.False())
	}
}
