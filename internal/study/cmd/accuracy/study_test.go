package main

import (
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/labels"
)

// A guard against regressions, on hard records of the tuning sets. The limits
// leave room for the luck of which beats are asked.
func TestAccuracyOnRealRecords(t *testing.T) {
	var records []train.Record
	for database, names := range map[string][]string{"mitdb": {"201", "208"}, "svdb": {"865", "885"}} {
		refdata.Dir(t, database)
		some, err := train.Reference(refdata.Root(), database, names)
		if err != nil {
			t.Fatal(err)
		}
		records = append(records, some...)
	}
	analysed := func(v view, method string) []trial {
		trials, err := analyseAll(t.Context(), records, v, method, budget)
		if err != nil {
			t.Fatal(err)
		}
		return trials
	}
	adaptive := func(trials []trial, round int) outcome {
		return total(simulate(trials, func(i int) labels.Propagator { return labels.NewAdaptive(trials[i].Record) }, round, budget)[0])
	}
	trials := analysed(asGiven, pipeline.Adaptive)
	rounds, once, paper := adaptive(trials, usualRound), adaptive(trials, budget), total(allByPaper(analysed(asGiven, pipeline.Kiranyaz)))
	detected := adaptive(analysed(bare, pipeline.Adaptive), usualRound)
	t.Logf("wrong: %d in rounds (%.0f estimated), %d in one round, %d from one lead, %d by the paper",
		rounds.wrong, rounds.estimated, once.wrong, detected.wrong, paper.wrong)
	if rounds.wrong > 125 || detected.wrong > 155 || once.wrong >= paper.wrong || paper.wrong > 430 {
		t.Error("accuracy has fallen")
	}
	if ratio := rounds.estimated / float64(rounds.wrong); ratio < 0.5 || ratio > 2 {
		t.Error("the estimate of the errors left is off")
	}
}
