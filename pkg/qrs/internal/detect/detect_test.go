package detect_test

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"math/rand/v2"
	"testing"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/reference"
)

// drawn returns spikes in noise, then noise alone, then a flat line. It uses
// whole numbers only, so that every processor makes the same samples.
func drawn(hz, heartSeconds, noiseSeconds int) reference.Record {
	rng := rand.New(rand.NewPCG(1, 2))
	r := reference.Record{Hz: float64(hz), Leads: ecg.NewBuffer(2, (heartSeconds+noiseSeconds+3)*hz)}
	for n, x := range r.Leads {
		for i := range (heartSeconds + noiseSeconds) * hz {
			v := rng.IntN(2000) - 1000
			if ms := i*1000/hz%810 - 400; i < heartSeconds*hz {
				v = v/(50-40*n) + max(0, 1000-40*max(ms, -ms)) + max(0, 250-3*max(ms-260, 260-ms))
			}
			x[i] = float32(v)
		}
	}
	return r
}

// A witness digests all that the nets are asked and answer, and counts the questions.
type witness struct {
	digest    hash.Hash
	questions int
}

func (w *witness) Shape(sample int64, inputs []float32, verdict float32) {
	w.questions++
	if w.digest != nil {
		w.note(sample, inputs, verdict)
	}
}

func (w *witness) Context(sample int64, inputs []float32, verdict float32) {
	w.Shape(sample, inputs, verdict)
}

// note digests values in their shortest exact form.
func (w *witness) note(values ...any) { w.digest.Write(fmt.Append(nil, values...)) }

func run(t *testing.T, r reference.Record, w *witness) ecg.Timeline {
	t.Helper()
	found, err := detect.Run(r.Reader(), detect.Trained(), w)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// "make test-signal-portable" runs this without assembly and on arm64. After a
// change to the model or the arithmetic, take the new digest from the failure.
func TestEveryProcessorGivesTheSameBits(t *testing.T) {
	const want = "7de332ba8c10ba45055bc3ca"
	w := witness{digest: sha256.New()}
	for _, hz := range []int{100, 128, 250, 360, 500, 1000} {
		r := drawn(hz, 30, 5)
		found := run(t, r, &w)
		if len(found.Beats) != 37 || len(found.Gaps) != 2 {
			t.Errorf("at %d Hz: %d beats and the gaps %v, want 37 beats and two gaps", hz, len(found.Beats), found.Gaps)
		}
		clean, err := ecg.ReadAll(dsp.Clean(r.Reader()))
		if err != nil {
			t.Fatal(err)
		}
		w.note(found, clean)
	}
	if got := fmt.Sprintf("%x", w.digest.Sum(nil)[:12]); got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
}

// The nets are the only work that depends on the signal: no search goes back
// over a stretch without beats, however long it is.
func TestWorkOnNoiseIsLinear(t *testing.T) {
	var short, long witness
	run(t, drawn(128, 0, 600), &short)
	run(t, drawn(128, 0, 6000), &long)
	if short.questions == 0 || long.questions > 11*short.questions {
		t.Errorf("the nets were asked %d times, and %d times for ten times as much noise", short.questions, long.questions)
	}
}
