package relative

import (
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A tile holds the sums over the samples of a few beats in one lead, which are taken together.
type tile struct {
	// The matches with the template: of the QRS complex, of its two halves and of the slow waves.
	qrs, early, late, t, p [beat.TileBeats]beat.Match
	own, template          outlines
	// change is the squared distance from the complex before.
	qrsArea, tArea, change [beat.TileBeats]float32
}

// outlines say how steep, how wide and how late the mass of each QRS complex is.
type outlines struct{ slopes, width, lag [beat.TileBeats]float32 }

var ones = vec.Rows{Data: slices.Repeat([]float32{1}, beat.QRSLenV1)}

func (t *tile) measure(waves beat.SeriesV1, start, end int, templates beat.SeriesV1) {
	n := end - start
	compare := func(dst []beat.Match, offset, samples int) {
		beat.CompareRows(dst[:n], waves.Rows(start, offset), templates.Rows(0, offset), samples)
	}
	compare(t.early[:], beat.QRSAtV1, beat.QRSBeforeV1)
	compare(t.late[:], beat.QRSAtV1+beat.QRSBeforeV1, beat.QRSLenV1-beat.QRSBeforeV1)
	compare(t.t[:], beat.TAtV1, beat.TLenV1)
	compare(t.p[:], beat.PAtV1, beat.PLenV1)
	for i := range n {
		t.qrs[i] = t.early[i]
		t.qrs[i].Add(t.late[i], 1)
	}
	t.own.measure(waves, start, n)
	t.template.measure(templates, 0, n)
	complexes := waves.Rows(start, beat.QRSAtV1)
	vec.Dots(t.qrsArea[:n], complexes, ones, beat.QRSLenV1)
	vec.Dots(t.tArea[:n], waves.Rows(start, beat.TAtV1), ones, beat.TLenV1)
	t.change[0] = numeric.SquaredDistance(waves.At(start).QRS()[:], waves.At(max(start-1, 0)).QRS()[:])
	if n > 1 {
		vec.Distances(t.change[1:n], complexes.From(1, 0), complexes, beat.QRSLenV1)
	}
}

func (o *outlines) measure(waves beat.SeriesV1, first, n int) {
	complexes := waves.Rows(first, beat.QRSAtV1)
	vec.Distances(o.slopes[:n], complexes.From(0, 1), complexes, beat.QRSLenV1-1)
	waves.Widths(o.width[:n], first)
	waves.Lags(o.lag[:n], first)
}
