package learn

import (
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

const (
	// A contest has this many beats, and some more for each question.
	candidates, candidatesEach = 224, 4
	// A beat's need and its news fall with its z-score as exp(-fall·z²). That is
	// faster than the model has it, which would spend labels on large crowds
	// that are right already.
	needFall, newsFall = 2.5, 0.8
	// labelWorth is the share of a variance that a label near a boundary removes.
	labelWorth = 0.6
)

// A contest finds, among a sample of the doubtful beats, those whose labels
// would tell the most about the others.
type contest struct {
	beats []int
	forks [Forks]stakes
}

// stakes is what one fork has to gain from each beat of a contest.
type stakes struct {
	covariance [][]float32
	// reach is the chance that a beat comes to the fork, and news how much its
	// label would then say. need is how many beats near the fork's boundary it
	// stands for, and own its share of those.
	reach, news, need, own []float32
}

func (r *round) newContest(questions int) *contest {
	drawn := r.pool.thin(candidates+candidatesEach*questions, 1, r.doubts)
	c := &contest{beats: drawn.beats}
	if len(c.beats) == 0 {
		return c
	}
	tile := new(gp.Tile).Load(r.vectors, c.beats)
	var z [Forks][]float32
	for f, m := range r.models {
		z[f], c.forks[f].covariance = m.Joint(tile)
	}
	for i, weight := range drawn.weights {
		chances := chancesOf([Forks]float32{z[0][i], z[1][i], z[2][i], z[3][i]})
		for f := range Forks {
			s, reach := &c.forks[f], chances.reach(f)
			square := float64(z[f][i]) * float64(z[f][i])
			own := reach * float32(exact.Exp(-square*needFall)+1e-9) / (1 + max(s.covariance[i][i], 0))
			s.reach, s.news = append(s.reach, reach), append(s.news, reach*float32(exact.Exp(-square*newsFall)+1e-9))
			s.need, s.own = append(s.need, weight*own), append(s.own, own)
		}
	}
	return c
}

// winner returns the open beat with the most to tell, and then takes its label
// as known, so that the next winner tells something else.
func (c *contest) winner(open func(beat int) bool) (beat int, found bool) {
	best, most := -1, float32(0)
	for i, beat := range c.beats {
		if !open(beat) {
			continue
		}
		var gain float32
		for f := range c.forks {
			gain += c.forks[f].gain(i)
		}
		if best < 0 || gain > most {
			best, most = i, gain
		}
	}
	if best < 0 {
		return 0, false
	}
	for f := range c.forks {
		c.forks[f].settle(best)
	}
	return c.beats[best], true
}

// gain returns by how much the label of beat i would shrink the variances of
// the beats that are in need.
func (s *stakes) gain(i int) float32 {
	if s.news[i] < 1e-4 {
		return 0
	}
	row := s.covariance[i]
	// The beat counts once, and not for the others that it stands for.
	sum := float32((s.own[i] - s.need[i]) * row[i] * row[i])
	for j, need := range s.need[:len(row)] {
		sum += float32(need * row[j] * row[j])
	}
	return s.news[i] * sum / (1 + max(row[i], 0))
}

func (s *stakes) settle(i int) {
	if s.reach[i] < 0.02 {
		return
	}
	known := append([]float32(nil), s.covariance[i]...)
	share := labelWorth * s.reach[i] / (1 + max(known[i], 0))
	for j, row := range s.covariance {
		exact.AddScaled(row, -share*known[j], known)
	}
}
