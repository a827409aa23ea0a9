package relative

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

// addContext adds what the beat's family and its neighbours say.
func (b *block) addContext() {
	averaged := [...]struct{ to, from int }{
		{familyDistance, qrsResidual}, {familyPre, preToCycle}, {familyPost, postToCycle},
		{familyP, pLikeness}, {familyWidth, qrsWidth}, {familyBluntness, qrsBluntness},
		{familyLag, qrsLag}, {familyFusion, fusionFit}, {familyShiftedP, pShiftedLikeness},
		{familyRuns, familyRuns}, {familyOnTime, familyOnTime},
	}
	sums := make([][len(averaged)]float32, len(b.Families))
	for i := range b.rows {
		// These two columns hold the beat's own part until they are averaged.
		if i > 0 && (b.Family[i-1] == b.Family[i] || b.Usual[i-1] && b.Usual[i]) {
			b.rows[i][familyRuns] = 1
		}
		b.rows[i][familyOnTime] = vec.Abs(b.rows[i][preToCycle])
		for c, a := range averaged {
			sums[b.Family[i]][c] += b.rows[i][a.from]
		}
	}
	steadiness := b.steadiness()
	for i := range b.rows {
		row, k := &b.rows[i], b.Family[i]
		beats := float32(b.Families[k].Beats)
		for c, a := range averaged {
			row[a.to] = sums[k][c] / beats
		}
		row[familyShare] = exact.Root(beats / float32(len(b.rows)))
		row[familyFit] = exact.Root(b.FamilyDistance[i])
		row[familySteadiness] = steadiness[k]
		previous, next := &b.rows[max(i-1, 0)], &b.rows[min(i+1, len(b.rows)-1)]
		row[previousResidual], row[nextResidual] = previous[qrsResidual], next[qrsResidual]
		row[previousP], row[nextP] = previous[pLikeness], next[pLikeness]
		row[nextChange] = next[previousChange]
	}
}

// steadiness returns the share of each family's beats that come after the same
// interval, as a pacemaker's do. A family of a few beats scores low.
func (b *block) steadiness() []float32 {
	const (
		// Intervals are the same within a tape's flutter, or the rounding of two marks.
		flutterShare, roundingSamples = 0.025, 1.5
		// Each family counts as having priorBeats more that are not steady.
		priorBeats = 20
	)
	intervals, shares := make([][]float32, len(b.Families)), make([]float32, len(b.Families))
	for i, k := range b.Family {
		intervals[k] = append(intervals[k], b.Pre[i])
	}
	for k, x := range intervals {
		base, steady := beat.QuantileV1(len(x), 0.5, func(i int) float32 { return x[i] }), 0
		slack := max(float32(flutterShare*base), float32(roundingSamples*b.sampleSeconds))
		for _, v := range x {
			if vec.Abs(v-base) <= slack {
				steady++
			}
		}
		shares[k] = float32(steady) / float32(len(x)+priorBeats)
	}
	return shares
}
