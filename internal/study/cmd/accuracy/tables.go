package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/keybeat/keybeat/internal/study/evaluate"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// heading starts a Markdown table.
func heading(w io.Writer, caption string, columns ...string) {
	fmt.Fprintf(w, "\n%s\n\n| %s |\n|---%s|\n", caption, strings.Join(columns, " | "), strings.Repeat("|--:", len(columns)-1))
}

func row(w io.Writer, cells ...any) {
	for _, cell := range cells {
		fmt.Fprintf(w, "| %v ", cell)
	}
	fmt.Fprintln(w, "|")
}

// printClasses prints a row for each set and each of its budgets.
func printClasses(w io.Writer, sets []set, budgets func(set) []int) {
	heading(w, "Classes and runs:", "Set", "Labels", "Accuracy", "V F1", "S F1", "N called S or V, per 1,000", "Q Se",
		"V runs found", "False", "S runs found", "False", "QRS Se", "QRS +P")
	for _, s := range sets {
		for b, outcomes := range s.simulate(refiner, budgets(s)...) {
			o := total(outcomes)
			// A figure of a class that the set hardly has would only mislead.
			of := func(class ecg.Class, figure any) any {
				const leastBeats = 100
				if o.Reference(class) < leastBeats {
					return "-"
				}
				return figure
			}
			misread := 1000 * float64(o.Counts[ecg.N][ecg.S]+o.Counts[ecg.N][ecg.V]) / float64(o.Reference(ecg.N))
			row(w, s.name, budgets(s)[b], o.Accuracy(), of(ecg.V, o.F1(ecg.V)), of(ecg.S, o.F1(ecg.S)), fmt.Sprintf("%.1f", misread), of(ecg.Q, o.Sensitivity(ecg.Q)),
				found(o.VRuns), mistaken(o.VRuns), found(o.SRuns), mistaken(o.SRuns), o.QRSSensitivity(), o.QRSPredictivity())
		}
	}
}

func found(r evaluate.Runs) string { return fmt.Sprintf("%d of %d", r.Found, r.True) }

func mistaken(r evaluate.Runs) string { return fmt.Sprintf("%d of %d", r.False, r.Reported) }

func printFamilies(w io.Writer, sets ...set) {
	heading(w, "Shape families:", "Set", "Families per record", "Agree on V", "Agree on V or F")
	for _, s := range sets {
		alone, families := s.purity(ecg.V)
		withFusion, _ := s.purity(ecg.V, ecg.F)
		row(w, s.name, fmt.Sprintf("%.1f", families), alone, withFusion)
	}
}

func printEstimates(w io.Writer, s set) {
	budgets := []int{0, 10, 25, budget}
	outcomes := s.simulate(refiner, budgets...)
	heading(w, "The estimate of the errors left:", "Labels", "Estimated", "True", "Records within a factor of 2, or 3 beats", "Too low", "Too high")
	for b, count := range budgets {
		var low, high int
		for _, o := range outcomes[b] {
			switch wrong := float64(o.Errors()); {
			case wrong > max(2*o.ErrorsLeft, o.ErrorsLeft+3):
				low++
			case o.ErrorsLeft > max(2*wrong, wrong+3):
				high++
			}
		}
		sum := total(outcomes[b])
		row(w, count, math.Round(sum.ErrorsLeft), sum.Errors(), len(outcomes[b])-low-high, low, high)
	}

	heading(w, "Confidence, with no label and with 50:", "Confidence up to", "Beats", "Errors expected", "Errors", "Beats", "Errors expected", "Errors")
	none, all := total(outcomes[0]), total(outcomes[len(budgets)-1])
	for b, upper := range bands {
		row(w, upper, none.beats[b], math.Round(none.doubted[b]), none.missed[b], all.beats[b], math.Round(all.doubted[b]), all.missed[b])
	}
}
