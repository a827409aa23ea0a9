//go:build unix

// Command bench-peers times the sweep on the day record's frames beside FAISS
// and scikit-learn, and pass 2 at two lengths. It prints the table of docs/kernel.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/dayrecord"
	"github.com/keybeat/keybeat/internal/study/peers"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
	"github.com/keybeat/keybeat/pkg/numeric"
)

func main() {
	frames := flag.Int("frames", peers.Frames, "frames to sweep, spread over the day")
	methods := flag.String("methods", strings.Join(peers.Methods, ","), "whose features to sweep")
	flag.Parse()
	log.SetFlags(0)
	if *frames < 1 {
		log.Fatal("-frames must be at least 1")
	}
	// An interrupt ends the peers and removes the day record.
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if err := run(ctx, strings.Split(*methods, ","), *frames); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, methods []string, frames int) error {
	dir, err := os.MkdirTemp("", "keybeat-peers")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := dayrecord.Write(filepath.Join(refdata.Root(), "mitdb"), dir, "day", 1); err != nil {
		return err
	}
	fmt.Println("| Features | Work | Program | CPU ms | Times FAISS | Index ÷ scikit-learn's | The same, emptied runs kept | Ten days ÷ one |\n|---|---|---|--:|--:|--:|--:|--:|")
	for _, method := range methods {
		if !slices.Contains(peers.Methods, method) {
			return fmt.Errorf("-methods names %q: use %s", method, strings.Join(peers.Methods, " or "))
		}
		points, err := peers.Points(ctx, os.DirFS(dir), "day.hea", method)
		if err != nil {
			return err
		}
		features := fmt.Sprintf("%s, %d", method, points.Dim)
		if err := compare(ctx, features, peers.Sample(points, frames)); err != nil {
			return err
		}
		if err := grow(ctx, features, method, points); err != nil {
			return err
		}
	}
	return nil
}

// grow prints a row for pass 2 on as many beats as one day and ten days have
// key-beats. It works in shards, so that their set-up counts.
func grow(ctx context.Context, features, method string, points ecg.Vectors) error {
	const shardsPerDay = 4
	o := pipeline.Defaults()
	o.Method = method
	kernel, err := kmeans.DefaultKernel()
	if err != nil {
		return err
	}
	var times []time.Duration
	for _, days := range []int{1, 10} {
		keys, started := peers.Thin(points, days*peers.KeysPerDay), cpuTime()
		for shard := range days * shardsPerDay {
			if _, err := pipeline.SweepKeys(ctx, keys, shard, days*shardsPerDay, o); err != nil {
				return err
			}
		}
		spent := cpuTime() - started
		times = append(times, spent)
		fmt.Printf("| %s | pass 2, %d points, K ≤ %d | Keybeat, %s | %d | | | | %.1f |\n", features, keys.Len(),
			slices.Max(pipeline.MasterKs(o)), kernel, spent.Milliseconds(), spent.Seconds()/times[0].Seconds())
	}
	return nil
}

// compare prints a row for each peer and each kernel. FAISS and the kernels take
// turns, so that a ratio is of two times measured close together.
func compare(ctx context.Context, features string, sample []ecg.Vectors) error {
	const rounds = 3
	sklearn, err := peers.ScikitLearn.Sweep(ctx, sample)
	if err != nil {
		return err
	}
	var faiss []peers.Outcome
	ours := map[kmeans.Kernel][]peers.Outcome{}
	for range rounds {
		outcome, err := peers.FAISS.Sweep(ctx, sample)
		if err != nil {
			return err
		}
		faiss = append(faiss, outcome)
		for _, kernel := range kmeans.Kernels() {
			if outcome, err = sweep(ctx, kernel, sample); err != nil {
				return err
			}
			ours[kernel] = append(ours[kernel], outcome)
		}
	}
	row := func(program string, outcomes []peers.Outcome, indexes string) {
		var times, ratios []float64
		for i, outcome := range outcomes {
			times, ratios = append(times, 1000*outcome.Seconds), append(ratios, faiss[i].Seconds/outcome.Seconds)
		}
		fmt.Printf("| %s | a frame | %s | %.1f | %.1f | %s | |\n", features, program, numeric.Median(times), numeric.Median(ratios), indexes)
	}
	row(fmt.Sprintf("FAISS %s, %s", faiss[0].Version, faiss[0].BLAS), faiss, "|")
	row(fmt.Sprintf("scikit-learn %s, %s", sklearn.Version, sklearn.BLAS), []peers.Outcome{sklearn}, "|")
	for _, kernel := range kmeans.Kernels() {
		found := ours[kernel][0].Indexes
		row("Keybeat, "+string(kernel), ours[kernel], fmt.Sprintf("%.3f | %.3f", meanRatio(found, sklearn.Indexes), meanRatio(found, sklearn.IndexesOfAll)))
	}
	return nil
}

// sweep goes over the sample again and again until it has a second to measure.
func sweep(ctx context.Context, kernel kmeans.Kernel, sample []ecg.Vectors) (peers.Outcome, error) {
	o := pipeline.Defaults()
	outcome := peers.Outcome{Indexes: make([]float64, len(sample))}
	started, swept := cpuTime(), 0
	for ; cpuTime()-started < time.Second; swept += len(sample) {
		for i, frame := range sample {
			best, err := kmeans.Sweep(ctx, frame, kmeans.Options{Ks: kmeans.Range(o.KMin, o.KMax), Runs: o.Runs, Seed: o.Seed, Frame: int64(i), Kernel: kernel})
			if err != nil {
				return outcome, err
			}
			outcome.Indexes[i] = best.Index
		}
	}
	outcome.Seconds = (cpuTime() - started).Seconds() / float64(swept)
	return outcome, nil
}

// cpuTime returns the user and system time of this process, which counts the
// garbage collector's threads too.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// meanRatio returns the geometric mean of a over b.
func meanRatio(a, b []float64) float64 {
	var logs float64
	for i := range a {
		logs += math.Log(a[i] / b[i])
	}
	return math.Exp(logs / float64(len(a)))
}
