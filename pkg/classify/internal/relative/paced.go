package relative

import "slices"

// A ventricular pacemaker makes wide beats at an interval that a clock sets.
// Bundle branch block is as wide, but a sinus rate wanders within minutes;
// ventricular tachycardia can be as steady, but is faster than a base rate.
const (
	pacedLeastBeats = 40
	pacedLeastWidth = 3.2 // as spread measures it
	// The slowest and fastest base rates, as intervals in seconds.
	pacedLongest, pacedShortest = 1.55, 0.59
	// pacedShare of the intervals lie within pacedTolerance of their median,
	// which allows for a tape's flutter.
	pacedShare, pacedTolerance = 0.7, 0.025
)

// pacedFamilies tells which families keep a pacemaker's time.
func (b *block) pacedFamilies() []bool {
	paced := make([]bool, len(b.families))
	for k := range b.families {
		if f := &b.families[k]; f.beats < pacedLeastBeats || f.width < pacedLeastWidth {
			continue
		}
		var intervals []float32
		for i := 1; i < len(b.rows); i++ {
			if b.family[i] == k && b.family[i-1] == k {
				intervals = append(intervals, b.pre[i])
			}
		}
		if len(intervals) < max(pacedLeastBeats, b.families[k].beats/4) {
			continue
		}
		slices.Sort(intervals)
		base := intervals[len(intervals)/2]
		slack := max(float32(pacedTolerance*base), float32(1.5*b.sampleSeconds))
		steady := rank(intervals, base+slack) - rank(intervals, max(0, base-slack))
		paced[k] = base >= pacedShortest && base <= pacedLongest && float32(steady) >= pacedShare*float32(len(intervals))
	}
	return paced
}
