//go:build linux

// Command bench-neon estimates the speed of the sweep on arm64 without such a machine.
// It counts the instructions of one frame under qemu-user, and has llvm-mca model
// their cycles. It prints the table of docs/kernel.md.
package main

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/study/dayrecord"
	"github.com/keybeat/keybeat/internal/study/peers"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

// cores are llvm-mca's names for the processors that it models.
var cores = []string{"neoverse-n1", "neoverse-v2", "apple-m1"}

func main() {
	defaults := pipeline.Defaults()
	o := kmeans.Options{Ks: kmeans.Range(defaults.KMin, defaults.KMax), Seed: defaults.Seed}
	flag.IntVar(&o.Runs, "runs", 2, "runs for each K that are traced, at least 2; the figures are scaled to those of a whole frame")
	tools := flag.String("llvm", "/usr/lib/llvm-19/bin", "`folder` of llvm-mc and llvm-mca, of version 17 or later")
	flag.Parse()
	log.SetFlags(0)
	if o.Runs < 2 {
		log.Fatal("-runs must be at least 2")
	}
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if err := run(ctx, llvm(*tools), o); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, tools llvm, o kmeans.Options) error {
	if err := tools.check(); err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "keybeat-neon")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	program := filepath.Join(dir, "sweep")
	build := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/keybeat/keybeat/internal/study/cmd/bench-neon/sweep")
	build.Env, build.Stderr = append(os.Environ(), "GOARCH=arm64"), os.Stderr
	if err := errors.Join(build.Run(), dayrecord.Write(filepath.Join(refdata.Root(), "mitdb"), dir, "day", 1)); err != nil {
		return err
	}
	points, err := peers.Points(ctx, os.DirFS(dir), "day.hea", pipeline.Adaptive)
	if err != nil {
		return err
	}

	fmt.Printf("| Kernel | Instructions, millions | Estimated cycles, millions: %s |\n|---|--:|%s\n", strings.Join(cores, " | "), strings.Repeat("--:|", len(cores)))
	var rows [2][]float64
	for i, kernel := range []kmeans.Kernel{kmeans.Go, kmeans.NEON} {
		o.Kernel = kernel
		if rows[i], err = wholeFrame(ctx, tools, program, peers.Sample(points, 1)[0], o); err != nil {
			return err
		}
		printRow("`"+string(kernel)+"`", rows[i], func(int) float64 { return 1e6 })
	}
	printRow("`go` ÷ `neon`", rows[0], func(column int) float64 { return rows[1][column] })
	return nil
}

func printRow(title string, values []float64, unit func(column int) float64) {
	fmt.Printf("| %s |", title)
	for column, value := range values {
		fmt.Printf(" %.1f |", value/unit(column))
	}
	fmt.Println()
}

// wholeFrame extends the line through two measurements to the default number of
// runs, since tracing them all takes the Go kernel half an hour.
func wholeFrame(ctx context.Context, tools llvm, program string, frame ecg.Vectors, o kmeans.Options) ([]float64, error) {
	row, err := measure(ctx, tools, program, frame, o)
	if err != nil {
		return nil, err
	}
	scale := float64(pipeline.Defaults().Runs-1) / float64(o.Runs-1)
	o.Runs = 1
	single, err := measure(ctx, tools, program, frame, o)
	for i, x := range single {
		row[i] = x + float64((row[i]-x)*scale)
	}
	return row, err
}

// measure returns the instructions of the program, and then its cycles on each core.
func measure(ctx context.Context, tools llvm, program string, frame ecg.Vectors, o kmeans.Options) ([]float64, error) {
	var input bytes.Buffer
	out := gob.NewEncoder(&input)
	if err := errors.Join(out.Encode(frame), out.Encode(o)); err != nil {
		return nil, err
	}
	blocks, got, err := trace(ctx, program, &input)
	if err != nil {
		return nil, err
	}
	o.Kernel = ""
	if want, err := kmeans.Sweep(ctx, frame, o); err != nil || got != fmt.Sprint(want) {
		return nil, errors.Join(err, fmt.Errorf("arm64 gives %s, and this machine %v", got, want))
	}
	row := []float64{instructions(blocks)}
	for _, core := range cores {
		cycles, err := tools.cycles(ctx, core, blocks)
		if err != nil {
			return nil, err
		}
		row = append(row, cycles)
	}
	return row, nil
}
