package detect

import (
	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

// scan scores the blocks of r on every core, and then passes the detector of each to decide,
// in order. Only decide may use the findings. It returns the timeline of the survey.
func scan(r ecg.Reader, model Model, observer Observer, found *findings, decide func(*detector)) (ecg.Timeline, error) {
	rec, depth := r.Recording(), 1
	if observer == nil {
		const leadPoints, sampleBytes = (planes + 2) * points, 4
		depth = parallel.Depth(len(rec.Leads) * (leadPoints + int(survey.BlockSeconds*rec.Hz)) * sampleBytes)
	}
	line, walk := parallel.NewLine(depth, (*detector).score, decide), survey.NewWalk(r)
	heights := make(chan [][]float32, 1)
	heights <- make([][]float32, len(rec.Leads))
	for {
		d := line.Next()
		if err := walk.Next(&d.block); err != nil {
			line.Drain()
			return walk.End(err)
		}
		if d.leads == nil {
			d.init(rec, model, observer, found)
		}
		d.earlier, heights = heights, make(chan [][]float32, 1)
		d.later = heights
		line.Start()
	}
}

// A detector works on one block at a time.
type detector struct {
	grid
	*findings
	observer Observer
	nets     struct{ lead, shape, context batchNet }

	block survey.Block
	// earlier brings the heights of each lead's complexes in the block before, which is all
	// that the scores need of it. later takes them to the next.
	earlier <-chan [][]float32
	later   chan<- [][]float32
	leads   []lead
	// scored has the candidates that may be beats, with their final scores.
	scored []candidate

	// Memory that each block reuses.
	bridged, modulus, joint, trust, outlines []float32
	inputs, means, weights, weighted         []float32
	candidates, chosen                       []candidate
}

func (d *detector) init(rec ecg.Recording, model Model, observer Observer, found *findings) {
	d.grid, d.findings, d.observer = newGrid(rec.Hz), found, observer
	d.nets.lead, d.nets.shape, d.nets.context = newBatchNet(model.Lead), newBatchNet(model.Shape), newBatchNet(model.Context)
	d.modulus, d.joint = make([]float32, points+len(smoothing)), make([]float32, points)
	d.inputs, d.means = make([]float32, batch*len(rec.Leads)*ShapeInputs), make([]float32, batch*Hidden)
	for range rec.Leads {
		d.leads = append(d.leads, newLead())
	}
}

// score finds and scores the candidates of the block.
func (d *detector) score() {
	defer close(d.later) // or after a panic the next block would wait for ever
	d.moveTo(d.block.Origin)
	for n := range d.leads {
		d.load(n)
	}
	earlier, heights := <-d.earlier, make([][]float32, len(d.leads))
	for n := range d.leads {
		if heights[n] = d.leads[n].heights; heights[n] == nil {
			heights[n] = earlier[n]
		}
	}
	d.later <- heights
	for n := range d.leads {
		d.leads[n].setLevels(earlier[n])
	}
	d.blend()
	d.scored = d.scoreShapes(d.maxima(threshold))
	d.scoreContexts(d.scored)
}
