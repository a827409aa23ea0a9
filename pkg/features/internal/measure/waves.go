package measure

import (
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// A wave is a run of samples in a cut, and the times at which they are taken,
// from the centre of the QRS complex.
type wave struct {
	first, len                int
	startSeconds, stepSeconds float64
}

func (w wave) of(c *cut) []float32 { return c[w.first : w.first+w.len] }

const (
	qrsLen, pLen, tLen = 15, 11, 6
	// widthAt is where a cut holds the logarithm of its QRS width.
	widthAt = qrsLen + pLen + tLen
)

var (
	qrsWave = wave{0, qrsLen, -0.078, 0.012}
	pWave   = wave{qrsLen, pLen, -0.270, 0.020}
	tWave   = wave{qrsLen + pLen, tLen, 0.120, 0.048}
)

// A cut is one beat in one lead.
type cut [widthAt + 1]float32

const (
	// Of more leads than fit in mostCuts (450 MB), the first are used, and
	// never fewer than leastLeads. That holds 12 leads for two days.
	mostCuts, leastLeads, mostLeads = 3_400_000, 3, 16
	// mostMillivolts bounds a sample, so that no sum of squares can overflow.
	mostMillivolts = 1e12
)

// Waves holds every beat of a record in every lead.
type Waves struct {
	beats, leads int
	cuts         []cut
	// shares says, for each cut, how much its lead counts; a beat's shares sum to 1.
	shares []float32
}

// NewWaves returns room for the waves of a record.
func NewWaves(beats, leads int) *Waves {
	leads = min(leads, mostLeads, max(leastLeads, mostCuts/max(beats, 1)))
	return &Waves{beats: beats, leads: leads, cuts: make([]cut, beats*leads)}
}

func (w *Waves) beat(i int) []cut      { return w.cuts[i*w.leads:][:w.leads] }
func (w *Waves) share(i int) []float32 { return w.shares[i*w.leads:][:w.leads] }

// Cut samples a beat. Each lead is aligned by itself, so that one that fails
// cannot move the others.
func (w *Waves) Cut(beat int, window dsp.Window) {
	for lead := range w.leads {
		c := &w.beat(beat)[lead]
		centre, width := locate(window, lead)
		c[widthAt] = exact.Log(width)
		for k := range qrsLen {
			c[k] = cubic(window, lead, centre+qrsWave.startSeconds+float64(float64(k)*qrsWave.stepSeconds))
		}
		sampleSmooth(c, pWave, window, lead, centre)
		sampleSmooth(c, tWave, window, lead, centre)
		detrend(pWave.of(c))
		if !(energy(c[:]) < mostMillivolts*mostMillivolts) {
			*c = cut{}
		}
	}
}

// locate returns the centre and the width of a QRS complex, in seconds, as the
// mean and the deviation of the energy of its slopes. Unlike the peak that an
// annotator or a detector picks, they vary little among beats of one shape.
func locate(w dsp.Window, lead int) (centre float64, width float32) {
	const step, reach, taper, mostShift = 0.008, 22, 15, 9
	var x [2*reach + 3]float32
	w.Sample(x[:], lead, -(reach+1)*step, step)
	var slopes [2*reach + 1]float32
	for k := range slopes {
		slopes[k] = square(x[k+2] - x[k])
	}
	var shift, variance float32
	for range 3 {
		var mass, first, second float32
		for k := max(int(shift)+reach-taper, 0); k <= min(int(shift)+reach+taper, 2*reach); k++ {
			offset := float32(k-reach) - shift
			e := float32(slopes[k] * max(taper*taper-square(offset), 0))
			mass, first, second = mass+e, first+float32(e*offset), second+float32(e*square(offset))
		}
		if !(mass > 0 && vec.Finite(mass+second)) {
			break
		}
		shift, variance = max(-mostShift, min(shift+first/mass, mostShift)), second/mass
	}
	return float64(float64(shift) * step), step * vec.Sqrt(variance+0.15)
}

// cubic interpolates with a Catmull-Rom spline. Straight lines would blunt a
// QRS complex more or less by where the samples happen to fall.
func cubic(w dsp.Window, lead int, seconds float64) float32 {
	at := float64(w.Centre) + float64(seconds*w.Hz)
	i := int(at)
	if i < 1 || i+2 >= len(w.Leads[lead]) {
		return w.At(lead, seconds)
	}
	x, f := w.Leads[lead][i-1:][:4], float32(at-float64(i))
	chord := x[2] - x[1]
	bend := float32((1-f)*(x[1]-x[0]-chord)) + float32(f*(chord-x[3]+x[2]))
	return x[1] + float32(f*(chord+float32((1-f)*bend/2)))
}

// sampleSmooth takes each sample of a slow wave as the mean of two.
func sampleSmooth(c *cut, v wave, w dsp.Window, lead int, centre float64) {
	var pairs [2 * pLen]float32
	w.Sample(pairs[:2*v.len], lead, centre+v.startSeconds-float64(v.stepSeconds/4), v.stepSeconds/2)
	for k := range v.len {
		c[v.first+k] = (pairs[2*k] + pairs[2*k+1]) / 2
	}
}

// detrend takes the best straight line from a P wave. It is mostly what is
// left of the baseline and of the T wave before.
func detrend(p []float32) {
	const middle, moment = (pLen - 1) / 2.0, pLen * (pLen*pLen - 1) / 12.0
	var sum, tilt float32
	for k, v := range p {
		sum, tilt = sum+v, tilt+float32(v*(float32(k)-middle))
	}
	for k := range p {
		p[k] -= sum/pLen + float32(tilt/moment*(float32(k)-middle))
	}
}
