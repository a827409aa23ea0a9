package pipeline

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// An Input identifies a file that a result was computed from.
type Input struct {
	File   string `json:"file"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
	// StartSeconds is where the file's piece starts in a joined record.
	StartSeconds float64 `json:"start_s,omitempty"`
}

// digestInputs takes the annotation files as Marks has them.
func (s source) digestInputs(annotations []string) (inputs []Input, _ error) {
	pieces := s.record.Pieces()
	if pieces == nil {
		pieces = []recording.Piece{{}}
	}
	annotations = append(annotations, make([]string, len(pieces)-len(annotations))...)
	for i, piece := range pieces {
		files, err := digestFiles(s.fsys, path.Join(s.file, piece.File), annotations[i])
		if err != nil {
			return nil, err
		}
		for _, input := range files {
			input.StartSeconds = piece.StartSeconds
			inputs = append(inputs, input)
		}
	}
	return inputs, nil
}

func digestFiles(fsys fs.FS, file, annotations string) ([]Input, error) {
	files, err := archive.Files(fsys, file)
	if err != nil {
		return nil, err
	}
	if annotations != "" && !slices.Contains(files, annotations) {
		files = append(files, annotations)
	}
	inputs := make([]Input, len(files))
	for i, name := range files {
		if inputs[i], err = digest(fsys, name); err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

func digest(fsys fs.FS, name string) (Input, error) {
	f, err := fsys.Open(name)
	if err != nil {
		return Input{}, err
	}
	defer f.Close()
	hash := sha256.New()
	n, err := io.Copy(hash, f)
	return Input{File: path.Base(name), Bytes: n, SHA256: fmt.Sprintf("%x", hash.Sum(nil))}, err
}
