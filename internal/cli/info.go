package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

func init() { register(newInfoCommand) }

func newInfoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "info PATH...",
		GroupID: groupTools,
		Short:   "Show how recordings are read",
		Long: `Info reads each recording to its end as 'keybeat run' would, and shows its format,
rate, length and start, the channels that are taken as ECG leads, its annotation
file and its flaws. It never shows a patient's name or date of birth.`,
		Example: "  keybeat info mitdb/100\n  keybeat info archive --json\n  keybeat info archive --skipped",
		Args:    cobra.MinimumNArgs(1),
	}
	flags := newReadFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print a JSON array with one object per record")
	flags.addJoinFlag(cmd)
	listSkipped := cmd.Flags().Bool("skipped", false, "list the files that may be recordings and are not read, each with the reason, in place of the records")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, _, err := flags.resolve()
		if err != nil {
			return err
		}
		if *listSkipped {
			skipped, err := archive.SkippedIn(args)
			if err != nil {
				return err
			}
			return printSkipped(cmd.OutOrStdout(), skipped, *asJSON)
		}
		records, skipped, err := archive.Gather(args, options.Join)
		if err != nil {
			return err
		}
		defer reportSkipped(cmd, args, skipped)
		return runInfo(cmd.Context(), cmd.OutOrStdout(), records, options.Reading(), options.Beats, *asJSON)
	}
	return cmd
}

func runInfo(ctx context.Context, out io.Writer, records []archive.Local, o recording.Options, beats string, asJSON bool) error {
	var surveys []recording.Survey
	var failures []string
	for i, record := range records {
		s := recording.NewSurvey(ctx, record.Name, record.Dir, record.Path, o, beats, record.Pieces...)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if surveys = append(surveys, s); s.Error != "" {
			failures = append(failures, s.Error)
		}
		if asJSON {
			continue
		}
		if i > 0 {
			fmt.Fprintln(out)
		}
		if err := printSurvey(out, s); err != nil {
			return err
		}
	}
	if asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		if err := encoder.Encode(surveys); err != nil {
			return err
		}
	}
	if len(failures) > 0 {
		return fmt.Errorf("%d of %d records cannot be read:\n  %s", len(failures), len(records), strings.Join(failures, "\n  "))
	}
	return nil
}

func printSurvey(out io.Writer, s recording.Survey) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s\n  file\t%s\n", s.Record, s.File)
	if s.Error == "" {
		length := time.Duration(s.Seconds * float64(time.Second)).Round(time.Millisecond)
		fmt.Fprintf(w, "  format\t%s\n  rate\t%g Hz\n  length\t%s (%d samples)\n", s.Format, s.Hz, length, s.Samples)
		if start := strings.TrimSpace(s.StartDate + " " + s.StartTime); start != "" {
			fmt.Fprintf(w, "  start\t%s\n", start)
		}
		if s.Annotations != "" {
			fmt.Fprintf(w, "  beats\t%d in %s\n", s.Beats, s.Annotations)
		} else {
			fmt.Fprintf(w, "  beats\tto be detected\n")
		}
	}
	for i, c := range s.Channels {
		facts := []string{fmt.Sprintf("%g Hz", c.Hz)}
		if c.Unit != "" {
			facts = append(facts, c.Unit)
		}
		if !c.Calibrated {
			facts = append(facts, "uncalibrated")
		}
		role := "channel"
		if c.Used {
			role = "lead"
		} else {
			facts = append(facts, "not used")
		}
		fmt.Fprintf(w, "  %s %d\t%s (%s)\n", role, i, c.Name, strings.Join(facts, ", "))
	}
	for _, p := range s.Pieces {
		fmt.Fprintf(w, "  piece\t%s (%.3f to %.3f s)\n", p.File, p.StartSeconds, p.StartSeconds+p.Seconds)
	}
	if s.Missing > 0 {
		fmt.Fprintf(w, "  missing\t%d samples in every lead\n", s.Missing)
	}
	for _, warning := range s.Warnings {
		fmt.Fprintf(w, "  warning\t%s\n", warning)
	}
	if s.Error != "" {
		fmt.Fprintf(w, "  error\t%s\n", s.Error)
	}
	return w.Flush()
}
