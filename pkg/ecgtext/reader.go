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
	timer    *timer // nil without a time column
	placing  Placing
	warnings source.Warnings

	selected []tap
	pass
}

// A tap is a selected channel.
type tap struct {
	*column
	factor float64     // to its lead's unit
	known  *knownCells // or nil
}

// A pass is one reading of the table.
type pass struct {
	rows   *rows
	timed  *timed
	ended  bool
	sample int64     // the next to give
	gap    int64     // missing samples to give before the held rows
	held   []float32 // the samples of the rows that come next, row after row
	untimed

	textRows, textCells, slippedRows, blankRows source.Tally
}

// Open opens the text file with this name. hz is the rate to use if the file
// gives none, or 0.
func Open(fsys fs.FS, name string, hz float64) (*Reader, error) {
	return openWith(fsys, name, func(r *Reader) error { return r.findRate(hz) })
}

// OpenAt is Open for a file whose times and stated rate are wrong. It takes each
// row for one sample at hz, and so sees no gap.
func OpenAt(fsys fs.FS, name string, hz float64) (*Reader, error) {
	return openWith(fsys, name, func(r *Reader) error {
		r.hz = hz
		r.findStart(nil)
		return source.CheckHz(hz)
	})
}

func openWith(fsys fs.FS, name string, findRate func(*Reader) error) (*Reader, error) {
	r := &Reader{fsys: fsys, name: name}
	if err := r.open(findRate); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r, r.Select(source.All(len(r.layout.channels)))
}

func (r *Reader) open(findRate func(*Reader) error) (err error) {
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
	return findRate(r)
}

// Column returns the number, from 1, of the table's column that a channel is.
func (r *Reader) Column(channel int) int { return r.layout.channels[channel].at + 1 }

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
		r.selected = append(r.selected, tap{column: r.layout.channels[c], factor: factor})
	}
	err := r.Close()
	if r.pass = (pass{}); r.timer != nil {
		r.timed = r.startTimed()
	}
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
	if r.timed != nil {
		r.timed.Report(&flaws)
	}
	r.textRows.Report(&flaws, "a row holds text in place of samples")
	r.textCells.Report(&flaws, "a cell is not a number, and is a missing sample")
	r.slippedRows.Report(&flaws, "a row has more or fewer cells than the others; its samples are missing")
	r.blankRows.Report(&flaws, "a blank line is passed over; if it stands for a missing sample, write NaN")
	return append(r.warnings.List(), flaws.List()...)
}

// Read implements [ecg.Reader].
func (r *Reader) Read(dst [][]float32) (int, error) {
	done := 0
	for done < len(dst[0]) && !r.ended {
		n, err := r.readSome(dst, done)
		if errors.Is(err, io.EOF) {
			err = r.Close()
		}
		if err != nil {
			return 0, fmt.Errorf("%s: %w", r.name, err)
		}
		done, r.sample = done+n, r.sample+int64(n)
	}
	if err := source.CheckLength(float64(r.sample+r.gap), r.hz); err != nil {
		return 0, fmt.Errorf("%s: %w", r.name, err)
	}
	if done == 0 && r.ended {
		return 0, io.EOF
	}
	return done, nil
}

// readSome writes the next samples from position at on. There may be none yet.
func (r *Reader) readSome(dst [][]float32, at int) (int, error) {
	switch {
	case r.gap > 0:
		n := int(min(r.gap, int64(len(dst[0])-at)))
		for _, lead := range dst {
			source.Missing(lead[at : at+n])
		}
		r.gap -= int64(n)
		return n, nil
	case len(r.held) > 0:
		n := min(len(r.held)/len(dst), len(dst[0])-at)
		for l, lead := range dst {
			for i := range lead[at : at+n] {
				lead[at+i] = r.held[i*len(dst)+l]
			}
		}
		r.held = r.held[n*len(dst):]
		return n, nil
	case r.timed != nil:
		var err error
		r.gap, r.held, err = r.timed.Next()
		return 0, err
	}
	return 0, r.holdUntimed()
}

// nextRow returns the cells of the next row, or io.EOF.
func (r *Reader) nextRow() (cells [][]byte, err error) {
	if r.rows == nil {
		if r.rows, err = openRows(r.fsys, r.name); err != nil {
			return nil, err
		}
		r.rows.layout = r.layout
		for i := range r.selected[:min(len(r.selected), mostKnownLeads)] {
			r.selected[i].known = newKnownCells()
		}
	}
	if cells, err = r.rows.next(); err != nil && r.rows.cut {
		r.warnings.Addf("the compressed file is cut short or damaged after line %d; copy it again", r.rows.Line())
	}
	return cells, err
}

// convert appends the samples of a row.
func (r *Reader) convert(values []float32, cells [][]byte, taps []tap) []float32 {
	if len(cells) != len(r.layout.columns) && r.layout.slipped(cells) {
		r.slippedRows.Add(r.rows.Line())
		cells = nil
	}
	for i := range taps {
		c := &taps[i]
		cell := cellAt(cells, c.at)
		key := c.known.keyOf(cell)
		if key != 0 {
			if sample, ok := c.known.get(key); ok {
				values = append(values, sample)
				continue
			}
		}
		v, ok := c.notation.Parse(cell)
		if v *= c.factor; !ok || math.Abs(v) > math.MaxFloat32 {
			if v = math.NaN(); !delimited.Missing(cell) {
				r.textCells.Add(r.rows.Line())
			}
		} else if key != 0 {
			c.known.put(key, float32(v))
		}
		values = append(values, float32(v))
	}
	return values
}

// Close closes the file. Later reads give io.EOF.
func (r *Reader) Close() error {
	rows := r.rows
	if r.rows, r.ended = nil, true; rows == nil {
		return nil
	}
	return rows.file.Close()
}
