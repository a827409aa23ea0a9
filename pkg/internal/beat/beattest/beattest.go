// Package beattest makes synthetic records whose samples are the same bits on
// every processor, for tests that hold a digest of features. It draws them in
// whole numbers, as sines and exponentials differ between processors.
//
// The digests of released feature sets rest on these records: add new ones,
// and change none.
package beattest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Record is a synthetic signal in millivolts, and its beats.
type Record struct {
	Timeline ecg.Timeline
	Signal   [][]float32
	// Classes says whether each beat was drawn as N, S or V.
	Classes []ecg.Class
}

// New draws a sinus rhythm with noise, a rising gain, early beats of the same
// shape, and ventricular beats of two common shapes and many rare ones.
func New(hz, leads, beats int) Record { return WithEctopy(hz, leads, beats, 8) }

// WithEctopy is New with a chosen percentage of the two common ventricular shapes.
func WithEctopy(hz, leads, beats, percent int) Record {
	source := rand.NewPCG(uint64(hz), uint64(leads))
	draw := func(n int) int { return int(source.Uint64() % uint64(n)) }
	samples := func(ms int) int { return ms * hz / 1000 }
	microvolts := make([][]int, leads)
	for lead := range microvolts {
		microvolts[lead] = make([]int, samples(1000*(beats+2)))
	}

	var r Record
	ms, pauseMs := 0, 0
	for i := range beats {
		class, shape, rrMs := ecg.N, 0, 700+max(i%200-100, 100-i%200)+draw(40)+pauseMs
		switch kind := draw(100); {
		case kind < 6:
			class, rrMs = ecg.S, 480+draw(80)
		case kind < 6+percent:
			class, shape, rrMs = ecg.V, 1+kind%2, 440+draw(60)
		case kind < 9+percent:
			class, shape, rrMs = ecg.V, 3+draw(40), 500+draw(200)
		}
		ms, pauseMs = ms+rrMs, 250*min(shape, 1)
		for lead, x := range microvolts {
			// Each wave is a triangle.
			wave := func(atMs, reachMs, height int) {
				reach := max(samples(reachMs), 1)
				for k := -reach; k <= reach; k++ {
					x[samples(ms+atMs)+k] += height * (reach - max(k, -k)) / reach * (2*beats + i) / (2 * beats)
				}
			}
			switch height := 1200 - 650*(lead%4) + 10*lead; class {
			case ecg.V:
				wave(shape*7%30-15, 60+shape%5*8, -height-(shape*shape*370+lead*500)%1900+600)
				wave(50-shape*11%90, 40, shape*530%1500-750)
				wave(280, 110, height/2)
			case ecg.S:
				wave(-130, 40, -90)
				fallthrough
			default:
				wave(0, 30, height+draw(60))
				wave(30, 24, -300+90*(lead%5))
				wave(260, 100, height/4)
			}
			if class == ecg.N {
				wave(-170, 50, 130-30*(lead%3))
			}
		}
		// The marks scatter about the complexes, as a detector's do.
		r.Timeline.Beats, r.Classes = append(r.Timeline.Beats, int64(samples(ms+draw(25)-12))), append(r.Classes, class)
	}

	length := samples(ms + 1000)
	r.Timeline.Hz, r.Timeline.Samples, r.Signal = float64(hz), int64(length), ecg.NewBuffer(leads, length)
	for lead, x := range r.Signal {
		for i := range x {
			x[i] = float32(microvolts[lead][i]+draw(31)-15) / 1024
		}
	}
	return r
}

// Overwrite sets a lead's samples from one percentage of the record to another.
func (r Record) Overwrite(lead, fromPercent, toPercent int, value func(i int) float32) Record {
	x := r.Signal[lead]
	for i := len(x) * fromPercent / 100; i < len(x)*toPercent/100; i++ {
		x[i] = value(i)
	}
	return r
}

// Missing is, for Overwrite, a lead without samples.
func Missing(int) float32 { return float32(math.NaN()) }

