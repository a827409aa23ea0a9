package cli

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/program"
)

func init() { register(newFeaturesCommand) }

func newFeaturesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "features RECORD",
		GroupID: groupTools,
		Short:   "Print a record's feature vectors as CSV",
		Long: `Features prints one row per beat: its sample, then the features that the method
clusters. 'keybeat sweep' on this table gives the key-beats of 'keybeat run'.`,
		Example: "  keybeat features mitdb/208 --method kiranyaz > 208.csv",
		Args:    cobra.ExactArgs(1),
	}
	flags := newInputFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, _, err := flags.resolve()
		if err != nil {
			return err
		}
		return runFeatures(cmd, args[0], options)
	}
	return cmd
}

func runFeatures(cmd *cobra.Command, path string, options pipeline.Options) error {
	records, err := archive.Resolve([]string{path})
	if err != nil {
		return err
	}
	if len(records) != 1 {
		return program.Usage(fmt.Errorf("%s holds %d records: name one", path, len(records)))
	}
	options.Suggest = pipeline.None
	p, err := pipeline.Prepare(cmd.Context(), os.DirFS(records[0].Dir), records[0].Path, options, nil, nil)
	if err != nil {
		return err
	}
	for _, warning := range p.Warnings {
		cmd.PrintErrln("warning:", warning)
	}

	out := bufio.NewWriter(cmd.OutOrStdout())
	fmt.Fprintf(out, "sample,%s\n", strings.Join(p.Columns[:p.SweepDim], ","))
	var row []byte
	for i, sample := range p.Timeline.Beats {
		row = strconv.AppendInt(row[:0], sample, 10)
		for _, x := range p.Vectors.Row(i)[:p.SweepDim] {
			row = strconv.AppendFloat(append(row, ','), float64(x), 'g', -1, 32)
		}
		fmt.Fprintf(out, "%s\n", row)
	}
	return out.Flush()
}
