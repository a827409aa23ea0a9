// Package delgado clusters whole beats as Delgado et al. (2007) do: trace
// segmentation, preclustering by dynamic time warping, a singular value
// decomposition that both reduces the beats and counts the clusters, and
// k-medians. docs/reproduction.md lists the choices that the paper leaves open.
package delgado

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmedians"
	"github.com/keybeat/keybeat/pkg/numeric"
	"github.com/keybeat/keybeat/pkg/realign"
)

// The paper's values, which options of 0 stand for.
const (
	DefaultGamma  = 0.02
	DefaultEnergy = 0.99
)

const (
	// TraceLength is the number of samples in a beat's trace.
	TraceLength = 64
	// Radius is the warping band, in samples of a trace.
	Radius = 6
	// Runs is the number of random starts of k-medians.
	Runs = 20
	// medoidSample is the most beats of a cluster, evenly spread, among which
	// its final medoid is sought.
	medoidSample = 500
)

// Options are the method's parameters.
type Options struct {
	// Gamma is the warping cost a sample within which a representative stands
	// for a beat, as a share of the power of the record's median trace.
	Gamma float64
	// Energy is the paper's α: the share of the squared singular values to keep.
	Energy float64
	// Budget is the most clusters to form; 0 sets no limit.
	Budget int
	Seed   uint64
}

// A Result is the clustering of a record.
type Result struct {
	// Vectors holds the reduced beats. A beat's cluster is the medoid that is
	// nearest to it here, by Euclidean distance.
	Vectors ecg.Vectors
	// Columns names the columns of Vectors.
	Columns []string
	// Medoids are the beats that stand for the clusters. Representatives are
	// those and the beats that preclustering kept. Both rise; neither is empty.
	Representatives, Medoids []int
	// Warnings say where the options could not be followed.
	Warnings []string
}

// An Extractor collects the beats of one record, at 256 bytes each.
type Extractor struct {
	timeline ecg.Timeline
	options  Options
	traces   ecg.Vectors
}

// New returns an Extractor for the beats of t, in the first lead.
func New(t ecg.Timeline, o Options) *Extractor {
	return &Extractor{timeline: t, options: o, traces: ecg.NewVectors(len(t.Beats), TraceLength)}
}

// Add takes the cleaned signal around a beat.
func (e *Extractor) Add(beat int, w dsp.Window) {
	rr := realign.Around(e.timeline, beat)
	rr.BeforeSeconds = rr.AfterSeconds // The paper measures both ends by the interval after.
	realign.Trace.Resample(e.traces.Row(beat), rr.Cut(w))
}

// Finish clusters the beats, all of which must have been added. Call it once.
func (e *Extractor) Finish(ctx context.Context) (Result, error) {
	Scale(e.traces)
	gamma := cmp.Or(e.options.Gamma, DefaultGamma)
	kept, used, err := Precluster(ctx, e.traces, gamma)
	if err != nil {
		return Result{}, err
	}
	r, err := Cluster(ctx, e.traces, kept, e.options)
	if err != nil {
		return Result{}, err
	}
	if used > gamma {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"more than %d beats differ at --gamma %g, so it was raised to %.3g", maxRepresentatives, gamma, used))
	}
	if err := r.recentre(ctx); err != nil {
		return Result{}, err
	}
	return r, nil
}

// Cluster makes steps 2 to 8 of the paper's algorithm, on the traces that
// Precluster kept.
func Cluster(ctx context.Context, traces ecg.Vectors, kept []int, o Options) (Result, error) {
	if len(kept) == 0 {
		return Result{}, errors.New("there are no beats to cluster")
	}
	axes, err := principalAxes(traces.Select(kept), cmp.Or(o.Energy, DefaultEnergy))
	if err != nil {
		return Result{}, err
	}
	r := Result{Vectors: project(traces, axes), Representatives: kept}
	for i := range axes {
		r.Columns = append(r.Columns, fmt.Sprintf("svd_%d", i+1))
	}
	k := len(axes)
	if o.Budget > 0 {
		k = min(k, o.Budget)
	}
	r.Medoids, err = r.medoids(ctx, kept, kmedians.Options{K: k, Runs: Runs, Seed: o.Seed})
	return r, err
}

// medoids runs k-medians on some of the reduced beats.
func (r *Result) medoids(ctx context.Context, beats []int, o kmedians.Options) ([]int, error) {
	z := r.Vectors.Select(beats)
	clusters, err := kmedians.Cluster(ctx, len(beats), func(i, j int) float32 { return distance(z.Row(i), z.Row(j)) }, o)
	for i, m := range clusters.Medoids {
		clusters.Medoids[i] = beats[m]
	}
	return clusters.Medoids, err
}

// recentre replaces each medoid with that of all the beats in its cluster.
// Preclustering keeps one of a thousand like beats and every odd one, so the
// medoid of the representatives is often an odd beat, whose label would then
// spread to the thousand.
func (r *Result) recentre(ctx context.Context) error {
	members := make([][]int, len(r.Medoids))
	for beat, c := range r.Assign() {
		members[c] = append(members[c], beat)
	}
	for c, beats := range members {
		sample := make([]int, min(len(beats), medoidSample))
		for i := range sample {
			sample[i] = beats[i*len(beats)/len(sample)]
		}
		medoid, err := r.medoids(ctx, sample, kmedians.Options{K: 1, Runs: 1})
		if err != nil {
			return err
		}
		r.Medoids[c] = medoid[0]
	}
	slices.Sort(r.Medoids)
	r.Representatives = slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.Representatives, r.Medoids))))
	return nil
}

// Assign returns each beat's cluster, as an index into Medoids.
func (r *Result) Assign() []int {
	clusters := make([]int, r.Vectors.Len())
	for beat := range clusters {
		least := float32(math.Inf(1))
		for c, m := range r.Medoids {
			if d := distance(r.Vectors.Row(beat), r.Vectors.Row(m)); d < least {
				least, clusters[beat] = d, c
			}
		}
	}
	return clusters
}

// distance returns the Euclidean distance between two reduced beats.
func distance(a, b []float32) float32 {
	return float32(math.Sqrt(float64(numeric.SquaredDistance(a, b))))
}