// Flat is, for Overwrite, a lead that is off.
func Flat(int) float32 { return 0 }

// Noise is, for Overwrite, noise as large as a QRS complex.
func Noise(i int) float32 { return float32(int(uint32(i*i)*0x9e3779b9>>24)-128) / 64 }

// withGap takes out the signal and the beats from one percentage to another.
func (r Record) withGap(fromPercent, toPercent int) Record {
	for lead := range r.Signal {
		r.Overwrite(lead, fromPercent, toPercent, Missing)
	}
	whole := r
	gap := ecg.Span{Start: r.Timeline.Samples * int64(fromPercent) / 100, End: r.Timeline.Samples * int64(toPercent) / 100}
	r.Timeline.Gaps, r.Timeline.Beats, r.Classes = append(r.Timeline.Gaps, ecg.Gap{Span: gap}), nil, nil
	for i, at := range whole.Timeline.Beats {
		if at < gap.Start || at >= gap.End {
			r.Timeline.Beats, r.Classes = append(r.Timeline.Beats, at), append(r.Classes, whole.Classes[i])
		}
	}
	return r
}

// Recording describes the signal.
func (r Record) Recording() ecg.Recording {
	return ecg.Recording{Hz: r.Timeline.Hz, Samples: r.Timeline.Samples, Leads: make([]ecg.Lead, len(r.Signal))}
}

// Cut calls visit with the cleaned signal around each beat.
func (r Record) Cut(t testing.TB, visit func(beat int, w dsp.Window)) {
	t.Helper()
	if err := dsp.Cut(dsp.Clean(ecg.NewReader(r.Recording(), r.Signal)), r.Timeline.Beats, visit); err != nil {
		t.Fatal(err)
	}
}

var records = map[string]func() Record{
	"one lead":  func() Record { return New(128, 1, 400) },
	"two leads": func() Record { return New(360, 2, 400) },
	"gaps":      func() Record { return New(250, 2, 400).withGap(20, 23).withGap(60, 70) },
	"a lead off": func() Record {
		return New(200, 2, 400).Overwrite(0, 0, 30, Missing).Overwrite(1, 35, 100, Flat)
	},
	"twelve leads, three bad": func() Record {
		return New(500, 12, 200).Overwrite(0, 0, 100, Flat).Overwrite(3, 10, 60, Noise).Overwrite(4, 50, 90, Missing)
	},
	"twenty leads": func() Record { return New(100, 20, 150) },
	// Noise gives more shapes than a block has room for.
	"one noisy lead": func() Record { return New(250, 1, 300).Overwrite(0, 30, 60, Noise) },
	"a flat lead and a huge artefact": func() Record {
		return New(250, 2, 200).Overwrite(1, 0, 100, Flat).Overwrite(0, 40, 42, func(i int) float32 { return 1e15 * Noise(i) })
	},
	// Enough beats for several blocks, and for more than one goroutine.
	"two hours":          func() Record { return New(100, 3, 9000).Overwrite(2, 30, 45, Noise).withGap(50, 51) },
	"mostly ventricular": func() Record { return WithEctopy(250, 2, 300, 70) },
	"one beat":           func() Record { return New(250, 2, 1) },
	"two beats":          func() Record { return New(250, 2, 2) },
}

// CheckDigests fails unless the features of each record have the digest that
// want holds under its name.
func CheckDigests(t *testing.T, want map[string]string, features func(t *testing.T, r Record) []float32) {
	for name, record := range records {
		t.Run(name, func(t *testing.T) {
			digest := sha256.New()
			if err := binary.Write(digest, binary.BigEndian, features(t, record())); err != nil {
				t.Fatal(err)
			}
			if got := hex.EncodeToString(digest.Sum(nil)[:8]); got != want[name] {
				t.Errorf("%q: %q, want %q. Stored folders and models rely on these bits: give changed features a new name", name, got, want[name])
			}
		})
	}
}
