package reproduce

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/realign"
)

// lannoyMethods are the rows of the paper's tables.
var lannoyMethods = [...]struct {
	name   string
	method realign.Method
}{{"LI", realign.Linear}, {"CSI", realign.Spline}, {"DTW", realign.DTW}, {"TS", realign.Trace}}

// A lannoyTable is one of the paper's experiments, with its published rates.
type lannoyTable struct {
	caption string
	// classes lists the symbols that make up each class.
	classes      []string
	interPatient bool
	paper        [len(lannoyMethods)][]float64
}

var lannoyTables = [...]lannoyTable{
	{"Table 1: within patients", strings.Fields("N L R V /"), false, [...][]float64{
		{91.1, 84.5, 89.7, 92.4, 95.8}, {91.3, 84.4, 89.8, 92.4, 95.8}, {90.3, 82.1, 85.8, 91.2, 95.0}, {60.1, 64.0, 75.0, 79.7, 73.7},
	}},
	{"Table 2: between patients", strings.Fields("N L R V /"), true, [...][]float64{
		{32.0, 15.9, 38.2, 71.1, 85.0}, {32.1, 15.9, 38.4, 71.1, 85.2}, {43.3, 4.6, 46.2, 51.2, 75.1}, {27.9, 11.7, 8.5, 53.7, 56.8},
	}},
	{"Table 3: between patients, with N, L and R merged", strings.Fields("NLR V /"), true, [...][]float64{
		{81.1, 80.7, 92.6}, {81.3, 80.7, 92.7}, {74.4, 79.2, 90.0}, {60.0, 72.6, 72.6},
	}},
}

// Lannoy prints Tables 1 to 3 of de Lannoy et al. (2009) beside ours, and the
// experiments that account for the differences.
func Lannoy(ctx context.Context, w io.Writer, dataDir string) error {
	records, err := wholeRecords(dataDir, split.All())
	if err != nil {
		return err
	}
	s, err := newLannoyStudy(ctx, records, lannoyReading{})
	if err != nil {
		return err
	}
	for t, table := range lannoyTables {
		var rows [][]string
		for m, method := range lannoyMethods {
			if err := ctx.Err(); err != nil {
				return err
			}
			ours, paper := table.rates(s.classify(t, method.method)), table.paper[m]
			row := []string{method.name}
			for c := range ours {
				row = append(row, versus("%.1f", ours[c], paper[c]))
			}
			rows = append(rows, append(row, versus("%.1f", stat.Mean(ours, nil), stat.Mean(paper, nil))))
		}
		printTable(w, table.caption+", % right, ours (paper)", table.header(), rows)
	}
	printPatients(w, s.classify(1, realign.Linear))
	return printReadings(ctx, w, records)
}

func (t lannoyTable) header() []string {
	header := []string{"Method"}
	for _, symbols := range t.classes {
		header = append(header, strings.Join(strings.Split(paperSymbols(symbols), ""), "+"))
	}
	return append(header, "Average")
}

// paperSymbols writes a paced beat as the papers do.
func paperSymbols(symbols string) string { return strings.ReplaceAll(symbols, "/", "P") }

func (t lannoyTable) classOf(b wholeBeat) int {
	return slices.IndexFunc(t.classes, func(symbols string) bool { return strings.IndexByte(symbols, b.symbol) >= 0 })
}

// rates returns the percentage of each class's beats that were called right.
func (t lannoyTable) rates(calls map[wholeBeat]tally) []float64 {
	classes := make([]tally, len(t.classes))
	for b, c := range calls {
		classes[t.classOf(b)].right += c.right
		classes[t.classOf(b)].all += c.all
	}
	rates := make([]float64, len(classes))
	for i, c := range classes {
		rates[i] = percentOf(c.right, c.all)
	}
	return rates
}

// printPatients breaks down the types that only a few patients have.
func printPatients(w io.Writer, calls map[wholeBeat]tally) {
	var rows [][]string
	for _, symbol := range []byte("LR/") {
		var cells []string
		for b, c := range calls {
			if b.symbol == symbol {
				cells = append(cells, fmt.Sprintf("%s: %.0f", b.patient, percentOf(c.right, c.all)))
			}
		}
		slices.Sort(cells)
		rows = append(rows, []string{paperSymbols(string(symbol)), strings.Join(cells, "; ")})
	}
	printTable(w, "Table 2 for LI, patient by patient", []string{"Type", "Record: % right"}, rows)
}

// printReadings repeats the tables for two methods, changing one open choice
// at a time.
func printReadings(ctx context.Context, w io.Writer, records []wholeRecord) error {
	const li, ts = 0, 3 // in lannoyMethods
	var rows [][]string
	add := func(m int, name string, rates func(t int) []float64) {
		row := []string{lannoyMethods[m].name + ", " + name}
		for t := range lannoyTables {
			row = append(row, strings.Trim(fmt.Sprintf("%.0f", rates(t)), "[]"))
		}
		rows = append(rows, row)
	}
	for _, r := range []struct {
		method  int
		name    string
		reading lannoyReading
	}{
		{li, "ours", lannoyReading{}},
		{li, "unfiltered signal", lannoyReading{unfiltered: true}},
		{li, "cut by the interval after alone", lannoyReading{intervals: intervalAfter}},
		{li, "cut by the interval before alone", lannoyReading{intervals: intervalBefore}},
		{li, "N drawn from five patients", lannoyReading{normalPatients: 5}},
		{ts, "ours", lannoyReading{}},
		{ts, "unfiltered signal", lannoyReading{unfiltered: true}},
		{ts, "8 values per beat instead of 32", lannoyReading{coarse: true}},
	} {
		if r.name == "ours" {
			add(r.method, "the paper", func(t int) []float64 { return lannoyTables[t].paper[r.method] })
		}
		s, err := newLannoyStudy(ctx, records, r.reading)
		if err != nil {
			return err
		}
		add(r.method, r.name, func(t int) []float64 { return lannoyTables[t].rates(s.classify(t, lannoyMethods[r.method].method)) })
	}
	printTable(w, "Other readings of the paper, % right",
		[]string{"Reading", "Table 1: N L R V P", "Table 2: N L R V P", "Table 3: N+L+R V P"}, rows)
	return nil
}

func intervalAfter(rr realign.Intervals) realign.Intervals {
	return realign.Intervals{BeforeSeconds: rr.AfterSeconds, AfterSeconds: rr.AfterSeconds}
}

func intervalBefore(rr realign.Intervals) realign.Intervals {
	return realign.Intervals{BeforeSeconds: rr.BeforeSeconds, AfterSeconds: rr.BeforeSeconds}
}
