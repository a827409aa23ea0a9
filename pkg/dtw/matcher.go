package dtw

import "slices"

// A Matcher compares one query with many series, and gives up on each as soon
// as a lower bound shows that it is too far: first the cost of the two ends,
// then the distance to the query's envelope (Keogh and Ratanamahatana, 2005),
// then the cheapest partial path plus the envelope's bound on the rest.
//
// It reuses its memory, and is not safe for concurrent use.
type Matcher struct {
	radius int
	query  []float32
	// envelopes is indexed by the length of the other series.
	envelopes    []envelope
	costs, bound []float32
}

// An envelope holds, for each sample of a series of some length, the range of
// the query's samples that the band lets it meet.
type envelope struct {
	spans        []span
	lower, upper []float32
	current      bool
}

// NewMatcher returns a Matcher with an empty query, for a band of the given radius.
func NewMatcher(radius int) *Matcher { return &Matcher{radius: radius} }

// SetQuery replaces the query with a copy of the given one.
func (m *Matcher) SetQuery(query []float32) {
	for i := range m.envelopes {
		m.envelopes[i].current = false
		if len(query) != len(m.query) {
			m.envelopes[i].spans = nil
		}
	}
	m.query = append(m.query[:0], query...)
	m.costs = resize(m.costs, 2*(len(query)+1))
}

// Within reports whether the Distance between the query and x is at most
// limit. If so it returns that distance, and otherwise +Inf.
func (m *Matcher) Within(x []float32, limit float32) (float32, bool) {
	if d := m.distance(x, limit); d <= limit {
		return d, true
	}
	return inf, false
}

// distance returns the Distance to x, or +Inf if that surely exceeds limit.
func (m *Matcher) distance(x []float32, limit float32) float32 {
	q := m.query
	if len(x) == 0 || len(q) == 0 {
		return emptyDistance(x, q)
	}
	// The bounds add in another order than a path does. This margin exceeds
	// what rounding can make of that.
	limit *= 1 + float32(float32(len(x)+len(q))*0x1p-22)

	first, last := x[0]-q[0], x[len(x)-1]-q[len(q)-1]
	if len(x)+len(q) > 2 && float32(first*first)+float32(last*last) > limit {
		return inf
	}

	e := m.envelope(len(x))
	m.bound = resize(m.bound, len(x))
	bound, lower, upper := m.bound[:len(x)], e.lower[:len(x)], e.upper[:len(x)]
	var total float32
	for i, v := range x {
		bound[i] = total
		if d := v - upper[i]; d > 0 {
			total += float32(d * d)
		} else if d := lower[i] - v; d > 0 {
			total += float32(d * d)
		}
		if total > limit {
			return inf
		}
	}

	above, row := firstRows(m.costs)
	for i, s := range e.spans {
		least := advance(row, above, x[i], q, s)
		if i+1 < len(x) && least+(total-bound[i+1]) > limit {
			return inf
		}
		above, row = row, above
	}
	return above[len(q)]
}

// envelope returns the query's envelope for series of n samples.
func (m *Matcher) envelope(n int) *envelope {
	if n >= len(m.envelopes) {
		m.envelopes = append(m.envelopes, make([]envelope, n+1-len(m.envelopes))...)
	}
	e := &m.envelopes[n]
	if e.current {
		return e
	}
	if e.spans == nil {
		e.spans = band(n, len(m.query), m.radius)
		e.lower, e.upper = resize(e.lower, n), resize(e.upper, n)
	}
	for i, s := range e.spans {
		e.lower[i], e.upper[i] = slices.Min(m.query[s.lo:s.hi]), slices.Max(m.query[s.lo:s.hi])
	}
	e.current = true
	return e
}

func resize(x []float32, n int) []float32 { return slices.Grow(x[:0], n)[:n] }
