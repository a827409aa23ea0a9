// This file is frozen: stored auto models rely on every bit that it
// computes. The feature sets use dominant.go, which follows one shape through the record.

package beat

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/internal/base/reuse"
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// When a block has mostFamiliesV1, the smallest droppedFamiliesV1 make room.
	mostFamiliesV1, droppedFamiliesV1 = 16, 4
	// Within joinDistanceV1 a beat joins a family, and within closeDistanceV1
	// there is no need to look for a nearer one.
	joinDistanceV1, closeDistanceV1 = 0.04, 0.025
	// usualDistanceV1 is how far from the dominant QRS complex a beat of another
	// family may be and still count as usual.
	usualDistanceV1 = 0.1
	// A mean shape has settled after settledBeatsV1. A family's then takes only
	// one beat in settledStrideV1.
	settledBeatsV1, settledStrideV1 = 64, 8

	// FollowShareV1 is how far each usual beat moves a local template.
	FollowShareV1 = 1.0 / 12
)

// A FamilyV1 is the beats of a BlockV1 that have one QRS shape.
type FamilyV1 struct {
	// QRS is the mean complex in each of the block's leads.
	QRS   [LeadsV1][QRSLenV1]float32
	Beats int

	energy [LeadsV1]float32
	// Means over the beats, of the QRS width and the contrast of Pre with Cycle.
	width, lateness float32
}

func (f *FamilyV1) add(b *BlockV1, i int) {
	f.Beats++
	if f.Beats > settledBeatsV1 && f.Beats%settledStrideV1 != 0 {
		return
	}
	for n, l := range b.Leads {
		vec.Lerp(f.QRS[n][:], 1/float32(min(f.Beats, settledBeatsV1)), l.Waves.At(i).QRS()[:])
		f.energy[n] = energyV1(f.QRS[n][:])
	}
}

// nearestFamily returns the family nearest to a beat, and their distance: the
// energy of their difference over the sum of their energies. It cannot be a
// search by numeric.SquaredDistance, as that sum differs between families and
// the first that is close enough ends the search.
func (b *BlockV1) nearestFamily(i int) (best int, least float32) {
	var own float32
	for _, l := range b.Leads {
		own += float32(l.Weight[i] * l.energy[i])
	}
	least = 3 // opposite shapes are 2 apart
	for k := range b.Families {
		f := &b.Families[k]
		dot, total := float32(0), own+Tiny
		for n, l := range b.Leads {
			dot += float32(l.Weight[i] * numeric.DotInOrder(l.Waves.At(i).QRS()[:], f.QRS[n][:]))
			total += float32(l.Weight[i] * f.energy[n])
		}
		if d := 1 - (dot+dot)/total; d < least {
			if best, least = k, d; d < closeDistanceV1 {
				break
			}
		}
	}
	return best, least
}

// findFamilies groups the beats by shape and chooses the dominant family.
func (b *BlockV1) findFamilies() {
	b.Families = b.Families[:0]
	for _, l := range b.Leads {
		l.measureEnergy()
	}
	bySize := func(x, y FamilyV1) int { return cmp.Compare(y.Beats, x.Beats) }
	for i := range b.Beats {
		k, d := b.nearestFamily(i)
		if d > joinDistanceV1 {
			if len(b.Families) == mostFamiliesV1 {
				slices.SortStableFunc(b.Families, bySize)
				b.Families = b.Families[:mostFamiliesV1-droppedFamiliesV1]
			}
			k, b.Families = len(b.Families), append(b.Families, FamilyV1{})
		}
		b.Families[k].add(b, i)
	}
	slices.SortStableFunc(b.Families, bySize)

	b.Family, b.FamilyDistance = reuse.Zeros(b.Family, b.Beats), reuse.Zeros(b.FamilyDistance, b.Beats)
	means := make([]FamilyV1, len(b.Families))
	for _, l := range b.Leads {
		l.Waves.Widths(l.sums, 0)
	}
	for i := range b.Beats {
		b.Family[i], b.FamilyDistance[i] = b.nearestFamily(i)
		f := &means[b.Family[i]]
		f.Beats++
		share := 1 / float32(f.Beats)
		var width float32
		for n, l := range b.Leads {
			vec.Lerp(f.QRS[n][:], share, l.Waves.At(i).QRS()[:])
			width += float32(l.Weight[i] * l.sums[i])
		}
		f.width += float32(share * (width - f.width))
		f.lateness += float32(share * (Contrast(b.Pre[i], b.Cycle[i]) - f.lateness))
	}
	b.Families, b.Dominant = means, 0
	for k := range means {
		if means[k].dominance() > means[b.Dominant].dominance() {
			b.Dominant = k
		}
	}
}

// dominance is greatest for the dominant family. Numbers alone would choose
// wrongly in bigeminy and heavy ectopy: conducted beats are also the narrower
// ones, and are not early.
func (f *FamilyV1) dominance() float32 {
	// A family that comes a third early is down to leastOnTime, and one that
	// comes late gains nothing beyond mostLateness.
	const perLateness, mostLateness, leastOnTime = 5, 0.02, 0.1
	onTime := max(leastOnTime, 1+float32(perLateness*min(f.lateness, mostLateness)))
	return float32(f.Beats) * onTime * onTime / (float32(f.width*f.width) + 1)
}

// markUsual finds the beats of the dominant shape.
func (b *BlockV1) markUsual() {
	b.Usual = reuse.Zeros(b.Usual, b.Beats)
	dominant := &b.Families[b.Dominant]
	var energy [LeadsV1]float32
	for n := range b.Leads {
		energy[n] = energyV1(dominant.QRS[n][:])
	}
	for i := range b.Beats {
		if b.Family[i] != b.Dominant {
			var d, total float32
			for n, l := range b.Leads {
				d += float32(l.Weight[i] * numeric.SquaredDistance(l.Waves.At(i).QRS()[:], dominant.QRS[n][:]))
				total += float32(l.Weight[i] * energy[n])
			}
			if d > 2*usualDistanceV1*total {
				continue
			}
		}
		b.Usual[i] = true
	}
}

// FollowDominant calls visit for the beats in order, at most TileBeats at a time. Each beat
// from start up to end has a template for each lead that follows the usual beats, and so follows
// posture and electrode drift. The templates start as the mean of the first usual beats.
func (b *BlockV1) FollowDominant(visit func(start, end int, templates []SeriesV1)) {
	var latest [LeadsV1]WavesV1
	for i, count := 0, 0; i < b.Beats && count < settledBeatsV1; i++ {
		if b.Usual[i] {
			count++
			for n, l := range b.Leads {
				vec.Lerp(latest[n][:], 1/float32(count), l.Waves.At(i)[:])
			}
		}
	}
	templates := make([]SeriesV1, len(b.Leads))
	for n := range templates {
		templates[n] = make(SeriesV1, TileBeats*wavesLenV1)
	}
	for start := 0; start < b.Beats; start += TileBeats {
		end := min(start+TileBeats, b.Beats)
		for i := start; i < end; i++ {
			for n, l := range b.Leads {
				if *templates[n].At(i - start) = latest[n]; b.Usual[i] {
					vec.Lerp(latest[n][:], FollowShareV1, l.Waves.At(i)[:])
				}
			}
		}
		visit(start, end, templates)
	}
}
