// Accuracy fits the priors of the adaptive method, and measures what 'keybeat
// evaluate' cannot: accuracy with priors that have not seen the record, the
// worth of each ingredient, and synthetic day-long records. It reads DS1, svdb
// and ltdb from $KEYBEAT_DATA, and never DS2.
package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
)

func main() {
	s := new(study)
	parts := map[string]func(context.Context, io.Writer) error{
		"priors": s.writePriors, "held-out": s.heldOut, "ingredients": s.ingredients, "days": days,
	}
	program.Main(&cobra.Command{
		Use: "accuracy PART...",
		Long: "The parts held-out, ingredients and days print the tables of docs/accuracy.md.\n" +
			"The part priors rewrites " + priorsFile + ".",
		ValidArgs: slices.Sorted(maps.Keys(parts)),
		Args:      cobra.MatchAll(cobra.MinimumNArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, name := range args {
				if err := parts[name](cmd.Context(), cmd.OutOrStdout()); err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
			}
			return nil
		},
	})
}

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
