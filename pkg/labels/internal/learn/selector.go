package learn

import (
	"slices"

	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

const (
	// A selector has this many candidates, and some more for each question.
	candidates, candidatesEach = 224, 4
	// A beat's importance and its information fall with its z-score as
	// exp(-decay·z²), down to leastShare. That is faster than the model has it,
	// which would spend labels on large clusters that are right already.
	importanceDecay, informationDecay, leastShare = 2.5, 0.8, 1e-9
	// labelShare is the share of a variance that a label near a boundary removes.
	labelShare = 0.6
	// A node passes over a beat with less information, or less reach, than these.
	leastInformation, leastReach = 1e-4, 0.02
)

// A selector chooses greedily, from a sample of the doubtful beats, those whose
// labels would reduce the variance of the others the most.
type selector struct {
	beats []int
	nodes []nodeVariance
}

// A nodeVariance is one node's uncertainty about the candidates of a selector.
type nodeVariance struct {
	covariance [][]float32
	// reach is the chance that a beat comes to the node, and information how much
	// its label would then say. importance is how many beats near the node's
	// boundary it stands for, and own its share of those.
	reach, information, importance, own []float32
}

func (r *round) newSelector(questions int) *selector {
	drawn := r.pool.thin(candidates+candidatesEach*questions, candidateSeed, r.doubts)
	s := &selector{beats: drawn.beats}
	if len(s.beats) == 0 {
		return s
	}
	tile := new(gp.Tile).Load(r.table, s.beats)
	z := make([][Nodes]float32, len(s.beats))
	s.nodes = make([]nodeVariance, len(r.models))
	for node, m := range r.models {
		var scores []float32
		scores, s.nodes[node].covariance = m.Joint(tile)
		r.restrain(Node(node), s.beats, tile, scores)
		for i, score := range scores {
			z[i][node] = score
		}
	}
	for i, weight := range drawn.weights {
		chances, worth := r.version.chances(&z[i]), r.stakes.of(s.beats[i])
		for node := range s.nodes {
			v, reach := &s.nodes[node], chances.reach(Node(node))
			square := float64(z[i][node]) * float64(z[i][node])
			if r.version > 1 { // the decays are for a model's own z-scores
				square /= float64(exact.Square(r.sharpness()))
			}
			own := worth[node] * reach * float32(exact.Exp(-square*importanceDecay)+leastShare) / (1 + max(v.covariance[i][i], 0))
			v.reach, v.information = append(v.reach, reach), append(v.information, reach*float32(exact.Exp(-square*informationDecay)+leastShare))
			v.importance, v.own = append(v.importance, weight*own), append(v.own, own)
		}
	}
	return s
}

// next returns the open beat with the greatest gain, and then takes its label as
// known, so that the following one tells something else.
func (s *selector) next(open func(beat int) bool) (beat int, found bool) {
	best, most := -1, float32(0)
	for i, beat := range s.beats {
		if !open(beat) {
			continue
		}
		var gain float32
		for node := range s.nodes {
			gain += s.nodes[node].gain(i)
		}
		if best < 0 || gain > most {
			best, most = i, gain
		}
	}
	if best < 0 {
		return 0, false
	}
	for node := range s.nodes {
		s.nodes[node].condition(best)
	}
	return s.beats[best], true
}

// gain returns by how much the label of candidate i would reduce the variances,
// each weighted by its importance.
func (v *nodeVariance) gain(i int) float32 {
	if v.information[i] < leastInformation {
		return 0
	}
	row := v.covariance[i]
	// The beat counts once, and not for the others that it stands for.
	sum := float32((v.own[i] - v.importance[i]) * row[i] * row[i])
	for j, importance := range v.importance[:len(row)] {
		sum += float32(importance * row[j] * row[j])
	}
	return v.information[i] * sum / (1 + max(row[i], 0))
}

// condition reduces the covariance as the label of candidate i would.
func (v *nodeVariance) condition(i int) {
	if v.reach[i] < leastReach {
		return
	}
	known := slices.Clone(v.covariance[i])
	share := labelShare * v.reach[i] / (1 + max(known[i], 0))
	for j, row := range v.covariance {
		exact.AddScaled(row, -share*known[j], known)
	}
}
