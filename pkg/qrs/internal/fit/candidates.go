package fit

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
)

// candidates holds the inputs and the score of each candidate of one excerpt, at
// one stage of the detector. It is a detect.Observer.
type candidates struct {
	context bool // whether the stage is context, and not shape

	hz             float64
	samples        []int64
	scores, inputs []float32
	ends           []int // of each one's inputs, after a leading 0
}

// find replaces the candidates with those of a signal.
func (c *candidates) find(signal ecg.Reader, model detect.Model) error {
	c.hz, c.samples, c.scores, c.inputs, c.ends = signal.Recording().Hz, c.samples[:0], c.scores[:0], c.inputs[:0], append(c.ends[:0], 0)
	_, err := detect.Run(signal, model, c)
	return err
}

func (c *candidates) Shape(sample int64, inputs []float32, score float32) {
	if !c.context {
		c.note(sample, inputs, score)
	}
}

func (c *candidates) Context(sample int64, inputs []float32, score float32) {
	if c.context {
		c.note(sample, inputs, score)
	}
}

func (c *candidates) note(sample int64, inputs []float32, score float32) {
	if n := len(c.samples); n == 0 || sample > c.samples[n-1] { // blocks overlap
		c.samples, c.scores, c.inputs = append(c.samples, sample), append(c.scores, score), append(c.inputs, inputs...)
		c.ends = append(c.ends, len(c.inputs))
	}
}

func (c *candidates) inputsOf(i int) []float32 { return c.inputs[c.ends[i]:c.ends[i+1]] }
