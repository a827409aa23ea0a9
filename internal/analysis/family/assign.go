package family

import (
	"math"

	"github.com/sourcegraph/conc"

	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// assign sets each beat's family to its nearest centre, and returns the families' means.
func (s Space) assign(families []uint8, r labels.Record, centres []centre) []centre {
	search, n := newSearch(centres), parts()
	var searching conc.WaitGroup
	for part := range n {
		searching.Go(func() {
			x, last := make([]float32, s.dim()), uint8(0)
			for beat := len(families) * part / n; beat < len(families)*(part+1)/n; beat++ {
				s.point(x, r, beat)
				last = search.nearest(x, last)
				families[beat] = last
			}
		})
	}
	searching.Wait()

	// The rounding of a mean depends on the order of its beats, so this is not shared out.
	means, x := make([]centre, len(centres)), make([]float32, s.dim())
	for beat, k := range families {
		s.point(x, r, beat)
		means[k].add(x, 1)
	}
	return means
}

// A search finds the nearest of some centres.
type search struct {
	centres []centre
	// apart has the squared distances between them.
	apart [Most][Most]float32
}

func newSearch(centres []centre) *search {
	s := &search{centres: centres}
	for i, a := range centres {
		for j, b := range centres {
			s.apart[i][j] = numeric.SquaredDistance(a.mean, b.mean)
		}
	}
	return s
}

// nearest returns the first of the centres that are nearest to x. A good guess only saves time:
// a centre that is over twice as far from the guess as x is cannot be nearer to x.
func (s *search) nearest(x []float32, guess uint8) (best uint8) {
	const overFour, underflow = 4.01, 1e-30 // both allow for rounding
	reach := float32(overFour*numeric.SquaredDistance(x, s.centres[guess].mean)) + underflow
	least := float32(math.MaxFloat32)
	for k, apart := range s.apart[guess][:len(s.centres)] {
		if apart > reach {
			continue
		}
		if d := numeric.SquaredDistance(x, s.centres[k].mean); d < least {
			best, least = uint8(k), d
		}
	}
	return best
}
