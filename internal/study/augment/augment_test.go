package augment_test

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/internal/study/augment"
	"github.com/keybeat/keybeat/internal/study/corpus"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
	"github.com/keybeat/keybeat/pkg/score"
)

// patient has a signal that is exact in binary, with a wide early beat in every ten.
func patient() *augment.Patient {
	r := corpus.Record{Hz: 128, Leads: ecg.NewBuffer(2, 128*100)}
	bump := func(at, width, height int) {
		for l, x := range r.Leads {
			for i := -width; i <= width; i++ {
				x[at+i+l] += float32(height*(width-max(i, -i))/width) / float32(int(256)<<l)
			}
		}
	}
	for i, at := 0, 100; at < r.Len()-100; i, at = i+1, at+104+i%5 {
		if i%10 == 9 {
			bump(at-30, 10, -380)
			r.Beats = append(r.Beats, ecg.Beat{Sample: int64(at - 30), Label: 'V'})
			continue
		}
		bump(at-20, 6, 30)
		bump(at, 4, 250+i%9)
		bump(at+36, 12, 60)
		r.Beats = append(r.Beats, ecg.Beat{Sample: int64(at), Label: 'N'})
	}
	return rt.Must(augment.NewPatient(r))
}

var fibrillation = corpus.Rhythm{{RRSeconds: 0.7, Class: ecg.N}, {RRSeconds: 9, Class: ecg.N}, {RRSeconds: 0.5, Class: ecg.S}, {RRSeconds: 0.9, Class: ecg.N, Fibrillation: true}}

func TestSplicedRecordingsHaveEveryClassWhereTheirLabelsSay(t *testing.T) {
	d := augment.Dice{Rand: rand.New(rand.NewPCG(1, 1))}
	noise, donors := d.SyntheticNoise(), []*augment.Patient{}
	for leads := 1; leads <= 3; leads++ {
		spec := synth.Typical(uint64(leads), 200)
		spec.Leads = leads
		donors = append(donors, rt.Must(augment.NewPatient(corpus.Record{Hz: spec.Hz, Leads: rt.Must(ecg.ReadAll(spec.Reader())), Beats: spec.Beats})))
	}
	var found score.Confusion
	for k := range 300 {
		r := d.Splice(donors[k%3], augment.Stock{Donors: donors, Rhythms: []corpus.Rhythm{slices.Repeat(fibrillation, 50)}, Noise: noise, ForClasses: k%2 == 0}, 60)
		timeline := rt.Must(qrs.Detect(r.Reader()))
		for known, detection := range score.Match(ecg.Samples(r.Beats), timeline.Beats, r.Hz) {
			if known >= 0 && detection >= 0 {
				found.Add(r.Beats[known].Label.Class(), ecg.N)
			} else if known >= 0 {
				found.Add(r.Beats[known].Label.Class(), ecg.X)
			}
		}
		for _, x := range d.Vary(r, noise).Leads {
			if !slices.IsSorted(ecg.Samples(r.Beats)) || slices.ContainsFunc(x, func(v float32) bool { return !(math.Abs(float64(v)) < 100) }) {
				t.Fatalf("recording %d has beats out of order, or a sample that is wild", k)
			}
		}
	}
	for _, class := range ecg.BeatClasses() {
		if n := found.Reference(class); n < 20 || found.Counts[class][ecg.X] > n/10 {
			t.Errorf("of %d beats of class %v, the detector finds %d", n, class, found.Counts[class][ecg.N])
		}
	}
}

// This digest may change with the code, but never with the processor.
func TestAugmentingGivesTheSameBits(t *testing.T) {
	d, digest := augment.Dice{Rand: rand.New(rand.NewPCG(2, 1))}, crc32.NewIEEE()
	noise, donors := d.SyntheticNoise(), []*augment.Patient{patient()}
	for range 40 {
		for _, x := range d.Vary(d.Splice(donors[0], augment.Stock{Donors: donors, Rhythms: []corpus.Rhythm{fibrillation}, Noise: noise, ForClasses: true}, 40), noise).Leads {
			rt.Must(0, binary.Write(digest, binary.BigEndian, x))
		}
	}
	if got := digest.Sum32(); got != 0xa8e139dc {
		t.Errorf("the digest is %#x", got)
	}
}
