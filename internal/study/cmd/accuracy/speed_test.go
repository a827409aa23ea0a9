package main

import (
	"fmt"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/dayrecord"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/labels"
)

// BenchmarkDay times both propagators on the day record.
func BenchmarkDay(b *testing.B) {
	dir := b.TempDir()
	if err := dayrecord.Write(refdata.Dir(b, "mitdb"), dir, "day", 1); err != nil {
		b.Fatal(err)
	}
	records, err := train.Reference(dir, ".", []string{"day"})
	if err != nil {
		b.Fatal(err)
	}
	day, err := analyse(b.Context(), records[0], asGiven, pipeline.Adaptive, budget)
	if err != nil {
		b.Fatal(err)
	}
	record := day.Record
	warm := labels.NewAdaptive(record)
	all := day.answer(warm, nil, 1000, 100)
	for _, n := range []int{50, 1000} {
		answers := all[:n]
		for _, c := range []struct {
			name string
			call func()
		}{
			{"nearest spread", func() { labels.NewNearest(record).Spread(answers) }},
			{"cold spread", func() { labels.NewAdaptive(record).Spread(answers) }},
			{"cold next", func() { labels.NewAdaptive(record).Next(answers, 5) }},
			{"warm next", func() { warm.Next(answers, 1) }},
		} {
			b.Run(fmt.Sprint(c.name, " ", n), func(b *testing.B) {
				for b.Loop() {
					c.call()
				}
			})
		}
	}
}
