package beat

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// Tiny keeps a quotient or a logarithm defined. It is far below any real
// interval in seconds, and any energy in a scaled lead.
const Tiny = 1e-9

// Contrast compares two sizes as (a-b)/(a+b). That is close to half the
// logarithm of their ratio, but stays between -1 and 1.
func Contrast(a, b float32) float32 { return (a - b) / (a + b + Tiny) }

// within is near 1 for an x well within ±limit, and falls fast beyond it.
func within(x, limit float32) float32 { return 1 / (1 + exact.Square(exact.Square(x/limit))) }

// A Match compares a wave with a template, in one lead or summed over leads.
type Match struct {
	// Own and Template are the energies of the two, and Dot their dot product.
	Own, Template, Dot float32
}

// Compare matches x with the first len(x) samples of a template.
func Compare(x, template []float32) (m Match) {
	template = template[:len(x)]
	for k, v := range x {
		m.Own += float32(v * v)
		m.Template += float32(template[k] * template[k])
		m.Dot += float32(v * template[k])
	}
	return m
}

// TileBeats is how many beats are worked on together where their sums share the lanes of
// registers. So many stay in the first-level cache.
const TileBeats = 64

// CompareRows sets dst[i] to the Compare of the first n values of row i in x and in
// templates, for at most TileBeats rows.
func CompareRows(dst []Match, x, templates vec.Rows, n int) {
	var own, template, dot [TileBeats]float32
	vec.Dots(own[:len(dst)], x, x, n)
	vec.Dots(template[:len(dst)], templates, templates, n)
	vec.Dots(dot[:len(dst)], x, templates, n)
	for i := range dst {
		dst[i] = Match{own[i], template[i], dot[i]}
	}
}

// Add adds another lead's match, or another part of the wave.
func (m *Match) Add(x Match, weight float32) {
	m.Own += float32(weight * x.Own)
	m.Template += float32(weight * x.Template)
	m.Dot += float32(weight * x.Dot)
}

// Cosine returns the cosine of the angle between the two, or 0 if one is flat.
func (m Match) Cosine() float32 { return m.Dot / (exact.Root(m.Own*m.Template) + Tiny) }

// Residual returns the energy of their difference.
func (m Match) Residual() float32 { return max(0, m.Own+m.Template-m.Dot-m.Dot) }

// Compare matches a wave of beat i with that of the dominant beat, over the
// weighted leads. It sets difference, which holds Leads·w.Len() samples, to the
// one less the other: lead after lead, each times the root of its weight.
func (r *Record) Compare(difference []float32, i int, w Wave) (m Match) {
	cuts, dominant := r.Cuts(i), r.Dominant(i)
	for lead, weight := range r.Weights(i) {
		x, template := w.Of(&cuts[lead]), w.Of(&dominant[lead])
		m.Add(Compare(x, template), weight)
		root, part := vec.Sqrt(weight), difference[lead*w.len:][:len(x)]
		for k, v := range template[:len(x)] {
			part[k] = root * (x[k] - v)
		}
	}
	return m
}
