package recording

import (
	"context"
	"io/fs"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Record is one recording, whether it has one main file or is joined from pieces.
type Record interface {
	// Inspect is as the function of that name. Each call gives a new reader.
	Inspect() (ecg.Reader, []Channel, error)
	// Marked is as the function of that name, for the rate of the reader.
	Marked(choice string, hz float64) (Marks, error)
	// Pieces returns nil unless the record is joined, and else its pieces in order of time.
	Pieces() []Piece
}

// NewRecord returns the record with that main file or, if there are pieces, the one that
// the recordings with those names in the folder at path make. Pieces are measured at once,
// which takes a reading of those that do not state their length.
func NewRecord(ctx context.Context, fsys fs.FS, path string, pieces []string, o Options) (Record, error) {
	if len(pieces) == 0 {
		return whole{fsys, path, o}, nil
	}
	return newJoined(ctx, fsys, path, pieces, o)
}

type whole struct {
	fsys    fs.FS
	path    string
	options Options
}

func (w whole) Inspect() (ecg.Reader, []Channel, error) { return Inspect(w.fsys, w.path, w.options) }

func (w whole) Marked(choice string, hz float64) (Marks, error) {
	return Marked(w.fsys, w.path, choice, hz)
}

func (whole) Pieces() []Piece { return nil }
