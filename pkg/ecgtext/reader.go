package ecgtext

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Reader streams a table. It is an [ecg.Reader] of all channels, or of those
// given to [Reader.Select]. Columns of times, row numbers and text are not
// channels.
type Reader struct {
	fsys     fs.FS
	name     string
	layout   *layout
	hz       float64
	start    source.Start
	clock    clock // before the first row; without a time column, the zero clock
	warnings source.Warnings

	selected []tap
	pass
}

// A tap is a selected channel.
type tap struct {
	*column
	factor float64 // to its lead's unit
}

// A pass is one reading of the table.
type pass struct {
	rows    *rows
	running clock
	ended   bool
	sample  int64    // the next to give
	gap     int64    // missing samples to give before the held row
	held    [][]byte // the row that comes next
	// unread and blank count the latest rows without samples. They are missing
	// samples if a row of samples follows, and a footer if none does.
	unread, blank int64

	textRows, textCells, slippedRows, blankRows tally
}

// Open opens the text file with this name. hz is the rate to use if the file
// gives none, or 0.
func Open(fsys fs.FS, name string, hz float64) (*Reader, error) {
	r := &Reader{fsys: fsys, name: name}
	if err := r.open(hz); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r, r.Select(source.All(len(r.layout.channels)))
}

func (r *Reader) open(hz float64) (err error) {
	if r.rows, err = openRows(r.fsys, r.name); err != nil {
		return err
	}
	defer r.Close()
	if r.layout, err = readLayout(r.rows.Reader, &r.warnings); err != nil {
		return err
	}
	if err := source.CheckChannels(int64(len(r.layout.channels))); err != nil {
		return err
	}
	r.rows.layout, r.layout.head = r.layout, nil
	return r.findRate(hz)
}

// ChannelHz returns the rate of a channel, which is that of all.
func (r *Reader) ChannelHz(int) float64 { return r.hz }

// Select restricts the reader to these channels, counted from 0, in this
// order, and takes it back to the first sample.
func (r *Reader) Select(channels []int) error {
	if err := source.CheckSelection(channels, len(r.layout.channels)); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	r.selected = nil
	for _, c := range channels {
		_, factor := source.Unit(r.layout.channels[c].unit)
		r.selected = append(r.selected, tap{r.layout.channels[c], factor})
	}
	err := r.Close()
	r.pass = pass{running: r.clock}
	return err
}

// Recording describes the selected channels. Their length is not known before
// the end. A lead without a unit is uncalibrated.
func (r *Reader) Recording() ecg.Recording {
	rec := r.start.Recording("text", r.hz)
	for _, c := range r.selected {
		unit, _ := source.Unit(c.unit)
		rec.Leads = append(rec.Leads, ecg.Lead{Name: c.name, Unit: unit, Calibrated: unit != ""})
	}
	return rec
}

// Warnings lists the flaws met so far.
func (r *Reader) Warnings() []string {
	var flaws source.Warnings
	r.running.report(&flaws)
	r.textRows.report(&flaws, "a row holds text in place of samples")
	r.textCells.report(&flaws, "a cell is not a number, and is a missing sample")
	r.slippedRows.report(&flaws, "a row has more or fewer cells than the others; its samples are missing")
	r.blankRows.report(&flaws, "a blank line is passed over; if it stands for a missing sample, write NaN")
	return append(r.warnings.List(), flaws.List()...)
}

// Read implements [ecg.Reader].
func (r *Reader) Read(dst [][]float32) (int, error) {
	done := 0
	for done < len(dst[0]) && !r.ended {
		if r.held == nil {
			if err := r.nextRow(); err != nil {
				return 0, fmt.Errorf("%s: %w", r.name, err)
			}
		}
		n := 0
		if r.gap > 0 {
			n = int(min(r.gap, int64(len(dst[0])-done)))
			for _, lead := range dst {
				source.Missing(lead[done : done+n])
			}
			r.gap -= int64(n)
		} else if r.held != nil {
			r.convert(dst, done)
			r.held, n = nil, 1
		}
		done, r.sample = done+n, r.sample+int64(n)
	}
	if err := source.CheckLength(float64(r.sample), r.hz); err != nil {
		return 0, fmt.Errorf("%s: %w", r.name, err)
	}
	if done == 0 && r.ended {
		return 0, io.EOF
	}
	return done, nil
}

