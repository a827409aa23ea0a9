package learn

import (
	"github.com/keybeat/keybeat/internal/base/parallel"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/labels/internal/gp"
)

// A LabelledRecord is a record's vectors with the labels of some of its beats.
type LabelledRecord struct {
	Vectors ecg.Vectors
	Answers []Answer
}

// Fit returns the priors near the initial ones under which the answers are most probable.
func Fit(records []LabelledRecord) Priors {
	p := initialPriors()
	parallel.Ranges(len(p), 1, func(start, end int) {
		for node := Node(start); node < Node(end); node++ {
			examples := make([]gp.Examples, len(records))
			for i, r := range records {
				examples[i] = version(1).examples(node, gp.Table{Vectors: r.Vectors}, r.Answers)
			}
			p[node] = gp.Train(p[node], gp.Form{Groups: column.Groups()}, examples)
		}
	})
	return p
}

// initialPriors returns those that fitting starts from and is held to: one bump
// leans on timing and one on shape, an odd QRS complex is likely ventricular, and
// an early beat likely ectopic.
func initialPriors() (p Priors) {
	const constant = column.Dim
	var (
		timing     = gp.Term{Spread: 1, Bumps: [2]float32{0.4, 0.1}}
		shape      = gp.Term{Spread: 1, Bumps: [2]float32{0.1, 0.4}}
		components = gp.Term{Spread: 2, Bumps: [2]float32{0.2, 0.8}}
		offset     = gp.Term{Spread: 1.5, Bumps: [2]float32{2.5, 2.5}}
	)
	means := [nodesV1]map[int]float32{
		isOther:  {column.QRSDistance: 1, constant: -5},
		isWide:   {column.QRSDistance: 4, column.Early: -2, constant: -3},
		isEarly:  {column.Early: -3, column.EarlySinus: -3, column.Rate: -3, constant: -2},
		isFusion: {column.Pre: 2, constant: -1},
	}
	for node := range p {
		for _, g := range append(column.Groups(), column.Group{First: constant}) {
			t := shape
			switch {
			case g.First <= column.Post, g.First >= column.Rate && g.First <= column.Crowded:
				t = timing
			case g.First == column.QRS, g.First == column.Whitened:
				t = components
			case g.First == constant:
				t = offset
			}
			t.Mean = means[node][g.First]
			p[node] = append(p[node], t)
		}
	}
	return p
}
