package classify

import (
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// The sizes of the feature groups in the paper's Table III.
const (
	rrFeatures        = 4
	intervalFeatures  = 3
	qrsSamples        = 10
	segmentedFeatures = qrsSamples + 9
	fixedFeatures     = qrsSamples + 8
	mostFeatures      = rrFeatures + intervalFeatures + segmentedFeatures
)

// longestRRSeconds caps a pause. An annotation file has no beats during
// ventricular flutter, and one interval of a minute would so swell the variance
// that the discriminant ignored timing altogether.
const longestRRSeconds = 2

// A chazalMeter measures the beats of one record.
type chazalMeter struct {
	timeline ecg.Timeline
	meanRR   float64
	// leads are the record's numbers of leads A and B, or of A alone.
	leads []int
	// Sums over the signal, for the deviation that the scaled sets divide by.
	sum, squares [2]float64
	samples      float64
}

// leadsAB chooses the paper's leads A and B: the first two, unless there are
// more and II or V1, its usual ones, are among them.
func leadsAB(leads []ecg.Lead) []int {
	order := make([]int, len(leads))
	for i := range order {
		order[i] = i
	}
	if len(leads) <= 2 {
		return order
	}
	for place, names := range [][]string{{"II", "MLII"}, {"V1", "MV1"}} {
		if at := slices.IndexFunc(order, func(l int) bool {
			words := strings.Fields(strings.ToUpper(leads[l].Name)) // EDF has "ECG II"
			return len(words) > 0 && slices.Contains(names, words[len(words)-1])
		}); at >= 0 {
			order[place], order[at] = order[at], order[place]
		}
	}
	return order[:2]
}

func newChazalMeter(rec ecg.Recording, t ecg.Timeline) chazalMeter {
	m := chazalMeter{timeline: t, leads: leadsAB(rec.Leads), meanRR: 0.8}
	m.meanRR = m.averageRR(1, len(t.Beats))
	return m
}

// averageRR returns the mean of the intervals that end at the beats from start
// up to end, or the record's mean if none is known.
func (m *chazalMeter) averageRR(start, end int) float64 {
	t := m.timeline
	var samples, n int64
	for i := max(start, 1); i < min(end, len(t.Beats)); i++ {
		if !t.Broken(t.Beats[i-1], t.Beats[i]) {
			samples, n = samples+min(t.Beats[i]-t.Beats[i-1], int64(longestRRSeconds*t.Hz)), n+1
		}
	}
	if n == 0 {
		return m.meanRR
	}
	return t.Seconds(samples) / float64(n)
}

// measure sets dst to a beat's features, with amplitudes not yet scaled.
func (m *chazalMeter) measure(dst []float32, set featureSet, beat int, w dsp.Window) {
	pre, post := m.averageRR(beat, beat+1), m.averageRR(beat+1, beat+2)
	dst[0], dst[1], dst[2], dst[3] = float32(pre), float32(post), float32(m.meanRR), float32(m.averageRR(beat-4, beat+6))
	dst = dst[rrFeatures:]
	lead := m.leads[m.place(set)]
	if !set.segmented() {
		w.Sample(dst[:qrsSamples], lead, -0.05, 1.0/60)
		w.Sample(dst[qrsSamples:fixedFeatures], lead, 0.15, 1.0/20)
		return
	}
	waves := qrs.Delineate(w, lead, pre, post)
	qrsSeconds, tSeconds := waves.OffsetSeconds-waves.OnsetSeconds, waves.TOffsetSeconds-waves.OffsetSeconds
	dst[0], dst[1], dst[2] = float32(qrsSeconds), float32(tSeconds), 0
	if waves.HasP {
		dst[2] = 1
	}
	dst = dst[intervalFeatures:]
	w.Sample(dst[:qrsSamples], lead, waves.OnsetSeconds, qrsSeconds/(qrsSamples-1))
	step := tSeconds / (segmentedFeatures - qrsSamples)
	w.Sample(dst[qrsSamples:segmentedFeatures], lead, waves.OffsetSeconds+step, step)
}

// place returns 0 for lead A and 1 for lead B; a lone lead serves as both.
func (m *chazalMeter) place(set featureSet) int { return min(set.lead(), len(m.leads)-1) }

// observe adds the signal that is nearer to this beat than to any other.
func (m *chazalMeter) observe(beat int, w dsp.Window) {
	beats, reach := m.timeline.Beats, int64(w.Centre)
	before, after := min(reach, beats[beat]), min(reach, max(1, m.timeline.Samples-beats[beat]))
	if beat > 0 {
		before = min(reach, (beats[beat]-beats[beat-1])/2)
	}
	if beat+1 < len(beats) {
		after = min(reach, (beats[beat+1]-beats[beat]+1)/2)
	}
	for place, lead := range m.leads {
		for _, v := range w.Leads[lead][reach-before : reach+after] {
			m.sum[place] += float64(v)
			m.squares[place] += float64(float64(v) * float64(v))
		}
	}
	m.samples += float64(before + after)
}

// scale returns the factor for a set's amplitudes, once all beats are observed.
func (m *chazalMeter) scale(set featureSet) float64 {
	place := m.place(set)
	mean := m.sum[place] / m.samples
	if variance := m.squares[place]/m.samples - float64(mean*mean); set.scaled() && variance > 0 {
		return 1 / math.Sqrt(variance)
	}
	return 1
}

// ChazalFeatures holds all eight feature sets of one record, about 400 bytes a
// beat, for training and for comparing configurations.
type ChazalFeatures struct {
	meter chazalMeter
	// A scaled set shares the table of the set before it.
	tables [4]ecg.Vectors
}

// NewChazalFeatures returns empty tables for the beats of t.
func NewChazalFeatures(rec ecg.Recording, t ecg.Timeline) *ChazalFeatures {
	f := &ChazalFeatures{meter: newChazalMeter(rec, t)}
	for i := range f.tables {
		times, amplitudes := featureSet(2*i + 1).size()
		f.tables[i] = ecg.NewVectors(len(t.Beats), times+amplitudes)
	}
	return f
}

// Add measures a beat. All must be added before the features are used.
func (f *ChazalFeatures) Add(beat int, w dsp.Window) {
	f.meter.observe(beat, w)
	for i, table := range f.tables {
		f.meter.measure(table.Row(beat), featureSet(2*i+1), beat, w)
	}
}

func (f *ChazalFeatures) row(set featureSet, beat int) []float32 {
	return f.tables[(set-1)/2].Row(beat)
}
