package reproduce

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// printFragility shows how little it takes to move a sensitivity of Table VI.
// For each class it leaves out the record that has most of its beats, and each
// other record in turn as well.
func printFragility(w io.Writer, ds1 []measured) error {
	classes, header := []ecg.Class{ecg.S, ecg.V, ecg.F}, []string{"Configuration"}
	richest := make([]int, len(classes))
	for k, class := range classes {
		counts, total := make([]int, len(ds1)), 0
		for i, r := range ds1 {
			counts[i] = len(slices.DeleteFunc(slices.Clone(r.classes), func(c ecg.Class) bool { return c != class }))
			total += counts[i]
		}
		richest[k] = slices.Index(counts, slices.Max(counts))
		header = append(header, fmt.Sprintf("%v in %s (%d of %d)", class, ds1[richest[k]].name, counts[richest[k]], total))
	}
	var rows [][]string
	for _, c := range []classify.Configuration{1, 2, 3, 4, 5, 6, 9, 10} {
		summaries, err := summarise(c, ds1)
		if err != nil {
			return err
		}
		row := []string{c.String()}
		for k, held := range richest {
			others := slices.Concat(summaries[:held], summaries[held+1:])
			percents := make([]float64, len(others))
			for i := range others {
				model, err := classify.FitChazal(slices.Concat(others[:i], others[i+1:]), "")
				if err != nil {
					return err
				}
				percents[i] = 100 * float64(ds1[held].score(model).Sensitivity(classes[k]))
			}
			row = append(row, fmt.Sprintf("%.0f to %.0f", slices.Min(percents), slices.Max(percents)))
		}
		rows = append(rows, row)
	}
	printTable(w, "Sensitivity in one record when training lacks any one other record too, in %", header, rows)
	return nil
}

// printShifts repeats rows of Table VI with the signal a little late or early.
// The paper does not say whether it undid its filter's delay of 5.5 samples.
func printShifts(ctx context.Context, w io.Writer, dataDir string) error {
	var rows [][]string
	for _, shift := range []int64{-5, 5} {
		ds1, err := measureRecords(ctx, dataDir, split.DS1(), shift)
		if err != nil {
			return err
		}
		for _, c := range []classify.Configuration{3, 4, 8, 11, 12} {
			scores, err := byRecord(c, ds1)
			if err != nil {
				return err
			}
			rows = append(rows, ratioRow(fmt.Sprintf("%v, %+.0f ms", c, 1000*float64(shift)/mitdbHz), multiway(gross(scores)), chazalCandidates[c]))
		}
	}
	printTable(w, "Table VI with the fiducial points moved, in %, ours (paper)", multiwayHeader("Configuration"), rows)
	return nil
}
