package store

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/filename"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// MergePieces makes one record of the joined records that several URLs have given for one folder.
func MergePieces(inputs []*pb.Input) (merged []*pb.Input) {
	byFolder := map[[3]string]*pb.Input{}
	for _, input := range inputs {
		folder := [3]string{input.Location.Root, input.Location.Folder, input.Path}
		if first := byFolder[folder]; first != nil && input.Pieces != nil {
			first.Pieces, first.Files = append(first.Pieces, input.Pieces...), append(first.Files, input.Files...)
			first.WholeFolder = first.WholeFolder || input.WholeFolder
		} else {
			byFolder[folder], merged = input, append(merged, input)
		}
	}
	for _, input := range merged {
		slices.Sort(input.Pieces)
		slices.SortFunc(input.Files, func(a, b *pb.File) int { return strings.Compare(a.Name, b.Name) })
		input.Pieces, input.Files = slices.Compact(input.Pieces), slices.CompactFunc(input.Files, func(a, b *pb.File) bool { return a.Name == b.Name })
	}
	return merged
}

// Anew is Again, but gives the record of a whole folder the pieces that this has now.
func (f *Finder) Anew(was *pb.Input) (*pb.Input, error) {
	if !was.WholeFolder {
		return f.Again(was)
	}
	pieces, err := f.whole.Pieces(was.Path)
	if err != nil {
		return nil, err
	} else if len(pieces) == 0 { // so that the record says what is gone
		pieces = was.Pieces
	}
	return f.withPieces(was, pieces)
}

// withPieces is Again for a joined record.
func (f *Finder) withPieces(was *pb.Input, pieces []string) (*pb.Input, error) {
	now := f.inputs(f.FS, []archive.Entry{f.whole.Joined(was.Path, pieces)})[0]
	now.Name, now.WholeFolder = was.Name, was.WholeFolder
	for _, piece := range pieces {
		name := path.Join(was.Path, piece)
		if _, err := fs.Stat(f.FS, name); errors.Is(err, fs.ErrNotExist) {
			return now, f.noteGone(now, name)
		} else if err != nil && !filename.Unreadable(err) {
			return nil, err
		}
	}
	return now, nil
}
