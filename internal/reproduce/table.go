package reproduce

import (
	"fmt"
	"io"
	"strings"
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
