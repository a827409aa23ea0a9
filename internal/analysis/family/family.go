// Package family groups the beats of a record by shape. The key-beats of pass 1 are a
// sample in which rare shapes count as much as common ones, so the families are
// found among those, and every beat then joins the nearest.
package family

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// Most is the most families that a record has. Down to fewest, those that look alike are joined.
const Most, fewest = 30, 10

// A Space says what the shape of a beat is, in a feature set.
type Space struct {
	// Columns are those that describe the shape.
	Columns []int
	// Families within JoinDistance of each other look alike.
	JoinDistance float32
	// V beats within ShapeDistance have one shape. It is 0 if distances have no fixed unit.
	ShapeDistance float32
	// ClassDistance is how far it parts two beats that only one is suggested as
	// ventricular, or only one as no beat. Fusion beats blur any boundary of shape alone.
	ClassDistance float32
}

func (s Space) dim() int { return len(s.Columns) + 2 }

// point sets dst to the position of a beat.
func (s Space) point(dst []float32, r labels.Record, beat int) {
	row := r.Vectors.Row(beat)
	for k, c := range s.Columns {
		dst[k] = row[c]
	}
	if classes := dst[len(s.Columns):]; r.Suggestions != nil {
		if classes[0] = s.ClassDistance * r.Suggestions[beat][ecg.V-ecg.N]; r.Artefacts != nil {
			classes[1] = s.ClassDistance * r.Artefacts[beat]
		}
	}
}

// A centre is the mean of some points.
type centre struct {
	mean  []float32
	beats int
	// families has a bit for each family in it, where that matters.
	families uint32
}

func (c *centre) add(x []float32, beats int) {
	if c.mean == nil {
		c.mean = make([]float32, len(x))
	}
	c.beats += beats
	for k, v := range x {
		c.mean[k] += float32((v - c.mean[k]) * (float32(beats) / float32(c.beats)))
	}
}

// Find returns the family of each beat of r, from 1 for the largest. It tries so many
// starts of K-means on the key-beats.
func Find(ctx context.Context, r labels.Record, s Space, runs int, seed uint64) ([]uint8, error) {
	keys := ecg.NewVectors(len(r.Keys), s.dim())
	for k, beat := range r.Keys {
		s.point(keys.Row(k), r, beat)
	}
	best, err := cluster(ctx, keys, runs, seed)
	if err != nil {
		return nil, err
	}
	var centres []centre
	for _, k := range best.Keys {
		centres = append(centres, centre{mean: keys.Row(k)})
	}
	families := make([]uint8, r.Vectors.Len())
	centres = join(s.assign(families, r, centres), s.JoinDistance, fewest)
	centres = s.assign(families, r, centres)
	return bySize(families, centres), nil
}

// mostParts bounds the goroutines of a step, since each has some work to do before its share.
const mostParts = 8

func parts() int { return min(runtime.GOMAXPROCS(0), mostParts) }

// cluster returns the best of so many runs of K-means.
func cluster(ctx context.Context, keys ecg.Vectors, runs int, seed uint64) (kmeans.Result, error) {
	shares := make([]kmeans.Options, max(min(parts(), runs), 1))
	for part := range shares {
		shares[part] = kmeans.Options{Ks: []int{Most}, Runs: runs, Seed: seed, Frame: -2, Part: part, Parts: len(shares)}
	}
	best, err := iter.MapErr(shares, func(o *kmeans.Options) (kmeans.Result, error) { return kmeans.Sweep(ctx, keys, *o) })
	if err != nil {
		return kmeans.Result{}, cmp.Or(ctx.Err(), err)
	}
	return kmeans.Best(best...), nil
}

// join makes one of the two nearest centres, while they are within a distance and
// more than so many remain.
func join(centres []centre, distance float32, fewest int) []centre {
	centres = slices.DeleteFunc(centres, func(c centre) bool { return c.beats == 0 })
	for len(centres) > fewest {
		first, second, least := 0, 0, distance*distance
		for i := range centres {
			for j := range i {
				if d := numeric.SquaredDistance(centres[i].mean, centres[j].mean); d < least {
					first, second, least = j, i, d
				}
			}
		}
		if first == second {
			break
		}
		centres[first].add(centres[second].mean, centres[second].beats)
		centres[first].families |= centres[second].families
		centres = slices.Delete(centres, second, second+1)
	}
	return centres
}

// bySize renumbers the families in place.
func bySize(families []uint8, centres []centre) []uint8 {
	order, numbers := make([]int, len(centres)), make([]uint8, len(centres))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(centres[b].beats, centres[a].beats) })
	for rank, k := range order {
		numbers[k] = uint8(rank + 1)
	}
	for beat, k := range families {
		families[beat] = numbers[k]
	}
	return families
}
