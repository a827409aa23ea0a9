package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/result"
)

func init() { register(newNextCommand) }

func newNextCommand() *cobra.Command {
	var n int
	cmd := &cobra.Command{
		Use:     "next DIR/RECORD",
		GroupID: groupLocal,
		Short:   "Print the beats most worth labelling, as masters.csv rows",
		Long: `Next prints the unlabelled beats whose labels would help most, the best first.
Fill in the label column and give the file to 'keybeat label'. Short rounds get
the most from each label; for a single round, ask for the whole budget at once.`,
		Example: "  keybeat next results/208 -n 10 > round.csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if n < 0 {
				return program.Usage(fmt.Errorf("-n is %d: ask for 0 beats or more", n))
			}
			return runNext(cmd, args[0], n)
		},
	}
	cmd.Flags().IntVarP(&n, "number", "n", 5, "how many beats to print")
	return cmd
}

func runNext(cmd *cobra.Command, dir string, n int) error {
	folder, err := result.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	if folder.Stale() {
		if err := folder.Publish(); err != nil {
			cmd.PrintErrf("warning: the artifacts lack the latest labels, and could not be rewritten: %v\n", err)
		}
	}
	questions := folder.Next(n)
	if total, budget := len(folder.Answers())+len(questions), folder.Meta.Options.Budget; total > budget {
		cmd.PrintErrf("warning: these would make %d labels, and the record's budget is %d\n", total, budget)
	}
	return artifact.WriteQuestions(cmd.OutOrStdout(), folder.Timeline, questions)
}
