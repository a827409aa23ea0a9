package describe

import (
	"math"
	"sort"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/sequence"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// A beat's peers are those within peerReach beats whose complexes look like its own.
	// Their mean shows its T wave, and its P wave if the atria beat in step with it.
	peerReach, peerCosine = 8, 0.8
	// The waves of a beat, in points from its mark. The T wave ends at the latest with tEnd.
	pStart, pEnd, qrsStart, qrsEnd, tEnd = -34, -8, -8, 10, 56
	// padding is the silence on each side of a lead, so that every beat has all its waves.
	padding = hz
)

// Beats describes the beats of a cleaned signal.
type Beats struct {
	timeline ecg.Timeline
	block    sequence.Block
	beats    []position
	leads    []lead
	// Memory that each block reuses.
	waves        waves
	table, means table
	sums         []float32
}

// A position is a beat of the block.
type position struct {
	// at is its point in a padded lead, and before that of the beat before, or of where the signal starts.
	at, before int
	// seconds is the interval before it, or 0 after a gap.
	seconds float32
	// peers has a bit for each beat from peerReach before it.
	peers uint32
}

// A lead is in units of its complexes' height.
type lead struct {
	// slope spans 40 ms, which favours P and fibrillatory waves over T waves and the
	// baseline. In atrial, the complexes and T waves are taken out of it.
	level, slope, atrial []float32
	// steepness is the usual peak of the slope in a complex, and trust how alike the complexes are.
	steepness, trust float32
	spectra          spectra
}

// NewBeats returns a describer of the beats of t.
func NewBeats(t ecg.Timeline) *Beats { return &Beats{timeline: t} }

// Describe implements Describer.
func (d *Beats) Describe(s Signal) (b *sequence.Block, from, to int) {
	t, b := d.timeline, &d.block
	point := func(beat int) int { return int(math.Round(float64(t.Beats[beat]) * hz / t.Hz)) }
	find := func(at int) int { return sort.Search(len(t.Beats), func(i int) bool { return point(i) >= at }) }
	first, end := find(s.Origin), len(t.Beats)
	if s.To < math.MaxInt {
		end = find(s.Origin + s.points())
	}
	b.Reset(first, end-first, len(s.Leads), TimingDim, BeatDim)
	if from, to = find(s.From)-first, find(s.To)-first; from >= to {
		return b, 0, 0
	}
	d.beats = reuse.Zeros(d.beats, b.Steps)
	for i := range d.beats {
		p, beat := &d.beats[i], first+i
		p.at = padding + min(point(beat)-s.Origin, s.points())
		if p.before = p.at; beat > 0 && !t.Broken(t.Beats[beat-1], t.Beats[beat]) {
			p.before, p.seconds = padding+max(min(point(beat-1)-s.Origin, s.points()), 0), float32(t.Seconds(t.Beats[beat]-t.Beats[beat-1]))
		}
	}
	if d.describeTiming(); len(s.Leads) > 0 {
		d.describeLeads(s)
	}
	b.Clamp()
	return b, from, to
}

func (d *Beats) describeLeads(s Signal) {
	if d.leads == nil {
		d.leads = make([]lead, len(s.Leads))
	}
	var trust float32
	for l, x := range s.Leads {
		d.load(&d.leads[l], x)
		trust += d.leads[l].trust
	}
	for l := range d.leads {
		d.leads[l].trust /= trust
	}
	d.findPeers()
	d.cancel()
	d.describeP()
	for i := range d.beats {
		d.describeWaves(i, &d.waves)
	}
}

func (l *lead) qrs(p position) []float32 { return l.slope[p.at+qrsStart : p.at+qrsEnd] }

// load scales a lead, and measures it on a sample of the beats.
func (d *Beats) load(l *lead, x []float32) {
	const sampled = 64
	usual := func(measure func(i int) float32) float32 {
		var values []float32
		for i := 0; i < len(d.beats); i += len(d.beats)/sampled | 1 {
			values = append(values, measure(i))
		}
		return numeric.Median(values)
	}
	l.level = reuse.Zeros(l.level, len(x)+2*padding)
	copy(l.level[padding:], x)
	height := usual(func(i int) float32 {
		low, high, _ := vec.Range(l.level[d.beats[i].at+qrsStart : d.beats[i].at+qrsEnd])
		return high - low
	})
	vec.Combine(l.level[padding:][:len(x)], x, []float32{1 / max(height, peak(x)/1000, tiny)}, 1)
	l.slope = difference(l.slope, l.level, 2)
	l.steepness = usual(func(i int) float32 { return peak(l.qrs(d.beats[i])) })
	alike := usual(func(i int) (best float32) {
		for _, other := range d.beats[max(i-2, 0):i] {
			best = max(best, cosine(l.qrs(d.beats[i]), l.qrs(other)))
		}
		return best
	})
	l.trust = exact.Square(exact.Square(alike)) + 0.01
}
