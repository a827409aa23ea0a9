package beat

import (
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// A Wave is one of the three runs of samples in a Cut.
type Wave struct {
	first, len int
	// The times of the samples, from the centre of the QRS complex.
	startSeconds, stepSeconds float64
}

const (
	qrsLen, pLen, tLen = 15, 11, 6
	// widthAt is where a Cut holds the logarithm of its QRS width.
	widthAt = qrsLen + pLen + tLen
	// cutReachSeconds is the farthest from its mark that a beat is read: the end of a late T wave.
	cutReachSeconds = mostShiftSteps*alignStepSeconds + 0.375
	// mostMillivolts bounds a sample, so that no sum of squares can overflow.
	mostMillivolts = 1e12
)

// The waves, with their times from the centre of the QRS complex.
var (
	QRS = Wave{0, qrsLen, -0.078, 0.012}          // -78 to 90 ms
	P   = Wave{qrsLen, pLen, -0.270, 0.020}       // -270 to -70 ms, less the best straight line
	T   = Wave{qrsLen + pLen, tLen, 0.120, 0.048} // 120 to 360 ms
)

// Len returns the number of samples in the wave.
func (w Wave) Len() int { return w.len }

// Of returns the wave's samples in c.
func (w Wave) Of(c *Cut) []float32 { return c[w.first : w.first+w.len] }

// A Cut is one beat in one lead, aligned on its QRS complex.
type Cut [widthAt + 1]float32

// LogWidth returns the logarithm of the QRS width in seconds. That is the
// deviation in time of the slopes' energy, and less than onset to offset.
func (c *Cut) LogWidth() float32 { return c[widthAt] }

func (c *Cut) sample(w dsp.Window, lead int) {
	centre, width := locate(w, lead)
	c[widthAt] = exact.Log(width)
	c.sampleQRS(w, lead, centre)
	c.sampleSmooth(P, w, lead, centre)
	c.sampleSmooth(T, w, lead, centre)
	detrend(P.Of(c))
	if !(exact.Energy(c[:]) < mostMillivolts*mostMillivolts) {
		*c = Cut{}
	}
}

// sampleQRS interpolates with a Catmull-Rom spline. Straight lines would blunt a
// QRS complex more or less by where the samples happen to fall.
func (c *Cut) sampleQRS(w dsp.Window, lead int, centreSeconds float64) {
	samples, start, step := w.Leads[lead], centreSeconds+QRS.startSeconds, QRS.stepSeconds
	for k := range qrsLen {
		seconds := start + float64(float64(k)*step)
		at := float64(w.Centre) + float64(seconds*w.Hz)
		i := int(at)
		if i < 1 || i+2 >= len(samples) {
			c[k] = w.At(lead, seconds)
			continue
		}
		x, f := (*[4]float32)(samples[i-1:i+3]), float32(at-float64(i))
		chord := x[2] - x[1]
		bend := float32((1-f)*(x[1]-x[0]-chord)) + float32(f*(chord-x[3]+x[2]))
		c[k] = x[1] + float32(f*(chord+float32((1-f)*bend/2)))
	}
}

// sampleSmooth takes each sample of a slow wave as the mean of two.
func (c *Cut) sampleSmooth(v Wave, w dsp.Window, lead int, centreSeconds float64) {
	var pairs [2 * pLen]float32
	w.Sample(pairs[:2*v.len], lead, centreSeconds+v.startSeconds-float64(v.stepSeconds/4), v.stepSeconds/2)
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
	mean, slope := sum/pLen, tilt/moment
	for k := range p {
		p[k] -= mean + float32(slope*(float32(k)-middle))
	}
}
