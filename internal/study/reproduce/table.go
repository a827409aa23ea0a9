package reproduce

import (
	"fmt"
	"io"
	"strings"

	"github.com/keybeat/keybeat/pkg/score"
)

// printTable writes a Markdown table under a bold caption.
func printTable(w io.Writer, caption string, header []string, rows [][]string) {
	fmt.Fprintf(w, "**%s**\n\n| %s |\n|---|%s\n", caption, strings.Join(header, " | "), strings.Repeat("--:|", len(header)-1))
	for _, row := range rows {
		fmt.Fprintf(w, "| %s |\n", strings.Join(row, " | "))
	}
	fmt.Fprintln(w)
}

// versus formats our figure with the paper's in brackets.
func versus[T int | float64](format string, ours, paper T) string {
	return fmt.Sprintf(format+" ("+format+")", ours, paper)
}

func percentOf(part, whole int) float64 { return 100 * float64(part) / float64(whole) }

// share is undefined if whole is 0.
func share(part, whole int) score.Ratio { return score.Ratio(float64(part) / float64(whole)) }

// ratioRow is beside for ratios, as percentages.
func ratioRow(name string, ours []score.Ratio, paper string) []string {
	cells := make([]string, len(ours))
	for i, r := range ours {
		if cells[i] = "-"; r.Defined() {
			cells[i] = fmt.Sprintf("%.1f", 100*r)
		}
	}
	return beside(name, cells, paper)
}

// beside returns a row in which each of our cells has the next of the paper's
// figures, which are separated by spaces, in brackets.
func beside(name string, ours []string, paper string) []string {
	row := append([]string{name}, ours...)
	for i, published := range strings.Fields(paper) {
		row[1+i] += " (" + published + ")"
	}
	return row
}
