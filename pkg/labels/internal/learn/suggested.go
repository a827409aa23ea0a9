package learn

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// In version 2 a beat's suggestion becomes a z-score at each node. That is what the
// node's model predicts until a label bears on the beat. The z-scores are columns too,
// so that a label says most of the beats that were suggested as it was.

const (
	// zUnit brings a z-score to the range of the other columns.
	zUnit = 4
	// A suggestion is often wrong for a whole shape of one patient, so a model's mean is
	// only this share of it. The sharpness makes up for that while there are few answers.
	anchorShare = 0.3
	// The sharpness falls towards lastSharpness, and is half way there with so many answers.
	lastSharpness, halfwayAnswers = 1.2, 5
)

// New returns a learner of version 2.
func New(r Record) *Learner {
	l := newLearner(2, r)
	if l.table.Extra = zScores(r); r.Artefacts != nil {
		l.bare[other] = '/'
	}
	for node := range Nodes {
		l.kernels = append(l.kernels, kernelOf(node))
	}
	return l
}

// kernelOf has the terms that the priors of version 1 were fitted from: fitting them to
// suggested beats gained nothing. Beats within a minute or so have more in common, since
// a rhythm, a posture and a burst of noise all last a while.
func kernelOf(node Node) *gp.Kernel {
	const spreadShare, near, nearBeats = 0.8, 1, 100
	form := gp.Form{Groups: column.Groups(), Anchor: column.Dim + int(node), AnchorScale: zUnit * anchorShare, Near: near, NearBeats: nearBeats}
	prior := initialPriors()[0] // the nodes differ only in their means, which the anchor replaces
	for n := range Nodes {
		term := gp.Term{Spread: 1, Bumps: [2]float32{0.1, 0.4}}
		if n == node {
			term.Bumps[0] = 0.3
		}
		prior = slices.Insert(prior, len(form.Groups), term)
		form.Groups = append(form.Groups, column.Group{Name: n.String(), First: column.Dim + int(n), Len: 1})
	}
	for g := range prior {
		prior[g].Spread *= spreadShare
	}
	return gp.NewKernel(prior, form)
}

// The log-odds of a z-score are close to linear·z + quadratic·z·|z|, which has an inverse.
const linear, quadratic = 1.3, 0.31

func chanceOf(z float32) float32 {
	return float32(1 / (1 + exact.Exp(-float64(z*(linear+float32(quadratic*vec.Abs(z)))))))
}

// zScore is the inverse of chanceOf, for the odds of yes to no.
func zScore(yes, no float32) float32 {
	const least = 1e-7 // no suggestion is beyond all doubt
	odds := exact.Log((yes + least) / (no + least))
	return 2 * odds / (linear + vec.Sqrt(linear*linear+float32(4*quadratic*vec.Abs(odds))))
}

// zScores returns a row for each beat, with its z-score at each node in units of zUnit.
func zScores(r Record) ecg.Vectors {
	const rareArtefact = 1e-4 // for a classifier that has no such class
	scores := ecg.NewVectors(r.Vectors.Len(), int(Nodes))
	set := func(beat int, c chances) {
		x, z := float32(rareArtefact), scores.Row(beat)
		if r.Artefacts != nil {
			x = r.Artefacts[beat]
		}
		wide, narrow := c[ventricular]+c[fusion], c[normal]+c[supraventricular]
		z[isOther], z[isWide], z[isArtefact] = zScore(c[other], wide+narrow), zScore(wide, narrow), zScore(x, 1-x)
		z[isEarly], z[isFusion] = zScore(c[supraventricular], c[normal]), zScore(c[fusion], c[ventricular])
		exact.Scale(z, 1.0/zUnit)
	}
	if r.Suggestions == nil {
		// What version 1 expects of any patient stands in for them.
		NewV1(r, Embedded()).condition(nil).predict(count(scores.Len()), set)
		return scores
	}
	parallel.Ranges(scores.Len(), grain, func(start, end int) {
		for beat := start; beat < end; beat++ {
			var c chances
			copy(c[:], r.Suggestions[beat][:])
			set(beat, c)
		}
	})
	return scores
}

// suggestedZ returns what a beat's suggestion says at a node.
func (l *Learner) suggestedZ(beat int, node Node) float32 {
	return float32(zUnit * l.table.Extra.Row(beat)[node])
}

// suggestedChances returns a beat's chances before any label.
func (l *Learner) suggestedChances(beat int) chances {
	var z [Nodes]float32
	for node := range Nodes {
		z[node] = l.suggestedZ(beat, node)
	}
	return l.version.chances(&z)
}

// sharpness scales the models' z-scores. With no answer it gives the suggestions back.
func (p *posterior) sharpness() float32 {
	return lastSharpness + (1/anchorShare-lastSharpness)*halfwayAnswers/(halfwayAnswers+float32(len(p.answers)))
}
