//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/peers"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// local measures run, next and label.
func (b bench) local(ctx context.Context) error {
	fmt.Println("| Command | Wall s | CPU s | Peak MiB |\n|---|--:|--:|--:|")
	costs := map[string]cost{}
	for _, r := range []struct{ out, title, cores, record, beats string }{
		{"short", "30 minutes", "0,1", filepath.Join(b.mitdb, "208"), pipeline.Detect},
		{"marked", "a day, beats from annotations", "0,1", b.path("day"), pipeline.Auto},
		{"two", "a day", "0,1", b.path("day"), pipeline.Detect},
		{"one", "a day, on one core", "0", b.path("day"), pipeline.Detect},
		{"long", "ten days", "0,1", b.path("ten"), pipeline.Detect},
	} {
		c, err := b.median(func() (cost, error) {
			if err := os.RemoveAll(b.path(r.out)); err != nil {
				return cost{}, err
			}
			c, _, err := measure("taskset", "-c", r.cores, b.program("keybeat"), "run", r.record, "--beats", r.beats, "--out", b.path(r.out))
			return c, err
		})
		if err != nil {
			return err
		}
		costs[r.out] = c
		printCost("`run`, "+r.title, c)
	}
	if err := b.round("a day", b.path("two/day")); err != nil {
		return err
	}
	if err := b.round("ten days", b.path("long/ten")); err != nil {
		return err
	}
	if err := b.stages(); err != nil {
		return err
	}

	faissSeconds, err := b.faiss(ctx)
	if err != nil {
		return err
	}
	fmt.Printf(`
| Ratio | |
|---|--:|
| FAISS's pass 1 of the day (%.0f s) ÷ Keybeat's whole day, CPU | %.1f |
| One core ÷ two, wall | %.2f |
| Ten days ÷ one, CPU | %.1f |
| Ten days ÷ one, wall | %.1f |
`, faissSeconds, faissSeconds/costs["two"].cpuSeconds, costs["one"].wallSeconds/costs["two"].wallSeconds,
		costs["long"].cpuSeconds/costs["two"].cpuSeconds, costs["long"].wallSeconds/costs["two"].wallSeconds)
	return nil
}

func (b bench) median(once func() (cost, error)) (cost, error) {
	costs, walls := make([]cost, b.repeats), make([]float64, b.repeats)
	for i := range costs {
		var err error
		if costs[i], err = once(); err != nil {
			return cost{}, err
		}
		walls[i] = costs[i].wallSeconds
	}
	return costs[slices.Index(walls, numeric.Median(slices.Clone(walls)))], nil
}

func printCost(title string, c cost) {
	fmt.Printf("| %s | %.2f | %.2f | %.0f |\n", title, c.wallSeconds, c.cpuSeconds, c.peakMiB)
}

// round measures next and label once the record has a full budget of labels.
// The answers are the suggestions, with every third made a V so that the
// method always has classes to tell apart.
func (b bench) round(title, dir string) error {
	var next, label cost
	for _, n := range []int{pipeline.Defaults().Budget - 5, 5} {
		var questions string
		var err error
		if next, questions, err = measure(b.program("keybeat"), "next", dir, "-n", fmt.Sprint(n)); err != nil {
			return err
		}
		answers := []byte("sample,label\n")
		for i, row := range strings.Fields(questions)[1:] {
			cells := strings.Split(row, ",")
			if i%3 == 0 {
				cells[3] = "V"
			}
			answers = fmt.Appendf(answers, "%s,%s\n", cells[0], cells[3])
		}
		if err := os.WriteFile(b.path("answers.csv"), answers, 0o666); err != nil {
			return err
		}
		if label, _, err = measure(b.program("keybeat"), "label", dir, b.path("answers.csv")); err != nil {
			return err
		}
	}
	printCost("`next`, "+title, next)
	printCost("`label`, "+title, label)
	return nil
}

// stages prints the times of the run on one core, where they add up.
func (b bench) stages() error {
	meta, err := artifact.ReadMeta(b.path("one/day"))
	if err != nil {
		return err
	}
	fmt.Println("\n| Stage of a day, on one core | s |\n|---|--:|")
	for _, stage := range []task.Stage{task.Prepare, task.Sweep, task.Masters, task.Finish} {
		fmt.Printf("| %s | %.2f |\n", stage, meta.StageSeconds[string(stage)])
	}
	return nil
}

// faiss returns the CPU time that FAISS needs for pass 1 of the day, from a
// sample of the very frames that the run swept.
func (b bench) faiss(ctx context.Context) (float64, error) {
	const sampledFrames = 24
	o := pipeline.Defaults()
	o.Beats, o.Suggest = pipeline.Detect, pipeline.None
	day, err := pipeline.Prepare(ctx, os.DirFS(b.dir), "day.hea", o, nil, nil)
	if err != nil {
		return 0, err
	}
	outcome, err := peers.FAISS.Sweep(ctx, peers.Sample(pipeline.Leading(day.Vectors, day.SweepDim), sampledFrames))
	return outcome.Seconds * float64(day.Vectors.Len()) / float64(o.Frame), err
}
