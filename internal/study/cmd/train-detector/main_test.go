package main

import (
	"bytes"
	"testing"

	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

func patient(seed uint64) detector.Record {
	spec := synth.Rhythm{Seconds: 100, PerMinute: 70, V: 0.1}.Spec(seed, 128)
	return detector.Record{Hz: spec.Hz, Leads: recordtest.Must(ecg.ReadAll(spec.Reader())), Beats: spec.Beats}
}

func TestTrainingLearnsAndRepeats(t *testing.T) {
	records := []detector.Record{patient(1), patient(2)}
	model := recordtest.Must(fit(records, 1))
	if !bytes.Equal(model.Encode(), recordtest.Must(fit(records, 1)).Encode()) {
		t.Error("two runs give different weights")
	}

	var got detector.Tally
	unseen := patient(3)
	if err := detector.Measure(model, []detector.Record{unseen}, &got); err != nil {
		t.Fatal(err)
	}
	if got.Missed()+got.False() > len(unseen.Beats)/10 {
		t.Errorf("after one round, %d of %d beats are missed and %d are false", got.Missed(), len(unseen.Beats), got.False())
	}
}
