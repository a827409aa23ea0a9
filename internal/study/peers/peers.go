// Package peers times the sweep of pass 1 in other K-means libraries, for the
// benchmarks. It needs a Python with FAISS and scikit-learn: $KEYBEAT_PYTHON, or
// /usr/bin/python3 with Debian's python3-faiss and python3-sklearn.
package peers

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

//go:embed peers.py
var script string

// A Peer is a library, by the name of its Python module.
type Peer string

// The peers. FAISS does 11 iterations a run; scikit-learn runs to convergence.
const (
	FAISS       Peer = "faiss"
	ScikitLearn Peer = "sklearn"
)

// An Outcome is what a peer made of some frames.
type Outcome struct {
	Version, BLAS string
	// Seconds is the mean CPU time of a frame's sweep, on one thread.
	Seconds float64
	// Indexes holds each frame's least validity index, and IndexesOfAll the
	// same if runs in which a cluster fell empty count too. FAISS gives zeros.
	Indexes, IndexesOfAll []float64
}

// Sweep runs pass 1, with the default options, on each frame of the sample. The
// peer gets the OpenBLAS kernel that serves it best in short trials, because
// an OpenBLAS older than the processor picks a slow one by itself.
func (p Peer) Sweep(ctx context.Context, sample []ecg.Vectors) (Outcome, error) {
	const trials, trialRuns = 3, 10
	var fastest string
	var least float64
	var failure error
	for _, core := range slices.Repeat(coreTypes(), trials) {
		trial, err := p.run(ctx, core, sample[:1], trialRuns)
		if err != nil {
			failure = err
		} else if least == 0 || trial.Seconds < least {
			fastest, least = core, trial.Seconds
		}
	}
	if least == 0 {
		return Outcome{}, failure
	}
	return p.run(ctx, fastest, sample, pipeline.Defaults().Runs)
}

// coreTypes returns the values of OPENBLAS_CORETYPE to try; "" lets it choose.
func coreTypes() []string {
	switch {
	case cpu.X86.HasAVX512VL:
		return []string{"Haswell", "SkylakeX"}
	case cpu.X86.HasAVX2:
		return []string{"Haswell"}
	}
	return []string{""}
}

func (p Peer) run(ctx context.Context, core string, sample []ecg.Vectors, runs int) (Outcome, error) {
	o := pipeline.Defaults()
	request, err := json.Marshal(map[string]any{"peer": p, "frames": sample, "ks": kmeans.Range(o.KMin, o.KMax), "runs": runs})
	if err != nil {
		return Outcome{}, err
	}
	python := cmp.Or(os.Getenv("KEYBEAT_PYTHON"), "/usr/bin/python3")
	cmd := exec.CommandContext(ctx, python, "-c", script)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	if core != "" {
		cmd.Env = append(cmd.Env, "OPENBLAS_CORETYPE="+core)
	}
	var complaint bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(request), &complaint
	answer, err := cmd.Output()
	if err != nil {
		return Outcome{}, fmt.Errorf("running %s in %s: %w\n%sinstall python3-faiss and python3-sklearn, or set KEYBEAT_PYTHON to a Python that has them",
			p, python, err, &complaint)
	}
	var outcome Outcome
	err = json.Unmarshal(answer, &outcome)
	return outcome, err
}
