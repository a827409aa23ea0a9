// Accuracy prints the tables of docs/accuracy.md that 'keybeat evaluate' cannot: those of
// the noise test, of models that have not seen a record, of the worth of each ingredient,
// and of synthetic days. The parts findings and unseen-findings print those of
// docs/accuracy-findings.md. Only the two unseen parts read data that is for reporting only.
package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
)

func main() {
	s := new(study)
	parts := map[string]func(context.Context, io.Writer) error{
		"unseen": unseen, "held-out": s.heldOut, "ingredients": s.ingredients, "days": days,
		"findings": s.findings, "unseen-findings": unseenFindings,
	}
	cmd := &cobra.Command{
		Use:       "accuracy PART...",
		Long:      "The parts unseen, held-out, ingredients and days print the tables of docs/accuracy.md,\nand findings and unseen-findings those of docs/accuracy-findings.md.",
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
	}
	cmd.Flags().StringVar(&s.foldsDir, "folds", "bin/folds", "the `DIR` of the models from train-network and train-evidence --folds")
	program.Main(cmd)
}