// nextRow reads a row, and holds it if it is one of samples.
func (r *Reader) nextRow() (err error) {
	if r.rows == nil {
		if r.rows, err = openRows(r.fsys, r.name); err != nil {
			return err
		}
		r.rows.layout = r.layout
	}
	cells, err := r.rows.next()
	switch {
	case err == nil && r.running.times.column != nil:
		return r.holdTimed(cells)
	case err == nil:
		r.hold(cells)
		return nil
	case !errors.Is(err, io.EOF):
		return err
	case r.rows.cut:
		r.warnings.Addf("the compressed file is cut short or damaged after line %d; copy it again", r.rows.Line())
	}
	return r.Close()
}

// holdTimed may pass over any row: the time of the next shows what is missing.
func (r *Reader) holdTimed(cells [][]byte) (err error) {
	c := &r.running
	if t, ok := c.times.read(cells); ok {
		// A last line that is cut short has a time of nonsense.
		if len(cells) <= c.times.column.at+1 && len(cells) < len(r.layout.columns) && c.started && math.Abs(float64((t-c.origin)*c.unit)-c.last) > c.longest {
			r.slippedRows.add(r.rows.Line())
			return nil
		}
		r.gap, err = c.advance(t, r.sample, r.rows.Line())
		r.held = cells
	} else if r.layout.untimed(cells, c.times.column) {
		r.held, c.since = cells, c.since+1
	} else if filled(cells) > 0 {
		r.textRows.add(r.rows.Line())
	}
	return err
}

// hold takes each row for one sample, because there is no time to go by.
func (r *Reader) hold(cells [][]byte) {
	// A lone column cannot tell a missing sample from a blank line, but nobody
	// leaves this many lines blank.
	const mostBlank = 9
	switch first := r.layout.channels[0]; {
	case len(cells) == 0:
		r.blank++
	case filled(cells) == 0:
		r.unread++
	case !startsNumber(cellAt(cells, first.at)) && kindOf(cellAt(cells, first.at)) == texts:
		r.unread++
		r.textRows.add(r.rows.Line())
	default:
		if r.blank > mostBlank && len(r.layout.columns) == 1 {
			r.unread += r.blank
		} else if r.blank > 0 && len(r.layout.columns) == 1 {
			r.blankRows.add(r.rows.Line() - 1)
		}
		r.held, r.gap, r.unread, r.blank = cells, r.unread, 0, 0
	}
}

func startsNumber(cell []byte) bool { return len(cell) > 0 && (cell[0]-'0' <= 9 || cell[0] == '-') }

// convert writes the held row as sample number at.
func (r *Reader) convert(dst [][]float32, at int) {
	cells := r.held
	if len(cells) != len(r.layout.columns) && r.layout.slipped(cells) {
		r.slippedRows.add(r.rows.Line())
		cells = nil
	}
	for i, c := range r.selected {
		cell := cellAt(cells, c.at)
		v, ok := c.notation.Parse(cell)
		if v *= c.factor; !ok || math.Abs(v) > math.MaxFloat32 {
			if v = math.NaN(); !delimited.Missing(cell) {
				r.textCells.add(r.rows.Line())
			}
		}
		dst[i][at] = float32(v)
	}
}

// Close closes the file. Later reads give io.EOF.
func (r *Reader) Close() error {
	rows := r.rows
	if r.rows, r.ended = nil, true; rows == nil {
		return nil
	}
	return rows.file.Close()
}
