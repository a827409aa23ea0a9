package join

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/pkg/ecgtext"
)

const (
	// mostRateShare is how far the fitted rates of one recorder differ, however exact its stamps are.
	mostRateShare = 0.003
	// Rates that are sureErrors standard errors apart differ, even among thousands of pieces.
	sureErrors = 6
	// Stamps that scatter by less than exactSeconds are those of a sample clock.
	exactSeconds = 0.001
)

// rates is what the pieces say of their rate.
type rates struct {
	pieces []Piece
	// own has the trend of each piece, and all their sum.
	own []trend
	all trend
	// usual is the piece with the rate of most samples, and with a stated one before a fitted one.
	usual int
}

func newRates(pieces []Piece) *rates {
	r := &rates{pieces: pieces, own: make([]trend, len(pieces))}
	stated := slices.ContainsFunc(pieces, func(p Piece) bool { return !p.Fitted })
	var voters []int
	var samples int64
	for i, p := range pieces {
		for _, stretch := range p.stretches() {
			r.own[i] = r.own[i].plus(trendOf(stretch))
		}
		if r.all = r.all.plus(r.own[i]); p.Fitted != stated {
			voters, samples = append(voters, i), samples+p.Samples
		}
	}
	slices.SortStableFunc(voters, func(a, b int) int { return cmp.Compare(r.hz(a), r.hz(b)) })
	var below int64
	r.usual = voters[slices.IndexFunc(voters, func(i int) bool {
		below += pieces[i].Samples
		return 2*below >= samples
	})]
	return r
}

// jittery reports whether the stamps are a computer's, so that a short piece tells its rate only roughly.
func (r *rates) jittery() bool { return r.all.scatter() >= exactSeconds }

// hz returns the rate of a piece before it was rounded.
func (r *rates) hz(piece int) float64 {
	if r.jittery() && r.own[piece].xx > 0 {
		return r.own[piece].hz()
	}
	return r.pieces[piece].Hz
}

// allows reports whether the jitter of a piece's stamps explains how far it is from a rate with some doubt.
func (r *rates) allows(piece int, hz, doubt float64) bool {
	p, t := r.pieces[piece], r.own[piece]
	if t.free == 0 {
		return len(p.First) > 0 && math.Abs(p.seconds()-float64(p.Samples)/hz) < EdgeSeconds
	}
	return r.jittery() && math.Abs(t.hz()/hz-1) <= sureErrors*(t.doubt(r.all.scatter())+doubt)
}

// check refuses pieces that differ in rate.
func (r *rates) check() error {
	usual, doubt := r.pieces[r.usual], 0.0
	if t := r.own[r.usual]; t.xx > 0 {
		doubt = t.doubt(r.all.scatter()) / math.Sqrt(float64(len(r.pieces)))
	}
	for i, p := range r.pieces {
		off := math.Abs(p.Hz/usual.Hz - 1)
		if off > 1e-6 && !p.isScrap(usual.Hz) && (!p.Fitted || off > mostRateShare && off*p.seconds() > 0.02 && !r.allows(i, r.hz(r.usual), doubt)) {
			return otherRate(p.Name, p.Hz, usual.Name, usual.Hz)
		}
	}
	return r.checkChange()
}

// checkChange refuses a change of rate that no piece shows alone, but those on each side of it do together.
func (r *rates) checkChange() (err error) {
	var before trend
	surest := float64(sureErrors)
	for i := 1; i < len(r.pieces) && r.jittery(); i++ {
		before = before.plus(r.own[i-1])
		after := trend{r.all.xx - before.xx, r.all.xy - before.xy, r.all.squares - before.squares, r.all.free - before.free}
		if before.free == 0 || after.free == 0 {
			continue
		}
		a, b, off := before.doubt(r.all.scatter()), after.doubt(r.all.scatter()), math.Abs(after.hz()/before.hz()-1)
		if sure := off / math.Sqrt(float64(a*a)+float64(b*b)); off > mostRateShare && sure > surest {
			surest, err = sure, otherRate(r.pieces[i].Name, rounded(after.hz(), 3*b), r.pieces[i-1].Name, rounded(before.hz(), 3*a))
		}
	}
	return err
}

func otherRate(name string, hz float64, other string, otherHz float64) error {
	return fmt.Errorf("%s has a rate of %.6g Hz and %s of %.6g Hz; the pieces of a record need one rate, so put them into different folders or leave out --join", name, hz, other, otherHz)
}

// isScrap reports whether the piece is too short for its stamps to tell any rate.
func (p Piece) isScrap(hz float64) bool { return p.Fitted && float64(p.Samples) < EdgeSeconds*hz }

// common returns the record's rate, and settles the slots. Those whose stamps allow that rate take it.
func (r *rates) common(slots []slot) float64 {
	usual, scatter := r.pieces[r.usual], r.all.scatter()
	hz, doubt, open := usual.Hz, 0.0, usual.Fitted && r.jittery()
	if open {
		hz, doubt = r.all.hz(), r.all.doubt(0)
	}
	for i, s := range slots {
		if slots[i].shares = s.isScrap(hz) || r.allows(s.index, hz, doubt); !slots[i].shares {
			slots[i].Hz = r.hz(s.index)
		}
	}
	settle := func() {
		for i := range slots {
			if slots[i].shares {
				slots[i].Hz = hz
			}
			slots[i].settle(scatter)
		}
	}
	if settle(); !open {
		return hz
	}
	// The better the rate, the better it shows which pieces abut, and the other way round.
	for range 3 {
		t := r.overRuns(slots, doubt)
		hz, doubt = t.hz(), t.doubt(scatter)
		settle()
	}
	if math.Abs(usual.Hz/hz-1) <= 3*doubt {
		hz = usual.Hz
	} else {
		hz = rounded(hz, 3*doubt)
	}
	settle()
	return hz
}

// overRuns returns the trend with one line for each run of slots that abut, at a rate with some doubt.
func (r *rates) overRuns(slots []slot, doubt float64) (t trend) {
	var run []ecgtext.Stamp
	var samples int64
	for i, s := range slots {
		last := slots[max(0, i-1)]
		slack := max(leastGapSeconds, last.endDoubt+s.startDoubt) + float64(2*doubt*min(s.seconds(), last.seconds()))
		if !s.timed || !last.timed || !s.shares || !last.shares || math.Abs(s.start-last.end) > slack {
			t, run, samples = t.plus(trendOf(run)), run[:0], 0
		}
		first, _ := leastDelay(s.First, s.Hz, 0)
		for n, stretch := range r.pieces[s.index].stretches() {
			if n > 0 {
				t, run = t.plus(trendOf(run)), run[:0]
			}
			for _, stamp := range stretch {
				if stamp.Sample += samples; s.timed {
					stamp.Seconds += s.start - first
				}
				run = append(run, stamp)
			}
		}
		samples += s.Samples
	}
	if t = t.plus(trendOf(run)); t.xx == 0 {
		return r.all
	}
	return t
}

// rounded returns the rate with the fewest decimals within a relative doubt.
func rounded(hz, doubt float64) float64 {
	for decimals := range 6 {
		if near, _ := strconv.ParseFloat(strconv.FormatFloat(hz, 'f', decimals, 64), 64); math.Abs(near/hz-1) <= doubt {
			return near
		}
	}
	return hz
}
