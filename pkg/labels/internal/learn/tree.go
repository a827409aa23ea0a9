// Package learn is the propagation and the asking of the adaptive method, and
// the fitting of its priors.
package learn

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// A kind is what the models tell apart: a class, but that Q and X are one.
// Like the finer symbols, those two go by the nearest answer of the kind.
type kind int

const (
	normal kind = iota
	supraventricular
	ventricular
	fusion
	other
	kinds
)

func kindOf(l ecg.Label) kind { return min(kind(l.Class())-kind(ecg.N), other) }

// A Node is a yes-or-no question in the decision tree that leads to a beat's
// kind. Each has a model of its own, since shape decides one and timing another.
type Node int

// The nodes.
const (
	isOther  Node = iota // Q or X, and not N, S, V or F
	isWide               // V or F, and not N or S
	isEarly              // S, and not N
	isFusion             // F, and not V
	Nodes
)

func (node Node) String() string {
	return [Nodes]string{"other", "ventricular", "supraventricular", "fusion"}[node]
}

// branches says which way each kind goes at each node: 1 for yes, -1 for no, and 0 if
// it does not come there.
var branches = [kinds][Nodes]int{
	normal:           {-1, -1, -1, 0},
	supraventricular: {-1, -1, 1, 0},
	ventricular:      {-1, 1, 0, -1},
	fusion:           {-1, 1, 0, 1},
	other:            {1, 0, 0, 0},
}

// Examples returns the answers that bear on the node.
func (node Node) Examples(v ecg.Vectors, answers []Answer) gp.Examples {
	e := gp.Examples{Vectors: v}
	for _, a := range answers {
		if branch := branches[kindOf(a.Label)][node]; branch != 0 {
			e.Beats, e.Yes = append(e.Beats, a.Beat), append(e.Yes, branch > 0)
		}
	}
	return e
}

// chances holds the probability of each kind for one beat.
type chances [kinds]float32

// sharpness scales the models' z-scores. Unscaled, the many clear beats add up
// to far more expected errors than they have.
const sharpness = 1.35

func chancesOf(z [Nodes]float32) chances {
	var yes [Nodes]float32
	for node := range yes {
		yes[node] = float32(gp.Chance(sharpness * float64(z[node])))
	}
	wide, narrow := (1-yes[isOther])*yes[isWide], (1-yes[isOther])*(1-yes[isWide])
	return chances{
		normal: narrow * (1 - yes[isEarly]), supraventricular: narrow * yes[isEarly],
		ventricular: wide * (1 - yes[isFusion]), fusion: wide * yes[isFusion], other: yes[isOther],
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
