package train

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// leastEctopy is the fewest beats of a class from which more are made.
	leastEctopy = 25
	// A record is cut into parts of at least leastPart beats. With partWeight
	// they weigh together what the whole would, by classWeight.
	parts, leastPart, partWeight = 4, 300, 0.7
)

// A viewer makes the views of one record.
type viewer struct {
	timeline ecg.Timeline
	classes  []ecg.Class
	leads    int
	dice
}

// views returns the record as it is, through other leads at other rates, and
// with each of the conditions that a small archive has too little of.
func (r viewer) views() []*view {
	all := make([]int, len(r.classes))
	for i := range all {
		all[i] = i
	}
	views := []*view{
		r.view(3, all, nil, 1, 1),
		r.view(1.5, all, r.alone(0), r.between(0.9, 1.1), r.between(0.9, 1.1)),
		r.view(0.5, all, r.alone(1), r.between(0.9, 1.1), r.between(0.9, 1.1)),
	}
	for _, class := range []ecg.Class{ecg.S, ecg.V} {
		for range 2 {
			if beats := r.dense(class); beats != nil {
				views = append(views, r.view(0.8, beats, r.turned(), r.between(0.65, 1.1), r.between(0.9, 1.15)))
			}
		}
	}
	// Each part of the record draws its own conditions, for variety at no cost.
	for part := range slices.Chunk(all, max(leastPart, len(all)/parts+1)) {
		varied := func(weight float64) *view {
			return r.view(weight*partWeight, part, r.turned(), r.between(0.7, 1.35), r.between(0.85, 1.2))
		}
		views = append(views, varied(2), withNoise(varied(2)), withBlock(varied(2)),
			withFibrillation(varied(1)), withTachycardia(varied(0.6)), withSwings(varied(1)))
		if r.count(part, ecg.V) >= leastEctopy/parts {
			views = append(views, withFusion(varied(3)), withPacemaker(varied(1.5), true), withPacemaker(varied(1.5), false))
		}
	}
	return views
}

func (r viewer) count(beats []int, class ecg.Class) (n int) {
	for _, i := range beats {
		if r.classes[i] == class {
			n++
		}
	}
	return n
}

// view shows some beats, each after its own interval, in a heart that is pace
// times as fast.
func (r viewer) view(weight float64, beats []int, mix [][]float32, pace, stretch float64) *view {
	v := &view{weight: weight, beats: beats, hz: r.timeline.Hz * pace, mix: mix, stretch: stretch, dice: r.dice}
	for _, i := range beats {
		interval := r.timeline.Beats[i]
		if i > 0 {
			interval -= r.timeline.Beats[i-1]
		}
		v.classes, v.intervals = append(v.classes, r.classes[i]), append(v.intervals, interval)
	}
	return v
}

// alone is the mix of one lead: this one, or the last.
func (r viewer) alone(lead int) [][]float32 {
	row := make([]float32, r.leads)
	row[min(lead, r.leads-1)] = 1
	return [][]float32{row}
}

// turned is the mix of two leads at other angles than the first two.
func (r viewer) turned() [][]float32 {
	mix := append(r.alone(0), r.alone(1)...)[:min(2, r.leads)]
	for _, row := range mix {
		for l := range row {
			row[l] += float32(r.between(-0.8, 0.8))
		}
	}
	return mix
}

// dense chooses the beats of one class and some of those that follow them, so
// that single ectopic beats join into runs, each ending with a true pause, and
// outnumber the normal ones. It returns nil if the class has too few beats.
func (r viewer) dense(class ecg.Class) (beats []int) {
	ectopic, keep, pauseChance := 0, false, r.between(0.2, 0.7)
	for i, c := range r.classes {
		switch {
		case c == class:
			ectopic, keep = ectopic+1, true
		case i > 0 && r.classes[i-1] == class:
			keep = r.chance(pauseChance)
		default:
			keep = keep && r.chance(0.4)
		}
		if keep {
			beats = append(beats, i)
		}
	}
	if ectopic < leastEctopy {
		return nil
	}
	return beats
}
