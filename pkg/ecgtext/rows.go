package ecgtext

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// rows gives the rows of a table from its first sample on.
type rows struct {
	*delimited.Reader
	file   fs.File
	layout *layout
	cut    bool

	unfolder
	blocks
}

func openRows(fsys fs.FS, name string) (*rows, error) {
	f, _, err := source.Open(fsys, name)
	if err != nil {
		return nil, err
	}
	table, err := delimited.NewReader(f)
	if errors.Is(err, delimited.ErrNotText) {
		err = fmt.Errorf("%w: %w", ErrNotRecording, err)
	}
	if err != nil {
		return nil, errors.Join(source.Cause(err), f.Close())
	}
	return &rows{Reader: table, file: f}, nil
}

// next gives one row for each sample, whatever the shape of the table.
func (r *rows) next() (cells [][]byte, err error) {
	switch {
	case r.layout.fold != nil:
		cells, err = r.nextUnfolded()
	case r.layout.block.opening != nil:
		cells, err = r.nextOfBlocks()
	default:
		cells, err = r.read()
	}
	for _, s := range r.layout.suffixes {
		s.strip(cells)
	}
	return cells, err
}

func (r *rows) nextUnfolded() ([][]byte, error) {
	for r.fold = r.layout.fold; r.at == r.n; {
		if cells, err := r.read(); err != nil || !r.load(cells) {
			return cells, err
		}
	}
	return r.unfolder.next(false), nil
}

// read passes over comments and repeats of the header.
func (r *rows) read() ([][]byte, error) {
	for {
		cells, err := r.Next()
		if err != nil {
			if r.cut = errors.Is(err, delimited.ErrDamaged); r.cut {
				err = io.EOF
			}
			return nil, source.Cause(err)
		}
		if r.Line() < r.layout.firstLine {
			continue
		}
		if len(cells) == 0 || len(cells[0]) == 0 || cells[0][0] >= '-' && cells[0][0] <= '9' && cells[0][0] != '/' ||
			!isComment(cells) && !bytes.Equal(cells[0], r.layout.header) {
			return cells, nil
		}
	}
}

// untimed reports whether a row has samples but no time. Some devices time
// only the first row of a packet.
func (l *layout) untimed(cells [][]byte, time *column) bool {
	if !delimited.Missing(cellAt(cells, time.at)) {
		return false
	}
	for _, c := range l.channels {
		if _, ok := c.notation.Parse(cellAt(cells, c.at)); ok {
			return true
		}
	}
	return false
}

// slipped reports whether a row's cells may not be in their columns.
func (l *layout) slipped(cells [][]byte) bool {
	if len(cells) > len(l.columns) {
		return kindOf(cells[len(l.columns)]) == numbers
	}
	return l.spaced && len(cells) <= l.lastValue()
}
