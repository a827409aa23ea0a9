package recording

import (
	"context"
	"math"

	"github.com/keybeat/keybeat/pkg/ecgtext"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A lent is a piece's text reader, which goes back to the piece when it is closed.
type lent struct {
	*ecgtext.Reader
	to *piece
}

// Close is called once.
func (l lent) Close() error {
	err := l.Select([]int{0}) // closes the file, and lets go of the rows
	l.to.idle.Store(l.Reader)
	return err
}

func (p *piece) reader() (channelReader, error) {
	if idle := p.idle.Swap(nil); idle != nil {
		return lent{idle, p}, nil
	}
	r, _, err := openFormat(p.fsys, p.path, p.options)
	if table, ok := r.(*ecgtext.Reader); ok && err == nil {
		return lent{table, p}, nil
	}
	return r, err
}

// suggestRate gives the rate of most pieces to those whose stamps are too few to tell it, and may show false gaps at their own.
func suggestRate(ctx context.Context, pieces []*piece) {
	rates := make([]float64, len(pieces))
	for i, p := range pieces {
		rates[i] = p.Hz
	}
	usual := numeric.Median(rates)
	for _, p := range pieces {
		if math.Abs(p.Hz/usual-1) > 0.005 && ctx.Err() == nil {
			p.tryRate(usual)
		}
	}
}

// tryRate has a text piece read at hz, if its time column agrees.
func (p *piece) tryRate(hz float64) {
	if !p.Fitted {
		return
	}
	trial := &piece{fsys: p.fsys, path: p.path, options: p.options}
	if trial.options.Hz = hz; trial.look() != nil || trial.Hz != hz {
		return
	}
	if table := trial.idle.Load(); table.Placing().HasOrigin {
		p.options, p.Recording, p.channels = trial.options, trial.Recording, trial.channels
		p.idle.Store(table)
	}
}
