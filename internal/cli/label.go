package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"os/user"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/reading/labelfile"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/result"
)

func init() { register(newLabelCommand) }

func newLabelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "label DIR/RECORD FILE.csv",
		GroupID: groupLocal,
		Short:   "Take an expert's labels, spread them and rewrite the artifacts",
		Long: `Label reads the columns sample and label of FILE.csv ("-" for standard input),
such as a filled-in masters.csv. Labels are N, S, V, F, Q, X for an artefact,
or MIT-BIH symbols; rows with an empty label are passed over. A later label
for a beat replaces the earlier one. If any row is wrong, none is applied.

The model learns from each of these labels. To correct hundreds of beats or more,
use the action relabel of 'keybeat edit', which is much quicker.`,
		Example: `  keybeat next results/208 -n 10 > round.csv
  $EDITOR round.csv
  keybeat label results/208 round.csv`,
		Args: cobra.ExactArgs(2),
	}
	reviewer := addReviewerFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return runLabel(cmd, args[0], args[1], *reviewer) }
	return cmd
}

func runLabel(cmd *cobra.Command, dir, file, reviewer string) error {
	folder, err := result.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()

	in, name, err := openInput(cmd, file)
	if err != nil {
		return err
	}
	defer in.Close()
	rows, err := labelfile.Read(in, name)
	if err != nil {
		return fmt.Errorf("%w; no label was applied", err)
	}
	changes := make([]labellog.Change, len(rows))
	for i, row := range rows {
		changes[i] = labellog.Change{Sample: row.Sample, Label: row.Label}
		if err := folder.Check(changes[i]); err != nil {
			return fmt.Errorf("%s: line %d: %w; no label was applied", name, row.Line, err)
		}
	}
	if len(rows) == 0 {
		cmd.PrintErrf("warning: %s holds no label: fill in its label column\n", name)
	}

	outcome, err := folder.Label(reviewerOrLogin(reviewer), changes)
	if err != nil {
		return err
	}
	printOverwrites(cmd, folder, outcome)
	if err := folder.Publish(); err != nil {
		return fmt.Errorf("the labels are saved, but the artifacts are not rewritten: %w; run the command again", err)
	}
	l := folder.Reading()
	cmd.PrintErrf("%s: %d new, %d of a budget of %d labelled", folder.Meta.Record, outcome.Labels, len(l.Given), folder.Meta.Options.Budget)
	if !math.IsNaN(l.ErrorsLeft) {
		cmd.PrintErrf("; about %.0f of %d beats may still be wrong", l.ErrorsLeft, len(l.Labels))
	}
	cmd.PrintErrln()
	return nil
}

// openInput opens a file, or standard input for "-", and names it for messages.
func openInput(cmd *cobra.Command, file string) (io.ReadCloser, string, error) {
	if file == "-" {
		return io.NopCloser(cmd.InOrStdin()), "standard input", nil
	}
	f, err := os.Open(file)
	return f, file, err
}

func addReviewerFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("reviewer", "", "`name` to keep with each change (default: the user's login)")
}

// reviewerOrLogin returns the name under which labels are logged.
func reviewerOrLogin(reviewer string) string {
	if reviewer != "" {
		return reviewer
	}
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return "unknown"
}
