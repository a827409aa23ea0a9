package describe

import (
	"math/bits"
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

func (p position) peerCount() int { return bits.OnesCount32(p.peers) }

// sumPeers sets dst to the sum of the rows of a beat's peers in d.table, each times the
// weight. The other beats nearby have a weight of 0, which changes no bit of a finite sum.
func (d *Beats) sumPeers(dst []float32, i int, weight float32) {
	peers := d.beats[i].peers
	if peers == 0 {
		clear(dst)
		return
	}
	var weights [2*peerReach + 1]float32
	first, end := bits.TrailingZeros32(peers), bits.Len32(peers)
	for ; peers != 0; peers &= peers - 1 {
		weights[bits.TrailingZeros32(peers)] = weight
	}
	vec.Combine(dst, d.table.rows(i-peerReach+first, 0).Data, weights[first:end], d.table.width)
}

func (d *Beats) findPeers() {
	n, complexes := len(d.beats), &d.table
	complexes.reset(n, len(d.leads), qrsEnd-qrsStart)
	d.sums = reuse.Zeros(d.sums, (2+len(d.leads))*n)
	dots, alike, scales := d.sums[:n], d.sums[n:2*n], d.sums[2*n:]
	for l := range d.leads {
		for i, p := range d.beats {
			copy(complexes.wave(i, l), d.leads[l].qrs(p))
		}
		vec.PairedDots(dots, complexes.rows(0, l), complexes.rows(0, l), complexes.length)
		for i, energy := range dots {
			scales[l*n+i] = 1 / (exact.Root(energy) + 1e-6)
		}
	}
	for lag := 1; lag <= min(peerReach, n-1); lag++ {
		clear(alike)
		for l := range d.leads {
			vec.PairedDots(dots[:n-lag], complexes.rows(lag, l), complexes.rows(0, l), complexes.length)
			trust, scale := d.leads[l].trust, scales[l*n:][:n]
			for j, dot := range dots[:n-lag] {
				alike[j] += float32(trust * scale[j+lag] * scale[j] * dot)
			}
		}
		for j, v := range alike[:n-lag] {
			var peer uint32
			if v > peerCosine {
				peer = 1
			}
			d.beats[j+lag].peers |= peer << (peerReach - lag)
			d.beats[j].peers |= peer << (peerReach + lag)
			if lag == 1 {
				d.timing(j + 1)[likeLastAt], d.timing(j)[likeNextAt] = v, v
			}
		}
	}
}

// cancel leaves what the atria do: it takes the peers' T wave from each beat, and silences
// its complex. A beat without peers has its T wave silenced too.
func (d *Beats) cancel() {
	const tLen = tEnd - qrsEnd
	reach := func(i int) int { // of a beat's T wave, before the next complex starts
		if i+1 == len(d.beats) {
			return tLen
		}
		return max(0, min(tEnd, d.beats[i+1].at-d.beats[i].at+qrsStart)-qrsEnd)
	}
	// After the T wave of each lead comes one of ones, whose sum counts the peers that reach so far.
	leads, ones := len(d.leads), slices.Repeat([]float32{1}, tLen)
	d.table.reset(len(d.beats), leads+1, tLen)
	for i, p := range d.beats {
		for l := range leads {
			copy(d.table.wave(i, l)[:reach(i)], d.leads[l].slope[p.at+qrsEnd:])
		}
		copy(d.table.wave(i, leads)[:reach(i)], ones)
	}
	for n := range d.leads {
		l := &d.leads[n]
		l.atrial = reuse.Resize(l.atrial, len(l.slope))
		copy(l.atrial, l.slope)
	}
	sums := make([]float32, d.table.width)
	for i, p := range d.beats {
		d.sumPeers(sums, i, 1)
		counts := sums[leads*tLen:][:reach(i)]
		reached := len(counts)
		for reached > 0 && counts[reached-1] == 0 {
			reached--
		}
		for l := range d.leads {
			atrial := d.leads[l].atrial
			wave, sum := atrial[p.at+qrsEnd:][:len(counts)], sums[l*tLen:][:len(counts)]
			for k, count := range counts[:reached] {
				wave[k] -= sum[k] / count
			}
			clear(wave[reached:])
			clear(atrial[p.at+qrsStart : p.at+qrsEnd])
		}
	}
	for l := range d.leads {
		d.leads[l].spectra.measure(d.leads[l].atrial)
	}
}

// describeP compares what precedes each complex with what precedes its peers: in each lead as
// it is, and without the T wave before it. It leaves the peers' means in d.means.
func (d *Beats) describeP() {
	n, own, means := len(d.beats), &d.table, &d.means
	own.reset(n, 2*len(d.leads), pLen)
	means.reset(n, 2*len(d.leads), pLen)
	for i, p := range d.beats {
		for l := range d.leads {
			copy(own.wave(i, 2*l), d.leads[l].slope[p.at+pStart:])
			copy(own.wave(i, 2*l+1), d.leads[l].atrial[p.at+pStart:])
		}
	}
	for i, p := range d.beats {
		d.sumPeers(means.row(i), i, 1/float32(p.peerCount()))
	}
	d.sums = reuse.Zeros(d.sums, 4*n)
	ownSquares, meanSquares, products, withNext := d.sums[:n], d.sums[n:2*n], d.sums[2*n:3*n], d.sums[3*n:]
	for wave := range 2 * len(d.leads) {
		x, mean := own.rows(0, wave), means.rows(0, wave)
		vec.PairedDots(ownSquares, x, x, pLen)
		vec.PairedDots(meanSquares, mean, mean, pLen)
		vec.PairedDots(products, x, mean, pLen)
		if n > 1 {
			vec.PairedDots(withNext[:n-1], x, own.rows(1, wave), pLen)
		}
		between := func(i, j int) float32 { // the cosine, where the earlier beat is i
			dot := withNext[i]
			if j > i+1 {
				dot = numeric.Dot(own.wave(i, wave), own.wave(j, wave))
			}
			return cosineOf(dot, ownSquares[i], ownSquares[j])
		}
		for i, p := range d.beats {
			row := d.row(i, wave/2)[pAt+wave%2*pDim:][:pDim]
			ownSquare, meanSquare, product := ownSquares[i], meanSquares[i], products[i]
			row[0] = likeness(product / (exact.Root(ownSquare*meanSquare) + tiny))
			if earlier := p.peers % (1 << peerReach); earlier != 0 {
				row[1] = between(i-peerReach+bits.Len32(earlier)-1, i)
			}
			if later := p.peers >> peerReach; later != 0 {
				row[2] = between(i, i+bits.TrailingZeros32(later))
			}
			row[3], row[4] = size(exact.Root(ownSquare/pLen)), size(exact.Root(meanSquare/pLen))
			row[5] = size(exact.Root((ownSquare + meanSquare - product - product) / pLen))
		}
	}
}

// meanP returns the mean P wave of a beat's peers in a lead.
func (d *Beats) meanP(i, lead int) []float32 { return d.means.wave(i, 2*lead) }
