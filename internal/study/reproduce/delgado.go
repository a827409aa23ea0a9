package reproduce

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/delgado"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
)

// delgadoTypes are the paper's seven beat types; it writes P for '/'.
const delgadoTypes = "NLRVA/!"

// A census counts beats by type.
type census [len(delgadoTypes)]int

// The paper's Tables 2, 3 and 4. Its two errors are equal in every row.
var (
	delgadoBeats  = census{9990, 8068, 7250, 7127, 2542, 7020, 472}
	delgadoKept   = census{618, 572, 272, 689, 305, 112, 195}
	delgadoErrors = []struct {
		energy  float64
		k       int
		percent float64
	}{
		{0.50, 2, 70.32}, {0.80, 3, 59.04}, {0.85, 4, 27.11}, {0.90, 4, 27.11}, {0.95, 5, 21.86},
		{0.96, 5, 21.86}, {0.97, 6, 12.73}, {0.98, 6, 9.13}, {0.99, 7, 0.01},
	}
)

// A tracePool is the beats of all patients that the paper clusters together.
type tracePool struct {
	traces ecg.Vectors
	// types index delgadoTypes.
	types    []int
	patients []string
	// kept are the rows that preclustering keeps.
	kept []int
}

// Delgado prints Tables 2 to 4 of Delgado et al. (2007) beside ours, and the
// experiments that account for the difference.
func Delgado(ctx context.Context, w io.Writer, dataDir string) error {
	p, err := newTracePool(ctx, dataDir, realign.Trace)
	if err != nil {
		return err
	}
	p.printCounts(w)
	if err := p.printErrors(ctx, w); err != nil {
		return err
	}
	even, err := newTracePool(ctx, dataDir, realign.Linear)
	if err != nil {
		return err
	}
	return p.printProbes(ctx, w, even)
}

// newTracePool draws as many beats of each type as the paper has, and keeps
// them in the database's order.
func newTracePool(ctx context.Context, dataDir string, method realign.Method) (*tracePool, error) {
	records, err := wholeRecords(dataDir, split.All())
	if err != nil {
		return nil, err
	}
	beats := listBeats(records)
	drawn, wanted := make([]bool, len(beats)), delgadoBeats
	for _, i := range rand.New(rand.NewPCG(1, 0)).Perm(len(beats)) {
		if t := strings.IndexByte(delgadoTypes, beats[i].symbol); t >= 0 && wanted[t] > 0 {
			drawn[i] = true
			wanted[t]--
		}
	}
	p := &tracePool{traces: ecg.Vectors{Dim: delgado.TraceLength}}
	trace := make([]float32, delgado.TraceLength)
	err = visitBeats(ctx, records, true, func(i int, w dsp.Window, rr realign.Intervals) {
		if drawn[i] {
			method.Resample(trace, intervalAfter(rr).Cut(w))
			p.traces.Data = append(p.traces.Data, trace...)
			p.types = append(p.types, strings.IndexByte(delgadoTypes, beats[i].symbol))
			p.patients = append(p.patients, beats[i].patient)
		}
	})
	if err != nil {
		return nil, err
	}
	delgado.Scale(p.traces)
	p.kept, _, err = delgado.Precluster(ctx, p.traces, delgado.DefaultGamma)
	return p, err
}

func (c census) total() (n int) {
	for _, count := range c {
		n += count
	}
	return n
}

func (p *tracePool) printCounts(w io.Writer) {
	var all, kept census
	for _, t := range p.types {
		all[t]++
	}
	for _, row := range p.kept {
		kept[p.types[row]]++
	}
	row := func(name string, ours, paper census) []string {
		cells := []string{name}
		for t := range ours {
			cells = append(cells, versus("%d", ours[t], paper[t]))
		}
		return append(cells, versus("%d", ours.total(), paper.total()))
	}
	printTable(w, "Tables 2 and 3: beats before and after preclustering at γ = 0.02, ours (paper)",
		strings.Fields("Beats N L R V A P ! Total"),
		[][]string{row("Before", all, delgadoBeats), row("After", kept, delgadoKept)})
}

func (p *tracePool) printErrors(ctx context.Context, w io.Writer) error {
	var rows [][]string
	for _, paper := range delgadoErrors {
		r, err := delgado.Cluster(ctx, p.traces, p.kept, delgado.Options{Energy: paper.energy, Seed: 1})
		if err != nil {
			return err
		}
		clustering, critical := clusterErrors(p.types, r.Assign())
		rows = append(rows, []string{
			fmt.Sprintf("%.2f", paper.energy), versus("%d", len(r.Medoids), paper.k),
			versus("%.2f", clustering, paper.percent), versus("%.2f", critical, paper.percent),
		})
	}
	printTable(w, "Table 4: clusters and errors in %, ours (paper)", []string{"α", "k", "Clustering error", "Critical error"}, rows)
	return nil
}

// clusterErrors returns the paper's two measures, in percent: the beats that
// are not of their cluster's commonest type, and the beats of a type that is
// the commonest in no cluster.
func clusterErrors(types, clusters []int) (clustering, critical float64) {
	counts := make([]census, slices.Max(clusters)+1)
	var unrepresented census
	for beat, t := range types {
		counts[clusters[beat]][t]++
		unrepresented[t]++
	}
	wrong := len(types)
	for _, c := range counts {
		if most := slices.Max(c[:]); most > 0 {
			wrong -= most
			unrepresented[slices.Index(c[:], most)] = 0
		}
	}
	return percentOf(wrong, len(types)), percentOf(unrepresented.total(), len(types))
}
