package cli

import (
	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/study/fetch"
)

func init() { register(newFetchCommand) }

func newFetchCommand() *cobra.Command {
	var config fetch.Config
	cmd := &cobra.Command{
		Use:     "fetch DATABASE DIR",
		GroupID: groupTools,
		Short:   "Download a PhysioNet database",
		Long: `Fetch downloads an open PhysioNet database, such as mitdb, svdb, qtdb or ltdb,
into DIR and checks each file against the database's SHA-256 list. Run it again
to resume or to repair. DATABASE means version 1.0.0; write NAME/VERSION for
another. Each database's page at physionet.org gives its licence and what to cite.
Of mitdb, the folder x_mitdb is left out: it holds excerpts of the 48 records.`,
		Example: "  keybeat fetch mitdb data/mitdb",
		Args:    cobra.ExactArgs(2),
	}
	cmd.Flags().StringVar(&config.BaseURL, "base-url", fetch.PhysioNet, "`URL` under which NAME/VERSION/SHA256SUMS.txt lies, for a mirror")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		config.Database, config.Dir = args[0], args[1]
		if err := config.Check(); err != nil {
			return program.Usage(err)
		}
		config.Progress = func(name string, done, total int) { cmd.PrintErrf("%d/%d %s\n", done, total, name) }
		summary, err := fetch.Database(cmd.Context(), config)
		for _, name := range summary.Replaced {
			cmd.PrintErrf("warning: %s differed from the database's and is kept as %[1]s.bak\n", name)
		}
		if err == nil {
			cmd.PrintErrf("%s: %d files downloaded and %d already there; all checksums are right\n", config.Dir, summary.Downloaded, summary.Present)
		}
		return err
	}
	return cmd
}
