package reproduce

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/internal/delgado"
	"github.com/keybeat/keybeat/pkg/dtw"
	"github.com/keybeat/keybeat/pkg/kmedians"
)

// printProbes tries the paper's other reading, and then gives the method more
// and more help, to see whether anything comes near the published error.
// The pool even holds the same beats, stretched evenly.
func (p *tracePool) printProbes(ctx context.Context, w io.Writer, even *tracePool) error {
	const k = len(delgadoTypes)
	reduced, err := delgado.Cluster(ctx, p.traces, p.kept, delgado.Options{Budget: k, Seed: 1})
	if err != nil {
		return err
	}
	stretched, err := delgado.Cluster(ctx, even.traces, even.kept, delgado.Options{Budget: k, Seed: 1})
	if err != nil {
		return err
	}
	warped, err := p.warpedMedoids(ctx, p.kept, k)
	if err != nil {
		return err
	}
	chosen, err := p.typeMedoids(ctx)
	if err != nil {
		return err
	}
	var rows [][]string
	for _, probe := range []struct {
		name     string
		clusters []int
	}{
		{"Seven clusters, of the beats reduced at α = 0.99", reduced.Assign()},
		{"Seven clusters, by DTW on the whole traces", p.nearestByWarping(warped)},
		{"Seven clusters, with even stretching for trace segmentation", stretched.Assign()},
		{"Seven medoids chosen with the labels, one a type", p.nearestByWarping(chosen)},
		{"Every representative a cluster of its own", p.nearestByWarping(p.kept)},
		{"The same, with even stretching", even.nearestByWarping(even.kept)},
	} {
		clustering, critical := clusterErrors(p.types, probe.clusters)
		rows = append(rows, []string{
			probe.name, strconv.Itoa(slices.Max(probe.clusters) + 1), fmt.Sprintf("%.2f", clustering), fmt.Sprintf("%.2f", critical),
		})
	}
	printTable(w, "Other ways to cluster the same beats, errors in %", []string{"Clusters", "k", "Clustering error", "Critical error"}, rows)
	return nil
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
