package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/export"
	"github.com/keybeat/keybeat/internal/reading/result"
)

func init() { register(newExportCommand) }

func newExportCommand() *cobra.Command {
	var o export.Options
	cmd := &cobra.Command{
		Use:     "export DIR/RECORD --format edf|wfdb",
		GroupID: groupLocal,
		Short:   "Write a record's signal, beats and episodes as EDF+ or WFDB",
		Long: `Export writes the leads that were analysed, with the beats, episodes and notes as
they stand now, for programs such as EDFbrowser, MNE and wfdb-python. The files
say whether the record is signed. It needs only the record's folder, and prints
the path of each file, the one to open first.

The files go to DIR/RECORD/export unless you give --out. They replace an earlier
export of the same recording, and never the recording itself.`,
		Example: `  keybeat export results/208 --format edf
  keybeat export results/208 --format wfdb --out exports`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.Check(); err != nil {
				return program.Usage(err)
			}
			return runExport(cmd, args[0], o)
		},
	}
	cmd.Flags().StringVar(&o.Format, "format", "", "`name` of the format: edf for EDF+, or wfdb")
	cmd.Flags().StringVar(&o.Out, "out", "", "`folder` for the files, or the path of the .edf or .hea file (default DIR/RECORD/export)")
	cmd.Flags().BoolVar(&o.Force, "force", false, "replace files that are no earlier export of this recording")
	return cmd
}

func runExport(cmd *cobra.Command, dir string, o export.Options) error {
	folder, err := result.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	done, err := export.Write(cmd.Context(), dir, folder.Reading(), o)
	if err != nil && cmd.Context().Err() != nil {
		return errors.New("stopped; nothing was exported")
	} else if err != nil {
		return err
	}
	for _, warning := range done.Warnings {
		cmd.PrintErrf("warning: %s: %s\n", folder.Meta.Record, warning)
	}
	cmd.PrintErrf("%s (%s): exported, for research use only\n", folder.Meta.Record, done.Status)
	_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(done.Files, "\n"))
	return err
}
