package gp

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// mostSupport is the most labels that a model rests on, which bounds the cost
// of a prediction. Of more, it keeps those that the others explain worst.
const mostSupport = 192

// Examples are labelled beats.
type Examples struct {
	Table Table
	Beats []int
	Yes   []bool
	// Weights, unless nil, says how much each counts in Tile.Support.
	Weights []float32
}

// A Model is a kernel conditioned on examples.
type Model struct {
	kernel   *Kernel
	examples Examples
	queries  []query
	// With c the covariances of a beat with the examples, its mean rises by
	// alpha·c and its variance falls by the squares of whitener·c.
	alpha, whitener []float32
}

// Fit conditions k on the examples, of which there may be none.
func (k *Kernel) Fit(e Examples) *Model {
	m := &Model{kernel: k}
	if len(e.Beats) == 0 {
		return m
	}
	if len(e.Beats) > mostSupport {
		e = k.thin(e)
	}
	m.examples = e
	t, n := new(Tile).Load(e.Table, e.Beats), len(e.Beats)
	mean, variance := k.bind(t)
	gram := make([]float32, n*t.stride)
	m.queries = make([]query, n)
	for i := range n {
		m.queries[i] = k.query(t, i)
		m.queries[i].covariances(gram[i*t.stride:][:t.stride], t)
	}
	sites := newBelief(slices.Clone(mean), variance, func(dst []float32, i int) { copy(dst, gram[i*t.stride:]) }).propagate(e.Yes)

	// With S the roots of the precisions, whiten I + S·gram·S, whose
	// eigenvalues are at least 1, and not gram, which may be singular.
	roots, targets, w := make([]float64, n), make([]float64, n), make([]float64, n*n)
	for i, s := range sites {
		if s.precision > 0 {
			roots[i] = math.Sqrt(s.precision)
			targets[i] = s.shift/s.precision - float64(mean[i])
		}
		for j := range i + 1 {
			w[i*n+j] = roots[i] * roots[j] * float64(gram[i*t.stride+j])
		}
		w[i*n+i]++
	}
	exact.Whitener(w, n, 1)
	alpha := make([]float64, n)
	m.alpha, m.whitener = make([]float32, n), make([]float32, n*n)
	for i := range n {
		row := w[i*n:][:i+1]
		for j := range row {
			row[j] *= roots[j]
			m.whitener[i*n+j] = float32(row[j])
		}
		exact.AddScaled(alpha[:i+1], numeric.Dot(row, targets), row)
	}
	for i, a := range alpha {
		m.alpha[i] = float32(a)
	}
	return m
}

func (k *Kernel) thin(e Examples) Examples {
	t := new(Tile).Load(e.Table, e.Beats)
	mean, variance := k.bind(t)
	b := newBelief(mean, variance, func(dst []float32, i int) {
		q := k.query(t, i)
		q.covariances(dst, t)
	})
	kept := Examples{Table: e.Table}
	for _, i := range b.mostInformative(e.Yes, mostSupport) {
		kept.Beats, kept.Yes = append(kept.Beats, e.Beats[i]), append(kept.Yes, e.Yes[i])
		if e.Weights != nil {
			kept.Weights = append(kept.Weights, e.Weights[i])
		}
	}
	return kept
}

// Predict returns a z-score for each beat of t: the answer is yes with the
// probability Chance(z).
func (m *Model) Predict(t *Tile) []float32 {
	mean, variance := m.kernel.bind(t)
	n := len(m.queries)
	// The scratch holds the whitened covariances, the plain ones, and two sums.
	t.scratch = resize(t.scratch, (2*n+2)*t.stride)
	row := func(r int) []float32 { return t.scratch[r*t.stride:][:t.stride] }
	plain, rise, explained := t.scratch[n*t.stride:], row(2*n), row(2*n+1)
	clear(rise)
	clear(explained)
	t.support = resize(t.support, 4*t.stride)
	clear(t.support)
	for i := range n {
		if m.queries[i].covariances(row(n+i), t); m.examples.Weights != nil {
			t.addSupport(m.examples.Yes[i], m.examples.Weights[i])
		}
		vec.Combine(row(i), plain, m.whitener[i*n:][:i+1], t.stride)
		vec.Modulus(explained, explained, row(i))
	}
	if n > 0 {
		vec.Combine(rise, plain, m.alpha, t.stride)
	}
	z := mean[:len(t.beats)]
	for i := range z {
		z[i] = (z[i] + rise[i]) / vec.Sqrt(1+max(variance[i]-float32(explained[i]*explained[i]), 0))
	}
	return z
}

// Joint returns what Predict does, and the covariance of the beats' latent
// values, one row per beat. A label adds noise of variance 1 to its latent value.
func (m *Model) Joint(t *Tile) (z []float32, covariance [][]float32) {
	z = m.Predict(t)
	n := len(m.queries)
	// The prior's row goes behind the whitened ones, to be mixed with them.
	prior, mix := t.scratch[n*t.stride:][:t.stride], make([]float32, n+1)
	mix[n] = 1
	covariance = ecg.NewBuffer(len(z), t.stride)
	for i := range z {
		q := m.kernel.query(t, i)
		q.covariances(prior, t)
		for r := range n {
			mix[r] = -t.scratch[r*t.stride+i]
		}
		vec.Combine(covariance[i], t.scratch, mix, t.stride)
		covariance[i] = covariance[i][:len(z)]
	}
	return z, covariance
}
