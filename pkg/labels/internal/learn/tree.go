// Package learn is the propagation and the asking of the adaptive method, and
// the fitting of its priors.
//
// It has two versions, which result folders name and which never change a class.
// Version 1 knows a beat by its vector alone, and gives only the classes that the
// expert has named. Version 2 starts from each beat's suggestion: see suggested.go.
package learn

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// A kind is what the models tell apart: a class, but that version 1 takes Q and X as
// one. Like the finer symbols, those two then go by the nearest answer of the kind.
type kind int

const (
	normal kind = iota
	supraventricular
	ventricular
	fusion
	other
	artefact
	kinds
)

// A Node is a yes-or-no question in the decision tree that leads to a beat's
// kind. Each has a model of its own, since shape decides one and timing another.
type Node int

// The nodes. Version 1 lacks the last.
const (
	isOther    Node = iota // Q, and not N, S, V or F
	isWide                 // V or F, and not N or S
	isEarly                // S, and not N
	isFusion               // F, and not V
	isArtefact             // X, and not a beat
	Nodes

	nodesV1 = isArtefact
)

func (node Node) String() string {
	return [Nodes]string{"other", "ventricular", "supraventricular", "fusion", "artefact"}[node]
}

// branches says which way each kind goes at each node: 1 for yes, -1 for no, and 0 if
// it does not come there.
var branches = [kinds][Nodes]int{
	normal:           {-1, -1, -1, 0, -1},
	supraventricular: {-1, -1, 1, 0, -1},
	ventricular:      {-1, 1, 0, -1, -1},
	fusion:           {-1, 1, 0, 1, -1},
	other:            {1, 0, 0, 0, -1},
	artefact:         {0, 0, 0, 0, 1},
}

// A version is 1 or 2.
type version int

func (v version) nodes() Node { return nodesV1 + Node(v-1) }

func (v version) kindOf(l ecg.Label) kind {
	return min(kind(l.Class())-kind(ecg.N), other+kind(v-1))
}

// examples returns the answers that bear on a node.
func (v version) examples(node Node, table gp.Table, answers []Answer) gp.Examples {
	e := gp.Examples{Table: table}
	for _, a := range answers {
		if branch := branches[v.kindOf(a.Label)][node]; branch != 0 {
			e.Beats, e.Yes = append(e.Beats, a.Beat), append(e.Yes, branch > 0)
		}
	}
	return e
}

// chances holds the probability of each kind for one beat.
type chances [kinds]float32

// sharpnessV1 scales the z-scores of version 1. Unscaled, the many clear beats add up
// to far more expected errors than they have.
const sharpnessV1 = 1.35

// chances turns a z-score for each node into the probabilities of the kinds.
func (v version) chances(z *[Nodes]float32) chances {
	var yes [Nodes]float32
	for node := range v.nodes() {
		if v == 1 {
			yes[node] = float32(gp.Chance(sharpnessV1 * float64(z[node])))
		} else {
			yes[node] = chanceOf(z[node])
		}
	}
	beat := 1 - yes[isArtefact]
	wide, narrow := beat*(1-yes[isOther])*yes[isWide], beat*(1-yes[isOther])*(1-yes[isWide])
	return chances{
		normal: narrow * (1 - yes[isEarly]), supraventricular: narrow * yes[isEarly],
		ventricular: wide * (1 - yes[isFusion]), fusion: wide * yes[isFusion], other: beat * yes[isOther], artefact: yes[isArtefact],
	}
}

// reach returns the probability that the beat comes to a node.
func (c *chances) reach(node Node) (sum float32) {
	for k, chance := range c {
		if branches[k][node] != 0 {
			sum += chance
		}
	}
	return sum
}

// best returns the most probable of the allowed kinds, or normal if none is.
func (c *chances) best(allowed *[kinds]bool) kind {
	best := normal
	for k := range kinds {
		if allowed[k] && (!allowed[best] || c[k] > c[best]) {
			best = k
		}
	}
	return best
}
