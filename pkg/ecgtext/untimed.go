package ecgtext

import (
	"errors"
	"io"
)

// untimed is the state of a pass over a table without a time column.
type untimed struct {
	// unread and blank count the latest rows without samples. They are missing
	// samples if a row of samples follows, and a footer if none does.
	unread, blank int64
	// waiting has the samples of a row that follows missing ones.
	waiting, buffer []float32
}

// batchRows is how many rows are converted at a time.
const batchRows = 1024

// holdUntimed reads rows up to the next gap. It takes each for one sample,
// because there is no time to go by.
func (r *Reader) holdUntimed() error {
	// A lone column cannot tell a missing sample from a blank line, but nobody
	// leaves this many lines blank.
	const mostBlank = 9
	if len(r.waiting) > 0 {
		r.gap, r.held, r.waiting, r.unread = r.unread, r.waiting, r.waiting[:0], 0
		return nil
	}
	r.buffer = r.buffer[:0]
	defer func() { r.held = r.buffer }()
	for first := r.layout.channels[0]; len(r.buffer) < batchRows*len(r.selected); {
		cells, err := r.nextRow()
		switch {
		case err != nil && len(r.buffer) > 0 && errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case len(cells) == 0:
			r.blank++
		case filled(cells) == 0:
			r.unread++
		case !startsNumber(cellAt(cells, first.at)) && kindOf(cellAt(cells, first.at)) == texts:
			r.unread++
			r.textRows.Add(r.rows.Line())
		default:
			if r.blank > mostBlank && len(r.layout.columns) == 1 {
				r.unread += r.blank
			} else if r.blank > 0 && len(r.layout.columns) == 1 {
				r.blankRows.Add(r.rows.Line() - 1)
			}
			if r.blank = 0; r.unread > 0 {
				r.waiting = r.convert(r.waiting, cells, r.selected)
				return nil
			}
			r.buffer = r.convert(r.buffer, cells, r.selected)
		}
	}
	return nil
}

func startsNumber(cell []byte) bool { return len(cell) > 0 && (cell[0]-'0' <= 9 || cell[0] == '-') }
