package detect

import (
	"slices"
	"sort"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const (
	// An interval of longShare usual ones lacks a beat, which lies at least
	// nearShare of a usual one from either end.
	longShare, nearShare = 1.5, 0.5
	// A candidate's merit is its score, plus up to rhythmWeight for each of its two
	// intervals that is as long as usual. The search takes none below leastMerit.
	rhythmWeight, leastMerit = 3, -3
	// leastSize is the usualSize of a candidate of 0.37 times the usual height.
	// The P waves of a pause are mostly lower.
	leastSize = -0.15
	// faint is the least height, as a share of the level, of a candidate that
	// counts for its likeness alone: it correlates by twinFit with most of the sure
	// beats near it. A few would not do, as a P wave may look like a small V beat.
	faint, twinFit = 0.03, 0.9
)

// Search is Run for a signal that is known to be readable. It lists no noise, and
// adds the most likely of the beats that the nets reject.
func Search(r ecg.Reader, model Model) (ecg.Timeline, error) {
	found := new(findings)
	t, err := scan(r, model, nil, found, func(d *detector) {
		candidates := slices.Clone(d.scored) // addFaint reuses their memory
		beats := slices.DeleteFunc(slices.Clone(candidates), candidate.rejected)
		d.keep(searchBack(d.addFaint(beats), candidates))
	})
	if err != nil {
		return ecg.Timeline{}, err
	}
	t.Beats = found.beats
	dropBeatsInGaps(&t)
	return t, nil
}

// searchBack adds to each long interval its best candidate, until none has one.
func searchBack(beats, candidates []candidate) []candidate {
	known := slices.Clone(beats) // a guess must not set the rhythm for the next
	for i := 0; i <= len(beats); {
		from, to := bounds(beats, i)
		rr, _ := usualInterval(flanking(known, to, neighbours))
		room, best, most := max(refractory, int(nearShare*rr)), -1, float32(leastMerit)
		if float32(to-from) > longShare*rr {
			for j, end := countBefore(candidates, from+room), countBefore(candidates, to-room+1); j < end; j++ {
				c := candidates[j]
				merit := c.score + float32(rhythmWeight*(fit(float32(c.at-from), rr)+fit(float32(to-c.at), rr)))
				if merit > most && c.usualSize >= leastSize {
					best, most = j, merit
				}
			}
		}
		if best < 0 {
			i++
		} else {
			beats = slices.Insert(beats, i, candidates[best])
		}
	}
	return beats
}

// addFaint adds the complexes that look like the sure beats near them, however
// small they are. The levels take some seconds to follow a fall in amplitude.
func (d *detector) addFaint(beats []candidate) []candidate {
	const reach = waveAfterSeconds * workHz
	models := slices.DeleteFunc(slices.Clone(beats), candidate.doubted)
	for _, c := range d.maxima(faint) {
		i := countBefore(beats, c.at)
		from, to := bounds(beats, i)
		// A P or T wave has a much taller neighbour.
		if _, high, _ := vec.Range(d.joint[c.at-reach : c.at+reach]); 2*d.joint[c.at] < high || min(c.at-from, to-c.at) < refractory {
			continue
		}
		c.trust = make([]float32, len(d.leads))
		scored := d.scoreBatch([]candidate{c})
		if len(scored) == 0 {
			continue
		}
		c = scored[0]
		if d.summarise(&c); c.clarity < featureless {
			continue
		}
		alike := 0
		for _, model := range slices.Concat(flanking(models, c.at, neighbours/2)) {
			if d.resemblance(c, model) >= twinFit {
				alike++
			}
		}
		if alike > neighbours/2 {
			beats = slices.Insert(beats, i, c)
		}
	}
	return beats
}

// resemblance returns the highest correlation of a candidate with a beat. It takes
// the fine and middle scales together, which tells a P wave from a small R wave.
func (d *detector) resemblance(c, beat candidate) (best float32) {
	const reach, shifts = 20, 4
	for at := c.at - shifts; at <= c.at+shifts; at++ {
		var sum float32
		for n, trust := range beat.trust {
			var xy, xx, yy float32
			for _, p := range [...]int{fine, middle} {
				plane := d.leads[n].plane(p)
				for k, x := range plane[at-reach : at+reach] {
					y := plane[beat.at-reach+k]
					xy, xx, yy = xy+float32(x*y), xx+float32(x*x), yy+float32(y*y)
				}
			}
			sum += trust * xy / (float32(vec.Sqrt(xx)*vec.Sqrt(yy)) + tiny*tiny)
		}
		best = max(best, sum)
	}
	return best
}

// countBefore returns how many of the candidates lie before a point.
func countBefore(all []candidate, at int) int {
	return sort.Search(len(all), func(i int) bool { return all[i].at >= at })
}

// flanking returns up to n beats on each side of a point.
func flanking(beats []candidate, at, n int) (before, after []candidate) {
	i := countBefore(beats, at)
	return beats[max(0, i-n):i], beats[i:min(len(beats), i+n)]
}

// bounds returns the ends of the interval before beat i, which may be one past the last.
func bounds(beats []candidate, i int) (from, to int) {
	from, to = -far, points+far
	if i > 0 {
		from = beats[i-1].at
	}
	if i < len(beats) {
		to = beats[i].at
	}
	return from, to
}
