package kmeans

import (
	"cmp"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// arrange sorts order, a list of all rows, so that each stripe's points lie
// close together. That tightens the bounds, and changes no result.
func (b *bounds) arrange(points ecg.Vectors, order []int32) {
	b.split(points, order)
	b.places = resize(b.places, len(order))
	for place, row := range order {
		b.places[row] = int32(place)
	}
}

// A splitter halves sets of points across the direction of their widest spread.
type splitter struct {
	mean, axis, next []float64
	along            []projection
}

type projection struct {
	row int32
	at  float64
}

func (s *splitter) split(points ecg.Vectors, rows []int32) {
	if len(rows) <= stripe {
		return
	}
	s.findAxis(points, rows)
	s.along = s.along[:0]
	for _, row := range rows {
		s.along = append(s.along, projection{row, s.project(points.Row(int(row)))})
	}
	slices.SortFunc(s.along, func(a, b projection) int { return cmp.Compare(a.at, b.at) })
	for i, p := range s.along {
		rows[i] = p.row
	}
	cut := s.bestCut()
	s.split(points, rows[:cut])
	s.split(points, rows[cut:])
}

// findAxis estimates the first principal axis by power iteration on a sample.
func (s *splitter) findAxis(points ecg.Vectors, rows []int32) {
	const sampleSize, iterations = 128, 4
	s.mean, s.axis, s.next = resize(s.mean, points.Dim), resize(s.axis, points.Dim), resize(s.next, points.Dim)
	sample := func(i int) []float32 { return points.Row(int(rows[i*len(rows)/sampleSize])) }
	clear(s.mean)
	for i := range sampleSize {
		for j, x := range sample(i) {
			s.mean[j] += float64(x) / sampleSize
		}
	}
	for j, x := range sample(0) {
		s.axis[j] = float64(x) - s.mean[j]
	}
	for range iterations {
		clear(s.next)
		for i := range sampleSize {
			at := s.project(sample(i))
			for j, x := range sample(i) {
				s.next[j] += at * (float64(x) - s.mean[j])
			}
		}
		length := max(slices.Max(s.next), -slices.Min(s.next))
		if length == 0 {
			return
		}
		for j, x := range s.next {
			s.axis[j] = x / length
		}
	}
}

func (s *splitter) project(point []float32) float64 {
	var at float64
	for j, x := range point {
		at += (float64(x) - s.mean[j]) * s.axis[j]
	}
	return at
}

// bestCut returns the end of a stripe that best parts the sorted projections
// in two. It keeps away from both ends, which bounds the depth of the splitting.
func (s *splitter) bestCut() int {
	n := len(s.along)
	var total, left, best float64
	for _, p := range s.along {
		total += p.at
	}
	cut := (n/2 + stripe - 1) / stripe * stripe
	for i, p := range s.along {
		if i%stripe == 0 && i > n/8 && i < n-n/8 {
			apart := left/float64(i) - (total-left)/float64(n-i)
			if gain := apart * apart * float64(i) * float64(n-i); gain > best {
				best, cut = gain, i
			}
		}
		left += p.at
	}
	return cut
}
