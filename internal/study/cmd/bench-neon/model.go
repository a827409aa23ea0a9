//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

// llvm is the folder of LLVM's programs.
type llvm string

func (l llvm) check() error {
	if _, err := exec.LookPath(filepath.Join(string(l), "llvm-mca")); err != nil {
		return fmt.Errorf("%w: install Debian's llvm-19, or give -llvm", err)
	}
	return nil
}

func (l llvm) run(ctx context.Context, program, input string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, filepath.Join(string(l), program), args...)
	var complaint strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", program, err, &complaint)
	}
	return output, nil
}

// cycles models each block that has a ten-thousandth of the instructions, and takes
// the few others to run at the same mean rate. No load misses the cache in the model,
// and no branch is mispredicted.
func (l llvm) cycles(ctx context.Context, core string, blocks []*block) (float64, error) {
	var cycles, modelled float64
	total := instructions(blocks)
	for _, b := range blocks {
		if b.instructions() < total/10000 {
			continue
		}
		each, err := l.blockCycles(ctx, core, b)
		if err != nil {
			return 0, err
		}
		cycles, modelled = cycles+float64(each*b.runs), modelled+b.instructions()
	}
	return cycles * total / modelled, nil
}

// blockCycles simulates a block that mostly loops, with its dependencies. Any other
// overlaps its neighbours, so it costs only what it takes of the busiest unit.
func (l llvm) blockCycles(ctx context.Context, core string, b *block) (float64, error) {
	var code strings.Builder
	for _, w := range b.words {
		fmt.Fprintln(&code, byte(w), byte(w>>8), byte(w>>16), byte(w>>24))
	}
	text, err := l.run(ctx, "llvm-mc", code.String(), "-triple=aarch64", "-mcpu="+core, "-disassemble")
	if err != nil {
		return 0, err
	}
	output, err := l.run(ctx, "llvm-mca", string(text), "-mtriple=aarch64", "-mcpu="+core, "-call-latency=1", "-json")
	if err != nil {
		return 0, err
	}
	var report struct {
		CodeRegions [1]struct {
			SummaryView struct{ BlockRThroughput, TotalCycles, Iterations float64 }
		}
	}
	err = json.Unmarshal(output, &report)
	summary := report.CodeRegions[0].SummaryView
	if b.repeats > b.runs/2 {
		return summary.TotalCycles / summary.Iterations, err
	}
	return summary.BlockRThroughput, err
}
