package gp

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// The plan of Train. The penalties are the precisions with which a mean, and the
// logarithm of any other number, are held to where they started.
const (
	trainEpochs, trainBatch, trainRate = 28, 8, 0.12
	meanPenalty, scalePenalty          = 4.0, 30.0
	// Adam takes these shares of a new gradient into its two moments.
	momentumShare, squareShare = 0.2, 0.02
	epsilon                    = 1e-12
)

// A gradient holds the derivatives by a Term's Mean, and by the logarithms of its
// Spread and its Bumps.
type gradient [2 + bumps]float64

// Train returns the prior near start, of a Form with no anchor, under which the labels of many records
// are most probable. Of a record's examples it keeps at most mostSupport. Choosing
// them by the labels seen so far, as asking does, does not bias the result.
func Train(start Prior, f Form, records []Examples) Prior {
	records = slices.DeleteFunc(slices.Clone(records), func(e Examples) bool { return len(e.Beats) == 0 })
	for i, e := range records {
		if len(e.Beats) > mostSupport {
			records[i] = NewKernel(start, f).thin(e)
		}
	}
	p, random := slices.Clone(start), rand.New(rand.NewPCG(1, 1))
	moved, momentum, squares := make([]gradient, len(p)), make([]gradient, len(p)), make([]gradient, len(p))
	steps, order, decayed := trainEpochs*len(records)/trainBatch, []int{}, 1.0
	for step := range steps {
		gradients, k := make([]gradient, len(p)), NewKernel(p, f)
		for range trainBatch {
			if len(order) == 0 {
				order = random.Perm(len(records))
			}
			k.addGradients(gradients, records[order[0]])
			order = order[1:]
		}
		// Adam in float64, with a rate that falls to 0. priors.txt depends on its rounding.
		rate := trainRate * float64(steps-step) / float64(steps)
		decayed = float64(decayed * (1 - squareShare))
		for g := range p {
			for j, s := range gradients[g] {
				penalty, size := scalePenalty, rate/2
				if j == 0 {
					penalty, size = meanPenalty, 2*rate
				}
				s = float64(s*float64(len(records))/float64(trainBatch)) - float64(penalty*moved[g][j])
				momentum[g][j] += float64(momentumShare * (s - momentum[g][j]))
				squares[g][j] += float64(squareShare * (float64(s*s) - squares[g][j]))
				moved[g][j] += size * momentum[g][j] / math.Sqrt(squares[g][j]/(1-decayed)+epsilon)
			}
			p[g] = start[g].moved(moved[g])
		}
	}
	return p
}

func (t Term) moved(by gradient) Term {
	t.Mean += float32(by[0])
	t.Spread *= float32(exact.Exp(by[1]))
	for b := range t.Bumps {
		t.Bumps[b] *= float32(exact.Exp(by[2+b]))
	}
	return t
}

// addGradients adds the derivatives of the logarithm of one record's evidence.
// That by any number of the covariance K is the sum of A∘dK/2, where
// A = alpha·alphaᵀ − whitenerᵀ·whitener.
func (k *Kernel) addGradients(gradients []gradient, e Examples) {
	m, t, n := k.Fit(e), new(Tile).Load(e.Table, e.Beats), len(e.Beats)
	k.bind(t)
	// x has a row an example: its columns, a 1, and padding.
	ones := t.dim
	width := (ones + lanes) / lanes * lanes
	x := make([]float32, n*width)
	for i := range n {
		copy(x[i*width:], t.vector(i))
		x[i*width+ones] = 1
	}
	byColumn := make([]gradient, ones+1)
	a, mix, sums, spare := make([]float32, n), make([]float32, n), make([]float32, width), make([]float32, t.stride)
	for i := range n {
		for r := range mix {
			mix[r] = -m.whitener[r*n+i]
		}
		vec.Combine(a, m.whitener[i*n:], mix[i:], n)
		exact.AddScaled(a, m.alpha[i], m.alpha)

		own, linear := x[i*width:][:ones+1], slices.Clone(k.linear)
		m.queries[i].covariances(spare, t)
		for b, height := range k.heights {
			linear[ones] -= height
			var sum float32
			for j, fallen := range t.fallen(b)[:n] {
				weighted := float32(a[j] * height * (1 - fallen))
				sum, mix[j] = sum+weighted, weighted*(1-fallen)
			}
			byColumn[ones][2+b] += float64(sum)
			vec.Combine(sums, x, mix, width)
			for c, w := range k.widths[b] {
				byColumn[c][2+b] += float64(float32(2 * w * own[c] * (sums[c] - float32(own[c]*sums[ones]))))
			}
		}
		vec.Combine(sums, x, a, width)
		for c, v := range own {
			byColumn[c][0] += float64(float32(m.alpha[i] * v))
			byColumn[c][1] += float64(float32(linear[c] * v * sums[c]))
		}
	}
	for g, group := range append(slices.Clone(k.Groups), column.Group{First: ones, Len: 1}) {
		for _, s := range byColumn[group.First:][:group.Len] {
			if group.Len > 1 {
				s[0] = 0 // the sign of a principal component means nothing
			}
			exact.AddScaled(gradients[g][:], 1, s[:])
		}
	}
}
