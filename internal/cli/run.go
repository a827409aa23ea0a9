package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/cluster/local"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/summary"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func init() { register(newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run PATH... --out DIR",
		GroupID: groupLocal,
		Short:   "Analyse recordings, and write the findings and a report for each",
		Long: `Run analyses recordings, or whole folders of them, on this machine. Each gets a
folder DIR/RECORD with its report, its episodes and a class for every beat.
DIR/summary.csv has a row for each, with its findings and how urgent they are.
A record that cannot be read fails alone, with its cause in summary.csv.
A last line counts the other files that may be recordings, if there are any.

Nobody has checked these results yet: 'keybeat review DIR' is the next step.

The same command resumes a run that was stopped or killed. It does again only the
records whose files or options have changed, or that another version of Keybeat
analysed, and keeps all expert labels.`,
		Example: "  keybeat run holters --out results\n  keybeat run holters/monday.edf --budget 25 --out results\n  keybeat run strap/night-1 --join --out results\n  keybeat review results",
		Args:    cobra.MinimumNArgs(1),
	}
	out, flags, workers := addOutFlag(cmd), newOptionFlags(cmd), addWorkersFlag(cmd)
	flags.addJoinFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		config := local.Config{Out: *out, Workers: int(*workers)}
		if config.Out == "" {
			return errNoOut
		}
		if config.Options, config.Model, err = flags.resolve(); err != nil {
			return err
		}
		if _, err := kmeans.DefaultKernel(); err != nil {
			return err
		}
		var skipped []archive.Skipped
		if config.Records, skipped, err = archive.Gather(args, config.Options.Join); err != nil {
			return err
		}
		rows, err := runLocally(cmd, config)
		if err != nil {
			return err
		}
		defer suggestReview(cmd, config.Out, rows)
		defer reportSkipped(cmd, args, skipped)
		return reportRows(cmd, config.Out, rows)
	}
	return cmd
}

func runLocally(cmd *cobra.Command, config local.Config) ([]summary.Outcome, error) {
	config.Progress = cmd.ErrOrStderr()
	rows, err := local.Run(cmd.Context(), config)
	if err != nil && cmd.Context().Err() != nil {
		return nil, errors.New("stopped; the same command resumes the run")
	}
	return rows, err
}

var errNoOut = program.Usage(errors.New("--out is required: name the folder for the results"))

func addOutFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("out", "", "`folder` for the results")
}

// reportRows tells what became of the records in out, and returns an error if
// any failed or was cancelled.
func reportRows(cmd *cobra.Command, out string, rows []summary.Outcome) error {
	count := map[string]int{}
	var done []summary.Brief
	reports := true
	for _, row := range rows {
		switch count[row.Status]++; row.Status {
		case summary.Failed:
			cmd.PrintErrf("failed: %s: %s\n", row.Record, row.Cause)
		case summary.Done:
			brief := row.Brief(out)
			done, reports = append(done, brief), reports && row.InFolder()
			for _, warning := range brief.Warnings {
				cmd.PrintErrf("warning: %s: %s\n", row.Record, warning)
			}
		}
	}
	printFindings(cmd, done, reports)
	table := filepath.Join(out, artifact.SummaryFile)
	cmd.PrintErrf("%d of %d records done; see %s\n", count[summary.Done], len(rows), table)
	if n := count[summary.Pending]; n > 0 {
		cmd.PrintErrf("%d are not finished yet: collect again later, or give --wait\n", n)
	}
	return unsuccessful(count[summary.Failed], count[summary.Cancelled], len(rows))
}

// reviewable reports whether a record is in out with its signal.
func reviewable(out string, row summary.Outcome) bool {
	return row.Status == summary.Done && row.InFolder() && stored.CheckSignal(summary.Folder(out, row.Record)) == nil
}

// suggestReview names the next command, if any record in out is there to be read.
func suggestReview(cmd *cobra.Command, out string, rows []summary.Outcome) {
	if slices.ContainsFunc(rows, func(row summary.Outcome) bool { return reviewable(out, row) }) {
		cmd.PrintErrf("Next, read and sign the results in your browser:  keybeat review %s\n", shellPath(out))
	}
}

var plainPath = regexp.MustCompile(`^[\pL\pN_./:@+,-]+$`)

// shellPath returns a path as one argument for a POSIX shell, which no command takes for a flag.
func shellPath(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if plainPath.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

// unsuccessful returns the error for records that will not be done.
func unsuccessful(failed, cancelled, all int) error {
	switch {
	case cancelled > 0:
		return fmt.Errorf("%d of %d records were cancelled, and %d failed", cancelled, all, failed)
	case failed > 0:
		return fmt.Errorf("%d of %d records failed", failed, all)
	}
	return nil
}
