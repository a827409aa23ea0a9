package delgado

import (
	"context"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/dtw"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// maxRepresentatives bounds the time of preclustering and the memory of
// k-medians (64 MiB), both of which grow with its square.
const maxRepresentatives = 4096

// maxAmplitude clips scaled traces, so that an artefact of any size leaves
// sums of squares finite.
const maxAmplitude = 100

// Scale divides all traces by one number, so that the median of their powers is
// 1. Gamma then means the same at any gain, and beats still differ by amplitude.
func Scale(traces ecg.Vectors) {
	var powers []float64
	for beat := range traces.Len() {
		sum := 0.0
		for _, v := range traces.Row(beat) {
			sum += float64(float64(v) * float64(v))
		}
		if sum > 0 && !math.IsInf(sum, 1) {
			powers = append(powers, sum/float64(traces.Dim))
		}
	}
	gain := 1.0
	if len(powers) > 0 {
		gain /= math.Sqrt(numeric.Median(powers))
	}
	for i, v := range traces.Data {
		traces.Data[i] = float32(min(max(float64(v)*gain, -maxAmplitude), maxAmplitude))
	}
}

// Precluster goes through the traces in order and keeps each one whose warping
// cost a sample, to every trace kept before, exceeds gamma. It returns their
// rising row numbers.
//
// Whenever too many are kept, as in noise, it doubles gamma, thins them by the
// same rule and carries on. It returns the gamma that it ended with.
func Precluster(ctx context.Context, traces ecg.Vectors, gamma float64) (kept []int, used float64, err error) {
	return precluster(ctx, traces, gamma, maxRepresentatives)
}

func precluster(ctx context.Context, traces ecg.Vectors, gamma float64, most int) ([]int, float64, error) {
	s := sieve{traces: traces, gamma: gamma, matcher: dtw.NewMatcher(Radius)}
	for beat := range traces.Len() {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		s.offer(beat)
		for len(s.kept) > most {
			s.coarsen()
		}
	}
	slices.Sort(s.kept)
	return s.kept, s.gamma, nil
}

type sieve struct {
	traces  ecg.Vectors
	gamma   float64
	matcher *dtw.Matcher
	// kept ends with the trace that matched last, which is the likeliest to
	// match next. The order changes only the time that a search takes.
	kept []int
}

func (s *sieve) offer(beat int) {
	s.matcher.SetQuery(s.traces.Row(beat))
	limit := float32(s.gamma * float64(s.traces.Dim))
	for i, k := range slices.Backward(s.kept) {
		if _, ok := s.matcher.Within(s.traces.Row(k), limit); ok {
			s.kept = append(slices.Delete(s.kept, i, i+1), k)
			return
		}
	}
	s.kept = append(s.kept, beat)
}

// leastRaisedGamma spares a tiny gamma hundreds of doublings that thin nothing.
const leastRaisedGamma = DefaultGamma / 8

func (s *sieve) coarsen() {
	beats := slices.Sorted(slices.Values(s.kept))
	s.gamma, s.kept = max(2*s.gamma, leastRaisedGamma), s.kept[:0]
	for _, beat := range beats {
		s.offer(beat)
	}
}
