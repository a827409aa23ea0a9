//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/peers"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// runs are the commands of a turn. The ratios are of neighbours, which meet the machine in the same state.
func (b bench) runs() []run {
	return []run{
		{"short", "30 minutes", "0,1", filepath.Join(b.mitdb, "208"), pipeline.Detect},
		{"marked", "a day, beats from annotations", "0,1", b.path("day"), pipeline.Auto},
		{"long", "ten days", "0,1", b.path("ten"), pipeline.Detect},
		{"one", "a day, on one core", "0", b.path("day"), pipeline.Detect},
		{"two", "a day", "0,1", b.path("day"), pipeline.Detect},
	}
}

type run struct{ out, title, cores, record, beats string }

// A turn has the cost of each run, by its folder, and then that of "faiss".
type turn map[string]cost

// local measures run, next and label.
func (b bench) local(ctx context.Context) error {
	turns := make([]turn, b.repeats)
	for i := range turns {
		var err error
		if turns[i], err = b.turn(ctx); err != nil {
			return err
		}
	}
	median := func(of func(turn) float64) float64 {
		var values []float64
		for _, t := range turns {
			values = append(values, of(t))
		}
		return numeric.Median(values)
	}
	fmt.Println("| Command | Wall s | CPU s | Peak MiB |\n|---|--:|--:|--:|")
	for _, r := range b.runs() {
		printCost("`run`, "+r.title, cost{
			wallSeconds: median(func(t turn) float64 { return t[r.out].wallSeconds }),
			cpuSeconds:  median(func(t turn) float64 { return t[r.out].cpuSeconds }),
			peakMiB:     median(func(t turn) float64 { return t[r.out].peakMiB }),
		})
	}
	if err := errors.Join(b.round("a day", b.path("two/day")), b.round("ten days", b.path("long/ten"))); err != nil {
		return err
	}
	cpu := func(a, b string) float64 {
		return median(func(t turn) float64 { return t[a].cpuSeconds / t[b].cpuSeconds })
	}
	wall := func(a, b string) float64 {
		return median(func(t turn) float64 { return t[a].wallSeconds / t[b].wallSeconds })
	}
	fmt.Printf(`
| Ratio | |
|---|--:|
| FAISS's pass 1 of the day (%.0f s) ÷ Keybeat's whole day, CPU | %.1f |
| One core ÷ two, wall | %.2f |
| Ten days ÷ one, CPU | %.1f |
| Ten days ÷ one, wall | %.1f |
`, median(func(t turn) float64 { return t["faiss"].cpuSeconds }), cpu("faiss", "two"), wall("one", "two"), cpu("long", "two"), wall("long", "two"))
	return b.stages()
}

func (b bench) turn(ctx context.Context) (turn, error) {
	t := turn{}
	for _, r := range b.runs() {
		err := os.RemoveAll(b.path(r.out))
		if err == nil {
			syscall.Sync() // or this run would wait for the disk to finish with the one before
			t[r.out], _, err = measure("taskset", "-c", r.cores, b.program("keybeat"), "run", r.record, "--beats", r.beats, "--out", b.path(r.out))
		}
		if err != nil {
			return nil, err
		}
	}
	seconds, err := b.faiss(ctx)
	t["faiss"] = cost{cpuSeconds: seconds}
	return t, err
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
