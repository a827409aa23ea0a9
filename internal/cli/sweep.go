package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/reading/labelfile"
	"github.com/keybeat/keybeat/pkg/frames"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func init() { register(newSweepCommand) }

func newSweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sweep FILE.csv",
		GroupID: groupTools,
		Short:   "Run pass 1 on a table of features",
		Long: `Sweep reads a table such as 'keybeat features' prints ("-" for standard input):
a sample column, and one column per feature. For each frame, numbered from 0, it
prints the best K, its validity index, and the samples of its key-beats with
spaces between them.`,
		Example: "  keybeat features mitdb/208 --method kiranyaz | keybeat sweep -",
		Args:    cobra.ExactArgs(1),
	}
	flags := &optionFlags{options: pipeline.Defaults()}
	flags.addSweepFlags(cmd)
	workers := addWorkersFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, _, err := flags.resolve()
		if err != nil {
			return err
		}
		return runSweep(cmd, args[0], options, int(*workers))
	}
	return cmd
}

func runSweep(cmd *cobra.Command, file string, options pipeline.Options, workers int) error {
	in, name, err := openInput(cmd, file)
	if err != nil {
		return err
	}
	defer in.Close()
	samples, points, err := labelfile.ReadFeatures(in, name)
	if err != nil {
		return err
	}

	all := frames.Split(len(samples), options.Frame)
	results := make([]kmeans.Result, len(all))
	group, ctx := errgroup.WithContext(cmd.Context())
	group.SetLimit(cmp.Or(workers, runtime.GOMAXPROCS(0)))
	for number, frame := range all {
		group.Go(func() (err error) {
			results[number], err = pipeline.SweepFrame(ctx, points.Slice(frame.Start, frame.End), number, options)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}

	out := bufio.NewWriter(cmd.OutOrStdout())
	fmt.Fprintln(out, "frame,k,cvi,key_samples")
	for number, best := range results {
		keys := make([]string, len(best.Keys))
		for i, row := range best.Keys {
			keys[i] = strconv.FormatInt(samples[all[number].Start+row], 10)
		}
		fmt.Fprintf(out, "%d,%d,%.9g,%s\n", number, best.K, best.Index, strings.Join(keys, " "))
	}
	return out.Flush()
}
