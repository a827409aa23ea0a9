package relative

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// Intervals are sorted into peerBins groups. The first ends at
	// peerShortestSeconds, and each next one at peerRatio times the last.
	peerBins, peerShortestSeconds, peerRatio = 32, 0.25, 1.08
	// A lead's P waves differ from their peers' mean by the energy at
	// pNoiseQuantile, which is a usual beat's even in bigeminy.
	pNoiseQuantile = 0.4
	// A P wave stands out from lateNoiseRatio times that energy.
	lateNoiseRatio = 4
	// The search for a P wave starts from the mean of firstPBeats usual beats.
	firstPBeats = 256
	// coherenceBeats is the span of the mean in which fibrillation cancels.
	coherenceBeats = 8
)

func peerBin(seconds float32) int {
	bin := 0
	for edge := float32(peerShortestSeconds); seconds > edge && bin < peerBins-1; edge *= peerRatio {
		bin++
	}
	return bin
}

// A meanP averages P waves.
type meanP struct {
	p     [beat.LeadsV1][beat.PLenV1]float32
	beats float32
}

func (m *meanP) add(b *block, i int) {
	m.beats++
	for n, l := range b.Leads {
		vec.Lerp(m.p[n][:], 1/m.beats, l.Waves.At(i).P()[:])
	}
}

// compareAtria compares P waves with those of the latest beats. However many
// beats are ectopic, the ones that end the longest intervals are not, so they
// show the sinus P wave even where an atrial rhythm dominates. One P wave is
// often lost in noise; the mean over a beat's peers, the usual beats with an
// interval like its own, is not.
func (b *block) compareAtria() {
	long := beat.QuantileV1(len(b.rows), slowQuantile, func(i int) float32 {
		if !b.Usual[i] {
			return beat.Absent
		}
		return b.Pre[i]
	})
	var late meanP
	var peers [peerBins]meanP
	bins := make([]int, len(b.rows))
	for i, usual := range b.Usual {
		if bins[i] = peerBin(b.Pre[i]); usual {
			peers[bins[i]].add(b, i)
			if b.Pre[i] >= long {
				late.add(b, i)
			}
		}
	}
	// P waves are clearest in other leads than QRS complexes are.
	var weight, level [beat.LeadsV1]float32
	for n, l := range b.Leads {
		level[n] = leastPEnergy + beat.QuantileV1(len(b.rows), pNoiseQuantile, func(i int) float32 {
			return numeric.SquaredDistance(l.Waves.At(i).P()[:], peers[bins[i]].p[n][:])
		})
		weight[n] = 1 / level[n]
	}
	b.pWeight = weight
	var peerMatch [peerBins]beat.Match
	for bin := range peers {
		for n := range b.Leads {
			peerMatch[bin].Add(beat.Compare(peers[bin].p[n][:], late.p[n][:]), weight[n]/float32(len(b.Leads)))
		}
	}
	steady, earlier := make([]float32, len(b.rows)), len(b.rows)-1
	for i := range b.rows {
		var own, step beat.Match
		for n, l := range b.Leads {
			own.Add(beat.Compare(l.Waves.At(i).P()[:], late.p[n][:]), weight[n]/float32(len(b.Leads)))
			step.Add(beat.Compare(l.Waves.At(i).P()[:], l.Waves.At(earlier).P()[:]), weight[n])
		}
		row := &b.rows[i]
		row[pLateLikeness], row[pLateSurprise] = own.Cosine(), rootContrast(own.Residual(), lateNoiseRatio)
		row[pPeersLikeness] = peerMatch[bins[i]].Cosine()
		row[pPeersResidual] = rootContrast(peerMatch[bins[i]].Residual(), 1)
		if steady[i] = angle(step.Cosine()); b.Usual[i] {
			earlier = i
		}
	}
	for i, v := range b.usualLevel(steady) {
		b.rows[i][pSteadiness] = v
	}
}

// pShiftSteps are the delays, in steps of 8 ms, at which a P wave is looked for. A wider
// complex moves its centre away from the P wave; a fusion moves it nearer.
var pShiftSteps = [...]int{-3, 3, 6, 9}

// searchAtria looks for the usual P wave before the beats of other shapes.
func (b *block) searchAtria() {
	var usual meanP
	for i := range b.rows {
		if b.Usual[i] && usual.beats < firstPBeats {
			usual.add(b, i)
		}
	}
	for i := range b.rows {
		likeness := func(shift int) float32 {
			var m beat.Match
			for n, l := range b.Leads {
				p := *l.Waves.At(i).P()
				if shift != 0 {
					b.CutP(&p, l, i, shift)
				}
				m.Add(beat.Compare(p[:], usual.p[n][:]), b.pWeight[n])
			}
			return (m.Dot + m.Dot) / (m.Own + m.Template + beat.Tiny)
		}
		row := &b.rows[i]
		if row[pShiftedLikeness] = likeness(0); b.Usual[i] {
			usual.beats = 1 / beat.FollowShareV1
			usual.add(b, i)
			continue
		}
		for _, shift := range pShiftSteps {
			if v := likeness(shift); v > row[pShiftedLikeness] {
				row[pShiftedLikeness], row[pShift] = v, float32(shift)
			}
		}
	}
}

// measureCoherence follows the P waves of the usual beats from both sides, in
// the lead where they agree best.
func (b *block) measureCoherence() {
	for _, direction := range [...]int{1, -1} {
		var mean meanP
		var energy [beat.LeadsV1]float32
		var best float32
		for k := range b.rows {
			i := k
			if direction < 0 {
				i = len(b.rows) - 1 - k
			}
			if b.Usual[i] {
				mean.beats, best = min(mean.beats+1, coherenceBeats), 0
				for n, l := range b.Leads {
					p := l.Waves.At(i).P()[:]
					vec.Lerp(mean.p[n][:], 1/mean.beats, p)
					energy[n] += (numeric.DotInOrder(p, p) - energy[n]) / mean.beats
					best = max(best, numeric.DotInOrder(mean.p[n][:], mean.p[n][:])/(energy[n]+beat.Tiny))
				}
			}
			b.rows[i][pCoherence] += float32(best / 2)
		}
	}
}
