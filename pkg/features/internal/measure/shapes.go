package measure

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/column"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/internal/parallel"
	"github.com/keybeat/keybeat/pkg/internal/vec"
)

// A comparison is one wave of one beat beside that of the dominant beat, with
// the leads joined end to end, each weighted by its share.
type comparison struct {
	wave
	dominant *dominant

	difference []float32
	// own and usual are the energies of the two, and along their product.
	own, usual, along float32
}

func newComparison(v wave, d *dominant) *comparison {
	return &comparison{wave: v, dominant: d, difference: make([]float32, d.waves.leads*v.len)}
}

func (c *comparison) set(beat int) {
	w := c.dominant.waves
	c.own, c.usual, c.along = 0, 0, 0
	for lead, share := range w.share(beat) {
		x, y := c.of(&w.beat(beat)[lead]), c.of(&c.dominant.at(beat)[lead])
		weight, difference := vec.Sqrt(share), c.difference[lead*c.len:][:c.len]
		var own, usual, along float32
		for k, v := range x {
			own, usual, along = own+square(v), usual+square(y[k]), along+float32(v*y[k])
			difference[k] = weight * (v - y[k])
		}
		c.own, c.usual, c.along = c.own+float32(share*own), c.usual+float32(share*usual), c.along+float32(share*along)
	}
}

// describeShapes fills in the columns of the three waves, but for the whitened ones.
func describeShapes(v ecg.Vectors, w *Waves, d *dominant) {
	for _, part := range []struct {
		wave
		components, count, distance int
	}{
		{qrsWave, column.QRS, column.QRSLen, column.QRSDistance},
		{pWave, column.P, column.PLen, column.PDistance},
		{tWave, column.T, column.TLen, column.TDistance},
	} {
		c := newComparison(part.wave, d)
		typical := 1e-4 + quantile(w.beats, 0.4, func(i int) float32 {
			c.set(i)
			return energy(c.difference)
		})
		// The size of the slow waves means less than that of the QRS complex,
		// and their noise more: their unit lies between the two.
		unit := float32(1)
		if part.wave != qrsWave {
			unit = root4(typical / 0.01)
		}
		axes := principalAxes(w.beats, len(c.difference), part.count, func(i int) []float32 {
			c.set(i)
			scale(c.difference, compression(energy(c.difference), unit))
			return c.difference
		})
		parallel.Ranges(w.beats, grain, func(start, end int) {
			c := newComparison(part.wave, d)
			for i := start; i < end; i++ {
				c.set(i)
				row, e := v.Row(i), energy(c.difference)
				components := row[part.components:][:part.count]
				vec.Combine(components, axes, c.difference, part.count)
				scale(components, compression(e, unit))
				// Each wave's distance is followed by its angle and its size.
				row[part.distance] = logLength(1 + e/typical)
				row[part.distance+1] = 1 - c.along/vec.Sqrt(float32(c.own*c.usual)+tiny)
				row[part.distance+2] = 2 * logLength((c.own+typical)/(c.usual+typical))
			}
		})
	}

	noise := around(series(w.beats, func(i int) float32 { return v.Row(i)[column.PDistance] }), 4)
	for i := range w.beats {
		row, before, after := v.Row(i), v.Row(max(i-1, 0)), v.Row(min(i+1, w.beats-1))
		for lead, share := range w.share(i) {
			row[column.Width] += float32(share * (w.beat(i)[lead][widthAt] - d.at(i)[lead][widthAt]))
		}
		row[column.Noise] = noise[i]
		row[column.QRSBefore], row[column.QRSAfter] = before[column.QRSDistance], after[column.QRSDistance]
		row[column.PNeighbours] = (before[column.PAngle] + after[column.PAngle]) / 2
	}
}

// compression is the factor that brings a difference of this energy to its
// unit, and a large one to the root of its length: ectopic beats of one class
// vary far more than sinus beats do.
func compression(e, unit float32) float32 { return 1 / (unit * root4(1+e/(0.1*square(unit)))) }

// whiten fills in the waves' components in units of how they vary from one
// sinus beat to the next. That discounts breathing, jitter and noise, and
// brings out a small change in a direction that is otherwise still.
func whiten(v ecg.Vectors, sinus []float32) {
	const n = column.WhitenedLen
	waves := func(i int) []float32 { return v.Row(i)[column.QRS:][:n] }
	noise := make([]float64, n*n)
	var step [n]float64
	total := tiny
	for _, i := range spread(v.Len()-1, 4096) {
		weight := float64(sinus[i] * sinus[i+1])
		for k := range step {
			step[k] = float64(waves(i + 1)[k] - waves(i)[k])
		}
		for k := range step {
			exact.AddScaled(noise[k*n:][:k+1], weight*step[k], step[:])
		}
		total += weight + weight // a step holds the noise of two beats
	}
	floor := 1e-6
	for k := range noise {
		if noise[k] /= total; k%(n+1) == 0 {
			floor += float64(noise[k] * (0.05 / n))
		}
	}
	for k := range n {
		noise[k*(n+1)] += floor
	}
	exact.Whitener(noise, n, floor)
	transposed := series(n*n, func(k int) float32 { return float32(noise[k%n*n+k/n]) })

	each(v.Len(), func(i int) {
		white := v.Row(i)[column.Whitened:][:n]
		vec.Combine(white, transposed, waves(i), n)
		e := energy(white)
		// A length of 1 is far out; few beats go beyond 2.
		shrink := 0.1 / (root4(1+e/40) * root4(vec.Sqrt(1+e/40)))
		scale(white, shrink)
		v.Row(i)[column.Distance] = logLength(0.05 + float32(e*square(shrink)))
	})
}

// principalAxes returns the count directions in which a sample of n rows has
// the most energy, as the columns of a dim×count matrix.
func principalAxes(n, dim, count int, row func(i int) []float32) []float32 {
	moments := make([]float32, dim*dim)
	for _, i := range spread(n, 2048) {
		x := row(i)
		for k, v := range x {
			exact.AddScaled(moments[k*dim:][:dim], v, x)
		}
	}
	var trace float32
	for k := range dim {
		trace += moments[k*(dim+1)]
	}
	// The ridge leaves axes to spare, for a shape too rare to be in the sample.
	scale(moments, 1/(trace+tiny))
	for k := range dim {
		moments[k*(dim+1)] += 1e-4
	}

	// Orthogonal iteration, from a fixed start that is in no special position.
	axes := series(count*dim, func(k int) float32 { return float32(uint32(k*k)*0x9e3779b9>>24) - 127.5 })
	product := make([]float32, dim)
	for range 30 {
		for a := range count {
			axis := axes[a*dim:][:dim]
			vec.Combine(product, moments, axis, dim)
			for b := range a {
				exact.AddScaled(product, -exact.Dot(product, axes[b*dim:]), axes[b*dim:])
			}
			scale(product, 1/vec.Sqrt(energy(product)+1e-30))
			copy(axis, product)
		}
	}
	return series(dim*count, func(k int) float32 { return axes[k%count*dim+k/count] })
}
