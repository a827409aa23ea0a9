package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A keybeat is a program, and the folder of its results.
type keybeat struct{ program, out string }

func (k keybeat) run(ctx context.Context, input string, args ...string) (string, error) {
	var out, messages strings.Builder
	cmd := exec.CommandContext(ctx, k.program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &out, &messages
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &messages)
	}
	return out.String(), nil
}

func mitdb() string { return filepath.Join(refdata.Root(), "mitdb") }

func (k keybeat) analyse(ctx context.Context) error {
	_, err := k.run(ctx, "", "run", mitdb(), "--out", k.out)
	return err
}

const labelsHeader = "sample,label\n"

// review answers the program's own questions, in rounds.
func (k keybeat) review(ctx context.Context) error {
	return eachRecord(func(record string) error {
		const mitdbHz = 360
		beats, _, err := recording.Beats(os.DirFS(mitdb()), record+".hea", "atr", mitdbHz)
		if err != nil {
			return err
		}
		reference := map[string]ecg.Label{}
		for _, b := range beats {
			reference[strconv.FormatInt(b.Sample, 10)] = b.Label
		}
		dir := filepath.Join(k.out, record)
		for range labelsPerRecord / labelsPerRound {
			questions, err := k.run(ctx, "", "next", dir, "-n", strconv.Itoa(labelsPerRound))
			if err != nil {
				return err
			}
			answers := labelsHeader
			for _, row := range strings.Fields(questions)[1:] {
				sample, _, _ := strings.Cut(row, ",")
				answers += sample + "," + reference[sample].String() + "\n"
			}
			if _, err := k.run(ctx, answers, "label", dir, "-"); err != nil {
				return err
			}
		}
		meta, err := artifact.ReadMeta(dir)
		if err == nil && meta.Labels.Expert != labelsPerRecord {
			err = fmt.Errorf("%s has %d labels, not %d", dir, meta.Labels.Expert, labelsPerRecord)
		}
		return err
	})
}

// republish copies the results in from, less their tables, and has the program write those.
func (k keybeat) republish(ctx context.Context, from string) error {
	if err := errors.Join(os.RemoveAll(k.out), os.CopyFS(k.out, os.DirFS(from))); err != nil {
		return err
	}
	return eachRecord(func(record string) error {
		dir := filepath.Join(k.out, record)
		err := errors.Join(os.Remove(filepath.Join(dir, artifact.BeatsFile)), os.Remove(filepath.Join(dir, artifact.MastersFile)))
		if err == nil {
			_, err = k.run(ctx, labelsHeader, "label", dir, "-")
		}
		return err
	})
}

func eachRecord(do func(record string) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, record := range split.All() {
		group.Go(func() error { return do(record) })
	}
	return group.Wait()
}
