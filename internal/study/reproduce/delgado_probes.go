package reproduce

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/internal/analysis/delgado"
	"github.com/keybeat/keybeat/pkg/dtw"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmedians"
)

// fineGamma keeps about as many representatives as the paper did.
const fineGamma = 0.008

// printProbes tries other readings of the paper, and then gives the method more
// and more help, to see whether anything comes near the published error. The
// pool even holds the same beats, stretched evenly.
func (p *tracePool) printProbes(ctx context.Context, w io.Writer, even *tracePool) error {
	const k = len(delgadoTypes)
	fine, _, err := delgado.Precluster(ctx, p.traces, fineGamma)
	if err != nil {
		return err
	}
	reduced := func(traces ecg.Vectors, kept []int) ([]int, error) {
		r, err := delgado.Cluster(ctx, traces, kept, delgado.Options{Budget: k, Seed: 1})
		return r.Assign(), err
	}
	var rows [][]string
	for _, probe := range []struct {
		name    string
		cluster func() ([]int, error)
	}{
		{"Seven clusters at α = 0.99", func() ([]int, error) { return reduced(p.traces, p.kept) }},
		{fmt.Sprint("Seven, with γ = ", fineGamma), func() ([]int, error) { return reduced(p.traces, fine) }},
		{"Seven, with even stretching for trace segmentation", func() ([]int, error) { return reduced(even.traces, even.kept) }},
		{"Seven, by DTW on the whole traces", func() ([]int, error) {
			medoids, err := p.warpedMedoids(ctx, p.kept, k)
			return p.nearestByWarping(medoids), err
		}},
		{"Seven medoids chosen with the labels, one per type", func() ([]int, error) {
			medoids, err := p.typeMedoids(ctx)
			return p.nearestByWarping(medoids), err
		}},
		{fmt.Sprint("A cluster for each representative at γ = ", fineGamma), func() ([]int, error) { return p.nearestByWarping(fine), nil }},
		{"Each patient clustered alone", func() ([]int, error) { return p.byPatient(ctx) }},
	} {
		clusters, err := probe.cluster()
		if err != nil {
			return err
		}
		clustering, critical := clusterErrors(p.types, clusters)
		rows = append(rows, []string{
			probe.name, strconv.Itoa(slices.Max(clusters) + 1), fmt.Sprintf("%.2f", clustering), fmt.Sprintf("%.2f", critical),
		})
	}
	printTable(w, "Other ways to cluster the same beats, errors in %", []string{"Clusters", "k", "Clustering error", "Critical error"}, rows)
	return nil
}

// byPatient runs the method on each patient's run of rows, and numbers the
// clusters of all in one series.
func (p *tracePool) byPatient(ctx context.Context) ([]int, error) {
	var clusters []int
	for start, end, formed := 0, 0, 0; start < len(p.patients); start = end {
		for end < len(p.patients) && p.patients[end] == p.patients[start] {
			end++
		}
		traces := p.traces.Slice(start, end)
		traces.Data = slices.Clone(traces.Data)
		delgado.Scale(traces)
		kept, _, err := delgado.Precluster(ctx, traces, delgado.DefaultGamma)
		if err != nil {
			return nil, err
		}
		r, err := delgado.Cluster(ctx, traces, kept, delgado.Options{Seed: 1})
		if err != nil {
			return nil, err
		}
		for _, c := range r.Assign() {
			clusters = append(clusters, formed+c)
		}
		formed += len(r.Medoids)
	}
	return clusters, nil
}

// warpedMedoids runs k-medians on some rows, with DTW as the dissimilarity.
func (p *tracePool) warpedMedoids(ctx context.Context, rows []int, k int) ([]int, error) {
	r, err := kmedians.Cluster(ctx, len(rows),
		func(i, j int) float32 {
			return dtw.Distance(p.traces.Row(rows[i]), p.traces.Row(rows[j]), delgado.Radius)
		},
		kmedians.Options{K: k, Runs: delgado.Runs, Seed: 1})
	for i, m := range r.Medoids {
		r.Medoids[i] = rows[m]
	}
	return r.Medoids, err
}

// typeMedoids returns, for each type, the medoid of an even sample of its beats.
func (p *tracePool) typeMedoids(ctx context.Context) ([]int, error) {
	const every = 20
	var samples [len(delgadoTypes)][]int
	for row := 0; row < len(p.types); row += every {
		samples[p.types[row]] = append(samples[p.types[row]], row)
	}
	var medoids []int
	for _, rows := range samples {
		m, err := p.warpedMedoids(ctx, rows, 1)
		if err != nil {
			return nil, err
		}
		medoids = append(medoids, m...)
	}
	return medoids, nil
}

// nearestByWarping returns each beat's nearest centre, as an index into centres.
func (p *tracePool) nearestByWarping(centres []int) []int {
	if len(centres) == 0 {
		return nil
	}
	m, clusters := dtw.NewMatcher(delgado.Radius), make([]int, len(p.types))
	for beat := range clusters {
		m.SetQuery(p.traces.Row(beat))
		// The previous beat's centre is usually near, so it goes first.
		clusters[beat] = clusters[max(beat-1, 0)]
		least, _ := m.Within(p.traces.Row(centres[clusters[beat]]), math.MaxFloat32)
		for c, row := range centres {
			if d, _ := m.Within(p.traces.Row(row), least); d < least {
				least, clusters[beat] = d, c
			}
		}
	}
	return clusters
}
