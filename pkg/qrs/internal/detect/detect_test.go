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
)

// drawn returns spikes in noise, then noise alone, then a flat line. It uses
// whole numbers only, so that every processor makes the same samples.
func drawn(hz, heartSeconds, noiseSeconds int) ecg.Reader {
	rng := rand.New(rand.NewPCG(1, 2))
	leads := ecg.NewBuffer(2, (heartSeconds+noiseSeconds+3)*hz)
	for n, x := range leads {
		for i := range (heartSeconds + noiseSeconds) * hz {
			v := rng.IntN(2000) - 1000
			if ms := i*1000/hz%810 - 400; i < heartSeconds*hz {
				v = v/(50-40*n) + max(0, 1000-40*max(ms, -ms)) + max(0, 250-3*max(ms-260, 260-ms))
			}
			x[i] = float32(v)
		}
	}
	return ecg.NewReader(ecg.Recording{Hz: float64(hz), Leads: make([]ecg.Lead, len(leads))}, leads)
}

// An observer digests the inputs and scores of the nets, and counts their passes.
type observer struct {
	digest hash.Hash
	passes int
}

func (w *observer) Shape(sample int64, inputs []float32, score float32) {
	w.passes++
	if w.digest != nil {
		w.note(sample, inputs, score)
	}
}

func (w *observer) Context(sample int64, inputs []float32, score float32) {
	w.Shape(sample, inputs, score)
}

// note digests values in their shortest exact form.
func (w *observer) note(values ...any) { w.digest.Write(fmt.Append(nil, values...)) }

func run(t *testing.T, r ecg.Reader, w *observer) ecg.Timeline {
	t.Helper()
	found, err := detect.Run(r, detect.Trained(), w)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// "make test-signal-portable" runs this without assembly and on arm64. After a
// change to the model or the arithmetic, take the new digest from the failure.
func TestEveryProcessorGivesTheSameBits(t *testing.T) {
	const want = "f0c424a2887af3b101bb1a8b"
	w := observer{digest: sha256.New()}
	for _, hz := range []int{100, 128, 250, 360, 500, 1000} {
		found := run(t, drawn(hz, 30, 5), &w)
		if len(found.Beats) != 37 || len(found.Gaps) != 2 {
			t.Errorf("at %d Hz: %d beats and the gaps %v, want 37 beats and two gaps", hz, len(found.Beats), found.Gaps)
		}
		clean, err := ecg.ReadAll(dsp.Clean(drawn(hz, 30, 5)))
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
	var short, long observer
	run(t, drawn(128, 0, 600), &short)
	run(t, drawn(128, 0, 6000), &long)
	if short.passes == 0 || long.passes > 11*short.passes {
		t.Errorf("the nets ran %d times, and %d times for ten times as much noise", short.passes, long.passes)
	}
}
