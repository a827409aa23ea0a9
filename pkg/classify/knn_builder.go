package classify

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
)

// DefaultLibraryBeats is the size of a library unless another is asked for.
// A KNN's time grows in proportion.
const DefaultLibraryBeats = 2500

// LibraryOptions say what library to build.
type LibraryOptions struct {
	// Method is the realignment; "" stands for realign.Linear.
	Method realign.Method
	// Beats is the most beats to keep; 0 stands for DefaultLibraryBeats.
	Beats int
	// Credit names the source of the beats and their labels.
	Credit string
}

// A LibraryBuilder draws a Library from any number of labelled beats, in
// bounded memory. The draw depends on the beats and not on their order, and a
// beat that comes twice is kept once.
type LibraryBuilder struct {
	options LibraryOptions
	pools   [5]shapePool
}

// NewLibraryBuilder returns an empty builder, or an error if an option is unusable.
func NewLibraryBuilder(o LibraryOptions) (*LibraryBuilder, error) {
	o.Method, o.Beats = cmp.Or(o.Method, realign.Linear), cmp.Or(o.Beats, DefaultLibraryBeats)
	if _, err := realign.ParseMethod(string(o.Method)); err != nil {
		return nil, err
	}
	if o.Beats < len(knnVotes) || o.Beats > MaxLibraryBeats {
		return nil, fmt.Errorf("a library cannot hold %d beats: use %d to %d", o.Beats, len(knnVotes), MaxLibraryBeats)
	}
	return &LibraryBuilder{options: o}, nil
}

// Add offers one beat of t, with the cleaned signal around it. It passes over
// artefacts, beats without a label, and beats in which the first lead is flat.
func (b *LibraryBuilder) Add(w dsp.Window, t ecg.Timeline, beat int, label ecg.Label) {
	if !isBeatClass(label.Class()) {
		return
	}
	values := quantiseShape(b.options.Method.Shape(realign.Around(t, beat).Cut(w), w.Hz))
	if slices.Min(values) < slices.Max(values) {
		b.pools[label.Class()-ecg.N].add(values, b.options.Beats)
	}
}

// Library returns the beats drawn so far, or an error if they are fewer than three.
func (b *LibraryBuilder) Library() (*Library, error) {
	for i := range b.pools {
		b.pools[i].trim(b.options.Beats)
	}
	l := &Library{method: b.options.Method, credit: b.options.Credit}
	for i, places := range b.apportion() {
		for _, s := range b.pools[i].drawn[:places] {
			l.add(ecg.N+ecg.Class(i), s.values)
		}
	}
	if len(l.shapes) < len(knnVotes) {
		return nil, fmt.Errorf("a library needs at least %d different labelled beats, and there are %d: label more", len(knnVotes), len(l.shapes))
	}
	return l, nil
}

// apportion shares the library's places among the classes, by highest averages.
// A class's weight is its count to the power 3/4, so that the rare ones have a
// voice and the common ones keep their variety.
func (b *LibraryBuilder) apportion() (places [5]int) {
	for range b.options.Beats {
		next, priority := -1, 0.0
		for i, p := range b.pools {
			root := math.Sqrt(float64(p.offered))
			if c := root * math.Sqrt(root) / float64(2*places[i]+1); c > priority && places[i] < len(p.drawn) {
				next, priority = i, c
			}
		}
		if next < 0 {
			break
		}
		places[next]++
	}
	return places
}

// A shapePool keeps those shapes of one class that have the least digests,
// which makes a fair draw without a random generator.
type shapePool struct {
	offered int
	drawn   []drawnShape
}

type drawnShape struct {
	digest uint64
	values []int16
}

func (p *shapePool) add(values []int16, size int) {
	data := make([]byte, 0, 2*len(values))
	for _, v := range values {
		data = binary.BigEndian.AppendUint16(data, uint16(v))
	}
	sum := sha256.Sum256(data)
	p.offered++
	p.drawn = append(p.drawn, drawnShape{binary.BigEndian.Uint64(sum[:]), values})
	if len(p.drawn) >= 2*size {
		p.trim(size)
	}
}

func (p *shapePool) trim(size int) {
	slices.SortFunc(p.drawn, func(a, b drawnShape) int { return cmp.Compare(a.digest, b.digest) })
	p.drawn = slices.CompactFunc(p.drawn, func(a, b drawnShape) bool { return a.digest == b.digest })
	p.drawn = p.drawn[:min(len(p.drawn), size)]
}
