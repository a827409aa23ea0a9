package ecgtext

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

// A blockHead is what the keyed rows above a block of samples say. Programs
// such as LabChart write them again each time that the recording is resumed.
type blockHead struct {
	opening  []byte // the first cell of its first row
	channels string // their rate, names and units
	hz       float64
	start    stamp
}

// readBlockHead returns the zero head unless the rows start with a keyed one.
func (l *layout) readBlockHead(rows []delimited.Row) blockHead {
	if len(rows) < 2 || isComment(rows[0].Cells) || !bytes.Contains(rows[0].Cells[0], []byte("=")) {
		return blockHead{}
	}
	g := &legend{}
	for _, row := range rows {
		l.readKeyed(g, row)
	}
	if len(g.names) == 0 {
		return blockHead{}
	}
	hz := readMetadata(rows).hz
	return blockHead{rows[0].Cells[0], fmt.Sprint(hz, g.names, g.units, g.rangeUnits()), hz, g.start()}
}

func (g *legend) rangeUnits() (units []string) {
	for _, text := range g.ranges {
		units = append(units, strings.TrimLeft(text, "±+-/.,0123456789 "))
	}
	return units
}

// blocks places the blocks of a table by their starts.
type blocks struct {
	given   int64    // rows so far, with those of gaps
	gap     int64    // empty rows to give before the held one
	held    [][]byte // the first row of a block
	origin  float64  // the first time of the table
	shift   float64  // to add to the times of this block
	numeral []byte
}

// startBlock reads the head that opens with these cells, and holds the first row below it.
func (r *rows) startBlock(cells [][]byte) (err error) {
	l, line := r.layout, r.Line()
	var rows []delimited.Row
	for ; err == nil && len(rows) < mostAbove; cells, err = r.read() {
		if _, valued := l.fits(cells); valued {
			r.held = cells
			break
		}
		if filled(cells) > 0 {
			row := delimited.Row{Raw: bytes.Join(cells, []byte("\t"))}
			row.Cells = bytes.Split(row.Raw, []byte("\t"))
			rows = append(rows, row)
		}
	}
	if r.held == nil {
		return err
	}
	head := l.readBlockHead(rows)
	if head.channels != l.block.channels {
		return fmt.Errorf("line %d: a block begins that has other channels, units or another rate than the first; save each block in a file of its own", line)
	}
	// If it is not known how long the recording stood still, a second keeps any
	// beat interval from spanning the join.
	first, due := l.block.start, r.given+int64(head.hz)
	if seconds := head.start.seconds - first.seconds; first.date.year != 0 && head.start.date.year != 0 {
		if days := first.date.days(); !slices.ContainsFunc(head.start.date.days(), func(t time.Time) bool { return slices.Contains(days, t) }) {
			seconds += secondsBetween(first.date, head.start.date)
		}
		if head.hz > 0 && seconds > float64(r.given)/head.hz+day {
			return fmt.Errorf("line %d: a block begins more than a day after the one before; save each block in a file of its own", line)
		}
		if at := int64(math.Round(seconds * head.hz)); at >= r.given {
			due = at
		}
	}
	if c := l.blockTime(); c != nil {
		// A time that goes on across the blocks places them itself.
		if t, ok := c.notation.Parse(cellAt(r.held, c.at)); ok && t <= r.origin+float64(r.given-1)/(2*head.hz) {
			r.shift = r.origin + float64(due)/head.hz - t
		}
	} else if len(l.times) == 0 {
		r.gap = due - r.given
	}
	r.given = due - r.gap
	return nil
}

// blockTime returns the column that counts the seconds of a block, or nil.
func (l *layout) blockTime() *column {
	at := slices.IndexFunc(l.times, func(c *column) bool { return c.kind == numbers && (c.unit == "" || clock.SecondsIn(c.unit) == 1) })
	if at < 0 || l.block.hz == 0 {
		return nil
	}
	return l.times[at]
}

var emptyRow = [][]byte{nil}

// nextOfBlocks gives the rows of all blocks on one time scale.
func (r *rows) nextOfBlocks() (cells [][]byte, err error) {
	for r.held == nil {
		if cells, err = r.read(); err != nil || len(cells) == 0 {
			return nil, err
		}
		if !bytes.Equal(cells[0], r.layout.block.opening) {
			r.held = cells
		} else if err = r.startBlock(cells); err != nil {
			return nil, err
		}
	}
	if r.given++; r.gap > 0 {
		r.gap--
		return emptyRow, nil
	}
	if cells, r.held = r.held, nil; r.given > 1 && r.shift == 0 {
		return cells, nil
	}
	if c := r.layout.blockTime(); c != nil {
		if t, ok := c.notation.Parse(cellAt(cells, c.at)); r.given == 1 {
			r.origin = t
		} else if ok {
			r.numeral = strconv.AppendFloat(r.numeral[:0], t+r.shift, 'f', 7, 64)
			cells[c.at] = r.numeral
		}
	}
	return cells, nil
}
