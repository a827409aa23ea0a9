package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/local"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func init() { register(newDemoCommand) }

var demoRecords = []struct {
	name   string
	hz     float64
	rhythm synth.Rhythm
}{
	{"synthetic-atrial", 128, synth.Rhythm{Seconds: 1800, PerMinute: 84, S: 0.08, V: 0.005}},
	{"synthetic-mixed", 250, synth.Rhythm{Seconds: 7200, PerMinute: 72, S: 0.03, V: 0.05, F: 0.01}},
	{"synthetic-ventricular", 360, synth.Rhythm{Seconds: 1800, PerMinute: 64, S: 0.005, V: 0.14, F: 0.02}},
}

func newDemoCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:     "demo",
		GroupID: groupLocal,
		Short:   "Synthesise a small archive and run it",
		Long: `Demo writes three synthetic recordings, with their true labels, to DIR/archive,
and their results to DIR. The recordings are the same each time, and labels
that you have given are kept.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runDemo(cmd, out) },
	}
	cmd.Flags().StringVar(&out, "out", "demo", "`folder` for the archive and the results")
	return cmd
}

func runDemo(cmd *cobra.Command, out string) error {
	dir := filepath.Join(out, "archive")
	var paths []string
	for i, r := range demoRecords {
		if err := r.rhythm.Spec(uint64(i+1), r.hz).Write(dir, r.name); err != nil {
			return fmt.Errorf("writing the synthetic archive: %w; choose another folder with --out", err)
		}
		paths = append(paths, filepath.Join(dir, r.name))
	}
	records, err := archive.Resolve(paths)
	if err != nil {
		return err
	}
	rows, err := runLocally(cmd, local.Config{Records: records, Out: out, Options: pipeline.Defaults()})
	if err != nil {
		return err
	}
	if err := reportRows(cmd, out, rows); err != nil {
		suggestReview(cmd, out, rows)
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), `
Next, read and sign the results in your browser:  %[1]s review %[2]s
Or score the method against the true labels:      %[1]s evaluate %[3]s
`, shellPath(os.Args[0]), shellPath(out), shellPath(dir))
	return err
}
