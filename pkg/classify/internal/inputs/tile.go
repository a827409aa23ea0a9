package inputs

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
)

// A tile holds the sums over the complexes of a few beats, which are taken together.
type tile struct {
	// matches has those with the template of the complex, of its slopes and of its bends.
	matches        [3][beat.TileBeats]beat.Match
	templateEnergy [beat.TileBeats]float32
	// steps is room for the slopes and the bends, of the beats and of the templates.
	steps [2][2][beat.TileBeats * outlineLen]float32
}

func (t *tile) measure(own, templates outlines, beats int) {
	rows := func(x []float32) vec.Rows { return vec.Rows{Data: x[pLen:], Stride: outlineLen} }
	vec.PairedDots(t.templateEnergy[:beats], rows(templates), rows(templates), qrsLen)
	sides := [2][]float32{own[:beats*outlineLen], templates[:beats*outlineLen]}
	for order := range t.matches {
		for k := 0; order > 0 && k < len(sides); k++ {
			x := sides[k]
			sides[k] = t.steps[order-1][k][:len(x)-1]
			vec.Blend(sides[k], [][]float32{x[1:], x}, 1, -1)
		}
		beat.CompareRows(t.matches[order][:beats], rows(sides[0]), rows(sides[1]), qrsLen-order)
	}
}
