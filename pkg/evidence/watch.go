package evidence

import (
	"errors"
	"io"
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/evidence/internal/describe"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
)

// Sure is a chance of 1. A chance is a byte, so that thirty days of them are small.
const Sure = 255

// A Watcher is a reader that applies a model to the signal that passes through it, on
// every core. Its results are complete once Read has returned io.EOF.
type Watcher struct {
	ecg.Reader
	kind   Kind
	stream *describe.Stream
	line   *parallel.Line[job]
	// chances has a list for each of the kind's signs.
	chances  [][]uint8
	activity []float32
}

// A job is the work on one block of the signal.
type job struct {
	signal    describe.Signal
	describer describe.Describer
	// inputs has the steps, of which those from from up to to are not in the margins.
	inputs   *sequence.Block
	from, to int

	predictor *sequence.Predictor
	chances   []float32
}

// jobBytes is about what a job holds, with the most leads.
const jobBytes = 4 << 20

// Watch returns a Watcher of r. A Ventricular model does not look at t.
func (m *Model) Watch(r ecg.Reader, t ecg.Timeline) *Watcher {
	w, signs := &Watcher{chances: make([][]uint8, m.nets.Classes)}, m.nets.Classes
	predict := func(j *job) {
		if j.predictor == nil {
			j.predictor = sequence.NewPredictor(m.nets)
		}
		j.chances = j.predictor.Predict(j.inputs)[j.from*signs : j.to*signs]
	}
	return w.start(m.kind, r, t, predict, func(j *job) {
		for step := range slices.Chunk(j.chances, signs) {
			for sign, chance := range step {
				w.chances[sign] = append(w.chances[sign], uint8(float32(chance*Sure)+0.5))
			}
		}
		if seconds, ok := j.describer.(*describe.Seconds); ok {
			w.activity = append(w.activity, seconds.Activity[j.from:j.to]...)
		}
	})
}

// FromIntervals returns a finished Watcher of a recording that has beats and no signal.
// Only AF means much then.
func (m *Model) FromIntervals(t ecg.Timeline) *Watcher { return m.Watch(nil, t) }

// start passes each described block that has steps of its own to work, which may run for
// several at once, and then in order to finish.
func (w *Watcher) start(k Kind, r ecg.Reader, t ecg.Timeline, work, finish func(*job)) *Watcher {
	w.Reader, w.kind = r, k
	w.line = parallel.NewLine(parallel.Depth(jobBytes), func(j *job) {
		if j.describer == nil {
			j.describer = kinds[k].new(t)
		}
		if j.inputs, j.from, j.to = j.describer.Describe(j.signal); j.from < j.to {
			work(j)
		}
	}, func(j *job) {
		if j.from < j.to {
			finish(j)
		}
	})
	visit := func(s describe.Signal) {
		w.line.Next().signal.Set(s)
		w.line.Start()
	}
	if r == nil {
		visit(describe.NoSignal)
		w.end()
	} else {
		w.stream = describe.NewStream(r.Recording(), visit)
	}
	return w
}

// Read implements ecg.Reader.
func (w *Watcher) Read(dst [][]float32) (int, error) {
	n, err := w.Reader.Read(dst)
	if w.line == nil {
		return n, err
	}
	if w.stream.Add(dst, n); errors.Is(err, io.EOF) {
		w.stream.End()
		w.end()
	}
	return n, err
}

// end completes the results, and lets go of the memory of the work.
func (w *Watcher) end() {
	w.line.Drain()
	w.line, w.stream = nil, nil
}

// Chances returns that of a sign, from 0 to Sure, for each whole second or each beat.
// It returns nil for a sign of the other Kind.
func (w *Watcher) Chances(s Sign) []uint8 {
	if i := slices.Index(kinds[w.kind].signs, s); i >= 0 {
		return w.chances[i]
	}
	return nil
}

// Activity returns how steeply the signal moves within a second of the middle of each whole
// second, in no fixed unit. It is nil unless the model is Ventricular.
func (w *Watcher) Activity() []float32 { return w.activity }
