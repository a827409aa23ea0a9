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
	b.pWeight = weight
	var peerMatch [peerBins]match
	for bin := range peers {
		for n := range b.leads {
			peerMatch[bin].add(compare(peers[bin].p[n][:], late.p[n][:]), weight[n]/float32(len(b.leads)))
		}
	}
	steady, earlier := make([]float32, len(b.rows)), len(b.rows)-1
	for i := range b.rows {
		var own, step match
		for n, l := range b.leads {
			own.add(compare(l.waves[i].p[:], late.p[n][:]), weight[n]/float32(len(b.leads)))
			step.add(compare(l.waves[i].p[:], l.waves[earlier].p[:]), weight[n])
		}
		row := &b.rows[i]
		row[pLateLikeness], row[pLateSurprise] = own.likeness(), rootContrast(own.residual(), 4)
		row[pPeersLikeness] = peerMatch[bins[i]].likeness()
		row[pPeersResidual] = rootContrast(peerMatch[bins[i]].residual(), 1)
		if steady[i] = angle(step.likeness()); b.usual[i] {
			earlier = i
		}
	}
	for i, v := range b.usualLevel(steady) {
		b.rows[i][pSteadiness] = v
	}
}

// pShifts are the delays, in samples, at which a P wave is looked for. A wider
// complex moves its centre away from the P wave; a fusion moves it nearer.
var pShifts = [...]int{-3, 3, 6, 9}

// searchAtria looks for the usual P wave before the beats of other shapes.
func (b *block) searchAtria() {
	var usual meanP
	for i := range b.rows {
		if b.usual[i] && usual.beats < 256 {
			usual.add(b, i)
		}
	}
	for i := range b.rows {
		likeness := func(shift int) float32 {
			var m match
			for n, l := range b.leads {
				p := l.waves[i].p
				if shift != 0 {
					l.cutP(&p, i, int(b.centre[i]+0.5)-b.pEnd-shift)
				}
				m.add(compare(p[:], usual.p[n][:]), b.pWeight[n])
			}
			return (m.shared + m.shared) / (m.own + m.template + tiny)
		}
		row := &b.rows[i]
		if row[pShiftedLikeness] = likeness(0); b.usual[i] {
			usual.beats = 1 / followShare
			usual.add(b, i)
			continue
		}
		for _, shift := range pShifts {
			if v := likeness(shift); v > row[pShiftedLikeness] {
				row[pShiftedLikeness], row[pShift] = v, float32(shift)
			}
		}
	}
}

// measureCoherence follows the P waves of the usual beats from both sides, in
// the lead where they agree best.
func (b *block) measureCoherence() {
	const share = 1.0 / 8
	for _, direction := range [...]int{1, -1} {
		var mean meanP
		var energy [usedLeads]float32
		var best float32
		for k := range b.rows {
			i := k
			if direction < 0 {
				i = len(b.rows) - 1 - k
			}
			if b.usual[i] {
				mean.beats, best = min(mean.beats+1, 1/share), 0
				for n, l := range b.leads {
					p := l.waves[i].p[:]
					approach(mean.p[n][:], p, 1/mean.beats)
					energy[n] += (dot(p, p) - energy[n]) / mean.beats
					best = max(best, dot(mean.p[n][:], mean.p[n][:])/(energy[n]+tiny))
				}
			}
			b.rows[i][pCoherence] += float32(best / 2)
		}
	}
}
