package augment

import "github.com/keybeat/keybeat/internal/study/corpus"

// A source gives one kind of beat to a spliced recording.
type source struct {
	*Patient
	beats []int
	next  int
	// mix has, for each lead of the recording, a weight for each of the patient's.
	mix [][]float64
	// width stretches the QRS complex and the P wave.
	width float64
	// wide is true of a complex that starts long before its mark.
	wide bool
	// late follows each complex.
	late lateWave
}

// own returns some of a patient's beats as they are.
func (d Dice) own(p *Patient, beats []int, wide bool) *source {
	s := &source{Patient: p, beats: beats, next: d.IntN(len(beats)), width: 1, wide: wide}
	for l := range p.Leads {
		s.mix = append(s.mix, make([]float64, len(p.Leads)))
		s.mix[l][l] = 1
	}
	return s
}

// turn shows a source at another angle, in the leads of a patient, at so many
// times that patient's height.
func (d Dice) turn(s *source, into *Patient, size float64) *source {
	first := corpus.Record{Hz: s.Hz, Beats: s.Beats[s.beats[0]:][:1]}
	s.mix = make([][]float64, len(into.Leads))
	for l := range s.mix {
		s.mix[l] = d.direction(len(s.Leads))
		for k, x := range s.Leads {
			s.mix[l][k] *= size * into.heights[l] / max(first.Height(x), s.heights[k]/2)
		}
	}
	return s
}

// tilt moves each weight of a source by about so much.
func (d Dice) tilt(s *source, into *Patient, by float64) *source {
	for l, row := range s.mix {
		for k := range row {
			row[k] += float64(by*d.bell()*into.heights[l]) / s.heights[k]
		}
	}
	return s
}

// take returns the next of the source's beats.
func (s *source) take() int {
	s.next = (s.next + 1) % len(s.beats)
	return s.beats[s.next]
}

// The times of a beat's pieces, in seconds from its mark. The P wave fades out as a
// narrow complex fades in, so that the two add up to the recorded beat.
const (
	pStart, pFull           = -0.34, -0.27
	narrowStart, narrowFull = -0.10, -0.06
	wideStart, wideFull     = -0.15, -0.09
	qrsEnd, tFade, tLatest  = 0.08, 0.1, 0.62
	// nextPSeconds of an interval belong to the next beat.
	nextPSeconds = 0.2
)

// addVentricles adds the QRS complex and T wave of the source's next beat to r. The
// T wave comes sooner in a shorter cycle.
func (s *source) addVentricles(r corpus.Record, seconds, cycleSeconds, gain float64) {
	i := s.take()
	start, full := narrowStart, narrowFull
	if s.wide {
		start, full = wideStart, wideFull
	}
	end := max(min(s.pause(i)-nextPSeconds, tLatest), qrsEnd+2*tFade)
	slow := max(0.6, min(root4(cycleSeconds/min(s.pause(i), 1)), 1.15))
	knee := float64(qrsEnd * s.width)
	s.add(r, i, seconds, span{float64(start * s.width), knee + float64((end-qrsEnd)*slow)}, func(t float64) (float64, float64) {
		if t < knee {
			t /= s.width
			return t, gain * ramp(t, start, full)
		}
		t = qrsEnd + (t-knee)/slow
		return t, gain * ramp(t, end, end-tFade)
	})
}

// addAtria adds the P wave of the source's next beat to r, for a complex at that time.
func (s *source) addAtria(r corpus.Record, seconds, gain float64) {
	i := s.take()
	// At a high rate, the piece must leave out the T wave before it.
	start := max(pStart, -s.pause(i-1)/2)
	s.add(r, i, seconds, span{float64(start * s.width), float64(narrowFull * s.width)}, func(t float64) (float64, float64) {
		t /= s.width
		return t, gain * ramp(t, start, start+pFull-pStart) * ramp(t, narrowFull, narrowStart)
	})
}

// add adds beat i to r, over a span around a time. For each time in the span,
// piece returns the time in the beat and its gain.
func (s *source) add(r corpus.Record, i int, seconds float64, over span, piece func(t float64) (float64, float64)) {
	centre, mark := int(seconds*r.Hz), float64(s.Beats[i].Sample)
	for k := max(centre+int(over.low*r.Hz), 0); k < min(centre+int(over.high*r.Hz)+1, r.Len()); k++ {
		t, gain := piece(float64(k-centre) / r.Hz)
		position := mark + float64(t*s.Hz)
		for from, x := range s.Leads {
			v := float64(at(x, position)) * gain
			for l, row := range s.mix {
				r.Leads[l][k] += float32(row[from] * v)
			}
		}
	}
}
