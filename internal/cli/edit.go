package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/labelfile"
	"github.com/keybeat/keybeat/internal/reading/result"
)

func init() { register(newEditCommand) }

func newEditCommand() *cobra.Command {
	var dryRun bool
	cmd := &cobra.Command{
		Use:     "edit DIR/RECORD FILE.csv",
		GroupID: groupLocal,
		Short:   "Correct beats, mark and check episodes, and add notes",
		Long: `Edit applies the rows of FILE.csv ("-" for standard input) in order, and rewrites
the tables and the report. The columns are action,start_s,end_s,value, with times
in seconds from the start of the recording. If any row is wrong, none is applied.

  add          start      a label    a beat that the detector missed
  remove       start                 the detection within 75 ms is no beat
  move         start,end             the beat at start belongs at end
  relabel      start,end  N, or S>N  every beat in the span, or those of one class
  label        start      a label    one beat, which the model also learns from
  withdraw     start                 the beat takes the model's label again
  mark         start,end  a kind     an episode that was missed; or "readable"
  confirm      start,end  a kind     each episode of the kind that the span touches
  reject       start,end  a kind     the same; it stays listed, and counts in no figure
  note         start,end  text       a comment, with its strip, in the report
  remove_note  start

The kinds are those of episodes.csv: af, atrial_flutter, vf, v_run, s_run, pause,
av_block, paced, tachycardia, bradycardia and unreadable. Confirm and reject also
take lowest_rate, highest_rate and longest_rr. 'keybeat undo' takes a file back.`,
		Example: `  printf 'action,start_s,end_s,value\nmark,600,900,af\nremove,1012.4,,\n' > edits.csv
  keybeat edit results/208 edits.csv --reviewer 'night shift'`,
		Args: cobra.ExactArgs(2),
	}
	reviewer := addReviewerFlag(cmd)
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "check the file and show where it would overwrite another reader, but change nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in, name, err := openInput(cmd, args[1])
		if err != nil {
			return err
		}
		defer in.Close()
		requests, err := labelfile.ReadEdits(in, name)
		if err != nil {
			return fmt.Errorf("%w; nothing was changed", err)
		}
		if len(requests) == 0 {
			cmd.PrintErrf("warning: %s has a header but no rows\n", name)
		}
		err = runEdit(cmd, args[0], result.Edit{Who: reviewerOrLogin(*reviewer), Requests: requests}, dryRun)
		if errors.As(err, new(draft.Refusal)) {
			return fmt.Errorf("%s: %w; nothing was changed", name, err)
		}
		return err
	}
	return cmd
}

func runEdit(cmd *cobra.Command, dir string, e result.Edit, dryRun bool) error {
	folder, err := result.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	e.Approve = func(draft.Outcome) bool { return !dryRun }
	outcome, err := folder.Edit(e)
	if err != nil {
		return err
	}
	for _, warning := range outcome.Warnings {
		cmd.PrintErrf("warning: %s\n", warning)
	}
	printOverwrites(cmd, folder, outcome)
	if dryRun {
		cmd.PrintErrf("%s: the file can be applied; nothing was changed\n", folder.Meta.Record)
		return nil
	}
	if err := folder.Publish(); err != nil {
		return fmt.Errorf("the change is saved, but the tables and the report are not rewritten: %w; mend that and run 'keybeat next %s -n 0', but not this command again", err, dir)
	}
	for _, what := range outcome.Undone {
		cmd.PrintErrf("undone: %s\n", what)
	}
	saved := "saved as " + outcome.ID
	if outcome.Empty() {
		saved = "nothing to change"
	}
	r := folder.Reading()
	cmd.PrintErrf("%s: %s; %d of %d findings unchecked\n", folder.Meta.Record, saved, len(r.Rhythm().Unchecked()), len(r.Rhythm().Findings))
	if s := artifact.SignatureOf(r); s != nil && s.ChangedSince {
		cmd.PrintErrf("warning: the reading has changed since %q signed it: sign it again\n", s.Who)
	}
	return nil
}

// printOverwrites tells where a change contradicts another reader.
func printOverwrites(cmd *cobra.Command, folder *result.Folder, outcome draft.Outcome) {
	const printed = 10
	for _, d := range outcome.Overwrites[:min(len(outcome.Overwrites), printed)] {
		cmd.PrintErrf("warning: at %.3f s, %q said %s and this says %s\n", folder.Timeline.Seconds(d.Sample), d.Earlier.Entry.Who, d.Earlier.Says, d.Later.Says)
	}
	if rest := len(outcome.Overwrites) - printed; rest > 0 {
		cmd.PrintErrf("warning: it disagrees with another reader in %d more places\n", rest)
	}
}
