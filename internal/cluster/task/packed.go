package task

import (
	"bytes"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// packed is vectors that a gob holds in the format of vectors.bin. Its own
// code for numbers takes half as much room again, and several times as long.
type packed struct{ ecg.Vectors }

func (p packed) GobEncode() ([]byte, error) {
	var b bytes.Buffer
	b.Grow(int(stored.RowOffset(p.Len()+1, p.Dim)))
	_, err := stored.WriteVectors(&b, p.Vectors)
	return b.Bytes(), err
}

func (p *packed) GobDecode(data []byte) (err error) {
	p.Vectors, _, err = stored.ReadVectors(bytes.NewReader(data), int64(len(data)))
	return err
}

const classes = len(ecg.Suggestion{})

func packSuggestions(all []ecg.Suggestion) packed {
	v := ecg.NewVectors(len(all), classes)
	for beat := range all {
		copy(v.Row(beat), all[beat][:])
	}
	return packed{v}
}

// suggestions is the reverse of packSuggestions, and is nil if there are none.
func (p packed) suggestions() (all []ecg.Suggestion) {
	all = slices.Grow(all, p.Len())
	for row := range slices.Chunk(p.Data, classes) {
		all = append(all, ecg.Suggestion(row))
	}
	return all
}
