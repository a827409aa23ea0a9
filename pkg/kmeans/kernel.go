package kmeans

import (
	"fmt"
	"os"
	"strings"
	"sync"
)

// A Kernel names an implementation of the inner loops. All give the same
// results, bit for bit.
type Kernel string

// The kernels, fastest first.
const (
	AVX512 Kernel = "avx512" // needs the F, BW, DQ, VL and VNNI extensions
	AVX2   Kernel = "avx2"
	NEON   Kernel = "neon" // on arm64
	Go     Kernel = "go"
)

const kernelVariable = "KEYBEAT_KERNEL"

// loops are a kernel's inner loops. The Go kernel's say what each must do.
type loops struct {
	name Kernel
	// crosses is true if the processor scores faster with state.crossed.
	crosses bool

	gather func(s *state)
	score  func(s *state)
	begin  func(s *state, table, starts []int32)
	assign func(s *state) int
	rank   func(s *state) int
	expire func(s *state) int
	tally  func(s *state, clusters []int32)
	move   func(s *state, moves int) uint64
	centre func(s *state, changed uint64) int
	weigh  func(s *state, n int) int32

	distances func(dst []float64, point []float32, columns []float64)
}

var supported = append(vectorLoops(), &loops{Go, false, gatherGo, scoreGo, beginGo, assignGo, rankGo, expireGo, tallyGo, moveGo, centreGo, weighGo, distancesGo})

// Kernels returns the kernels that this program can run on this processor,
// fastest first.
func Kernels() []Kernel {
	var names []Kernel
	for _, l := range supported {
		names = append(names, l.name)
	}
	return names
}

// DefaultKernel returns the kernel that Sweep uses when Options names none: the
// fastest, or the one in the environment variable KEYBEAT_KERNEL, which is read
// once. It is an error if that one is not among Kernels.
func DefaultKernel() (Kernel, error) {
	l, err := defaultLoops()
	if err != nil {
		return "", err
	}
	return l.name, nil
}

var defaultLoops = sync.OnceValues(environmentLoops)

func environmentLoops() (*loops, error) {
	name := os.Getenv(kernelVariable)
	if name == "" {
		return supported[0], nil
	}
	l, err := Kernel(name).loops()
	if err != nil {
		return nil, fmt.Errorf("%s: %w, or unset the variable", kernelVariable, err)
	}
	return l, nil
}

func (k Kernel) loops() (*loops, error) {
	var names []string
	for _, l := range supported {
		if l.name == k {
			return l, nil
		}
		names = append(names, string(l.name))
	}
	problem := "is unknown"
	if k == AVX512 || k == AVX2 || k == NEON {
		problem = "is not supported by this processor or build"
	}
	return nil, fmt.Errorf("kernel %q %s: use %s", string(k), problem, strings.Join(names, " or "))
}
