package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/result"
)

func init() { register(newSignCommand) }

func newSignCommand() *cobra.Command {
	var s result.Signing
	cmd := &cobra.Command{
		Use:     "sign DIR/RECORD --reviewer NAME",
		GroupID: groupLocal,
		Short:   "Sign the reading of a record",
		Long: `Sign logs a name, the time, a conclusion and a digest of the reading as it is now.
Only then is the record called reviewed. Any later edit, or a rerun that gives
another reading, shows it as changed since it was signed.

Each episode of an urgent finding must first be confirmed or rejected, in
'keybeat review' or with 'keybeat edit'.`,
		Example: "  keybeat sign results/208 --reviewer 'night shift' --conclusion 'Frequent ventricular ectopy.'",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if strings.TrimSpace(s.Who) == "" {
				return program.Usage(errors.New("--reviewer is required: give the name to sign with"))
			}
			return runSign(cmd, args[0], s)
		},
	}
	cmd.Flags().StringVar(&s.Who, "reviewer", "", "`name` to sign with")
	cmd.Flags().StringVar(&s.Conclusion, "conclusion", "", "`text` for the first page of the report")
	cmd.Flags().BoolVar(&s.Force, "force", false, "sign although urgent findings are unchecked; the report then says so")
	return cmd
}

func runSign(cmd *cobra.Command, dir string, s result.Signing) error {
	folder, err := result.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Sign(s); errors.As(err, new(draft.Unchecked)) {
		return fmt.Errorf("%s is not signed, as %w. Confirm or reject them in 'keybeat review' or with 'keybeat edit', or give --force", dir, err)
	} else if err != nil {
		return fmt.Errorf("%s is not signed: %w", dir, err)
	}
	if err := folder.Publish(); err != nil {
		return fmt.Errorf("the signature is saved, but the report is not rewritten: %w; run the command again", err)
	}
	cmd.PrintErrf("%s: signed by %q, digest %s; see %s\n", folder.Meta.Record, s.Who, folder.Reading().Digest(), filepath.Join(dir, artifact.ReportFile))
	return nil
}
