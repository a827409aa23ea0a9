package join

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecgtext"
)

// delays returns the times that stamps give to sample 0 at a rate, the earliest first.
// As a row is never stamped before it was taken, the earliest is the best.
func delays(stamps []ecgtext.Stamp, hz float64) []float64 {
	seconds := make([]float64, len(stamps))
	for i, s := range stamps {
		seconds[i] = s.Seconds - float64(s.Sample)/hz
	}
	slices.Sort(seconds)
	return seconds
}

// leastDelay returns the earliest of the delays and how far it may be off, given the usual scatter of stamps.
func leastDelay(stamps []ecgtext.Stamp, hz, scatter float64) (seconds, doubt float64) {
	const enough, mostDoubtSeconds = 8, 0.4
	d := delays(stamps, hz)
	if len(d) == 0 {
		return 0, 0
	}
	// However delays vary, the least possible one is seldom further from the first than the eighth is.
	if doubt = d[min(enough, len(d))-1] - d[0]; len(d) < enough {
		doubt = max(doubt, 6*scatter/float64(len(d)))
	}
	return d[0], min(doubt, mostDoubtSeconds)
}

// lastStamps are those of the piece's end, unless its clock was set on the way there.
func (p Piece) lastStamps() []ecgtext.Stamp {
	if len(p.First) == 0 || len(p.Last) == 0 || math.Abs(delays(p.Last, p.Hz)[0]-delays(p.First, p.Hz)[0]) > 1+p.seconds()/500 {
		return nil
	}
	return p.Last
}

// stretches returns the stamps of both ends, each once. They are two stretches where a gap parts
// them in a short piece, because the piece's own rough rate has given that gap its length.
func (p Piece) stretches() [][]ecgtext.Stamp {
	const shortSeconds = 60
	all, last := slices.Clone(p.First), p.lastStamps()
	if last != nil && last[0].Sample > all[len(all)-1].Sample && p.seconds() < shortSeconds {
		return [][]ecgtext.Stamp{all, last}
	}
	for _, s := range last {
		if s.Sample > all[len(all)-1].Sample {
			all = append(all, s)
		}
	}
	return [][]ecgtext.Stamp{all}
}

// settle finds where the slot starts and ends by all its stamps, in place of the first alone.
func (s *slot) settle(scatter float64) {
	first, firstDoubt := leastDelay(s.First, s.Hz, scatter)
	s.start, s.startDoubt = s.at+first, firstDoubt
	if !s.byOrigin {
		lag, doubt := leastDelay(s.Clock, s.Hz, scatter)
		s.start, s.startDoubt = s.at+lag, doubt
	}
	s.end, s.endDoubt = s.start+s.seconds(), s.startDoubt
	if stamps := s.lastStamps(); stamps != nil {
		last, doubt := leastDelay(stamps, s.Hz, scatter)
		if s.end, s.endDoubt = s.end+last-first, doubt; !s.byOrigin {
			s.endDoubt = max(doubt, s.startDoubt)
		}
	}
}

// A trend has the sums of a least-squares fit of parallel lines to stamps, one line for each stretch.
type trend struct {
	xx, xy float64 // of samples and seconds
	// squares are those of the distances from each stretch's own line, with so many degrees of freedom.
	squares, free float64
}

func trendOf(stretch []ecgtext.Stamp) (t trend) {
	n := float64(len(stretch))
	var x, y float64
	for _, s := range stretch {
		x, y = x+float64(s.Sample)/n, y+s.Seconds/n
	}
	for _, s := range stretch {
		dx := float64(s.Sample) - x
		t.xx, t.xy = t.xx+float64(dx*dx), t.xy+float64(dx*(s.Seconds-y))
	}
	if n < 2 || !(t.xy > 0) {
		return trend{}
	}
	for _, s := range stretch {
		off := s.Seconds - y - (float64(s.Sample)-x)/t.hz()
		t.squares += float64(off * off)
	}
	t.free = n - 2
	return t
}

func (t trend) plus(o trend) trend {
	return trend{t.xx + o.xx, t.xy + o.xy, t.squares + o.squares, t.free + o.free}
}

func (t trend) hz() float64 { return t.xx / t.xy }

// scatter is the standard deviation of the stamps, in seconds.
func (t trend) scatter() float64 { return math.Sqrt(t.squares / max(1, t.free)) }

// doubt is the relative standard error of hz, if the stamps have at least this scatter.
func (t trend) doubt(scatter float64) float64 {
	return max(scatter, t.scatter()) * t.hz() / math.Sqrt(t.xx)
}
