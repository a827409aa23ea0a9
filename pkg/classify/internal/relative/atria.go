package relative

// peerBins is the number of groups, each 8% wider than the last and the first
// ending at peerShortest seconds, into which intervals are sorted.
const (
	peerBins     = 32
	peerShortest = 0.25
)

func peerBin(seconds float32) int {
	bin := 0
	for edge := float32(peerShortest); seconds > edge && bin < peerBins-1; edge *= 1.08 {
		bin++
	}
	return bin
}

// A meanP averages P waves.
type meanP struct {
	p     [usedLeads][pLen]float32
	beats float32
}

func (m *meanP) add(b *block, i int) {
	m.beats++
	for n, l := range b.leads {
		approach(m.p[n][:], l.waves[i].p[:], 1/m.beats)
	}
}

// compareAtria compares P waves with those of the latest beats. However many
// beats are ectopic, the ones that end the longest intervals are not, so they
// show the sinus P wave even where an atrial rhythm dominates. One P wave is
// often lost in noise; the mean over a beat's peers, the usual beats with an
// interval like its own, is not.
func (b *block) compareAtria() {
	long := quantile(len(b.rows), 0.85, func(i int) float32 {
		if !b.usual[i] {
			return absent
		}
		return b.pre[i]
	})
	var late meanP
	var peers [peerBins]meanP
	bins := make([]int, len(b.rows))
	for i, usual := range b.usual {
		if bins[i] = peerBin(b.pre[i]); usual {
			peers[bins[i]].add(b, i)
			if b.pre[i] >= long {
				late.add(b, i)
			}
		}
	}
	// P waves are clearest in other leads than QRS complexes are.
	var weight, level [usedLeads]float32
	for n, l := range b.leads {
		level[n] = 0.0002 + quantile(len(b.rows), 0.4, func(i int) float32 {
			return distance(l.waves[i].p[:], peers[bins[i]].p[n][:])
		})
		weight[n] = 1 / level[n]
	}
	var peerMatch [peerBins]match
	for bin := range peers {
		for n := range b.leads {
			peerMatch[bin].add(compare(peers[bin].p[n][:], late.p[n][:]), weight[n]/float32(len(b.leads)))
		}
	}
	steady := make([]float32, len(b.rows))
	for i := range b.rows {
		var own, step match
		for n, l := range b.leads {
			own.add(compare(l.waves[i].p[:], late.p[n][:]), weight[n]/float32(len(b.leads)))
			step.add(compare(l.waves[i].p[:], l.waves[max(i-2, 0)].p[:]), weight[n])
		}
		row := &b.rows[i]
		row[pLateLikeness], row[pLateSurprise] = own.likeness(), rootContrast(own.residual(), 4)
		row[pPeersLikeness] = peerMatch[bins[i]].likeness()
		row[pPeersResidual] = rootContrast(peerMatch[bins[i]].residual(), 1)
		steady[i] = angle(step.likeness())
	}
	for i, v := range b.usualLevel(steady) {
		b.rows[i][pSteadiness] = v
	}
}
