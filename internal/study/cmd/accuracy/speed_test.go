package main

import (
	"fmt"
	"testing"

	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/dayrecord"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/labels"
)

// BenchmarkDay times both propagators on the day record.
func BenchmarkDay(b *testing.B) {
	dir := b.TempDir()
	if err := dayrecord.Write(refdata.Dir(b, "mitdb"), dir, "day", 1); err != nil {
		b.Fatal(err)
	}
	day := analysed(b, rt.Must(corpus.Load(dir, "day"))).trials[0]
	record := day.Record
	warm := refiner(record)
	all := day.answer(warm, nil, 1000)
	for _, n := range []int{50, 1000} {
		answers := all[:n]
		for _, c := range []struct {
			name string
			call func()
		}{
			{"nearest spread", func() { labels.NewNearest(record).Spread(answers) }},
			{"cold spread", func() { refiner(record).Spread(answers) }},
			{"cold next", func() { refiner(record).Next(answers, 5) }},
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
