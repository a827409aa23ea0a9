package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/local"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/study/synth"
)

func init() { register(newDemoCommand) }

type demoRecord struct {
	name string
	spec synth.Spec
}

// demoRecords returns a record with nothing urgent, one with an episode of each common
// kind, and one with much ventricular ectopy. A record that changes needs a new seed:
// if it kept most of its beats, it would pass for the earlier one and take its labels.
func demoRecords() []demoRecord {
	const minute = 60
	return []demoRecord{
		{"synthetic-atrial", synth.Rhythm{Seconds: 30 * minute, PerMinute: 84, S: 0.11, V: 0.002}.Spec(4, 128)},
		{"synthetic-mixed", synth.Rhythm{Seconds: 120 * minute, PerMinute: 72, S: 0.02, V: 0.02, F: 0.005}.Spec(5, 250).
			Fibrillate(20*minute, 12*minute).VentricularRun(50*minute, 8, 165).Pause(75*minute, 3.2).Shake(100*minute, 15)},
		{"synthetic-ventricular", synth.Rhythm{Seconds: 30 * minute, PerMinute: 64, S: 0.005, V: 0.14, F: 0.02}.Spec(3, 360)},
	}
}

func newDemoCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:     "demo",
		GroupID: groupLocal,
		Short:   "Synthesise a small archive and run it",
		Long: `Demo writes three synthetic recordings, with their true labels, to DIR/archive,
and their results to DIR. The record synthetic-mixed has atrial fibrillation, a
run of ventricular tachycardia, a pause and a stretch of noise to find.

One release writes the same recordings each time, and keeps the labels that you
have given. If you have labelled a recording that another release made
differently, demo says so and changes nothing: choose another --out.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runDemo(cmd, out) },
	}
	cmd.Flags().StringVar(&out, "out", "demo", "`folder` for the archive and the results")
	return cmd
}

func runDemo(cmd *cobra.Command, out string) error {
	dir, demo := filepath.Join(out, "archive"), demoRecords()
	for _, r := range demo {
		if r.replacesLabelled(dir, out) {
			return fmt.Errorf("%s holds expert labels for a different recording of the same name, as from the demo of another release; nothing was changed: choose another --out, or move %s away", filepath.Join(out, r.name), out)
		}
	}
	var paths []string
	for _, r := range demo {
		if err := r.spec.Write(dir, r.name); err != nil {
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

// replacesLabelled reports whether writing r to dir would replace another recording, whose
// results in out have labels. The run would keep those, but the recording would be gone by then.
func (r demoRecord) replacesLabelled(dir, out string) bool {
	if log, err := labellog.Read(filepath.Join(out, r.name)); err == nil && len(log.Entries) == 0 {
		return false
	}
	was, errWas := os.ReadFile(filepath.Join(dir, r.name+".atr"))
	is, errIs := r.spec.Reference()
	return errWas == nil && errIs == nil && !bytes.Equal(was, is)
}
