package classify

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
)

// MaxLibraryBeats is the most beats that a Library holds.
const MaxLibraryBeats = 100000

const (
	libraryKind    = "knn"
	libraryVersion = 1
	// libraryScale turns the values of a shape into the whole numbers of a file.
	libraryScale = 32
)

// A Library is the labelled beats that a KNN consults. It holds their shapes
// and classes, and nothing that names a record or a time. It comes from a
// LibraryBuilder or a file, never changes, and is safe for concurrent use.
type Library struct {
	method  realign.Method
	credit  string
	classes []ecg.Class
	shapes  [][]float32
}

// Count returns the number of beats of a class.
func (l *Library) Count(class ecg.Class) int {
	n := 0
	for _, c := range l.classes {
		if c == class {
			n++
		}
	}
	return n
}

// A libraryFile is a Library as JSON.
type libraryFile struct {
	Kind        string `json:"kind"`
	Version     int    `json:"format_version"`
	Realignment string `json:"realignment"`
	Credit      string `json:"credit,omitempty"`
	// Classes has a letter for each of Shapes.
	Classes string    `json:"classes"`
	Shapes  [][]int16 `json:"shapes"`
}

// Encode returns the library's file: JSON, with a line for each beat.
func (l *Library) Encode() ([]byte, error) {
	f := libraryFile{Kind: libraryKind, Version: libraryVersion, Realignment: string(l.method), Credit: l.credit}
	letters := make([]byte, len(l.classes))
	for i, shape := range l.shapes {
		letters[i] = byte(l.classes[i].Label())
		f.Shapes = append(f.Shapes, quantiseShape(shape))
	}
	f.Classes = string(letters)
	data, err := json.Marshal(f)
	if err != nil {
		return nil, err
	}
	// The shapes come last, and the credit before them may hold brackets too.
	at := bytes.LastIndex(data, []byte("[[")) + 1
	return fmt.Appendf(nil, "%s%s\n", data[:at], bytes.ReplaceAll(data[at:], []byte("["), []byte("\n["))), nil
}

// ParseLibrary reads what Encode wrote, in this release or an earlier one.
func ParseLibrary(data []byte) (*Library, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	// The head goes first, since a newer version may give the rest other types.
	var head struct {
		Kind    string `json:"kind"`
		Version int    `json:"format_version"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, damagedLibrary(err)
	}
	switch {
	case head.Kind != libraryKind:
		return nil, fmt.Errorf("not a beat library: its kind is %q, not %q; build one with keybeat train", head.Kind, libraryKind)
	case head.Version > libraryVersion:
		return nil, fmt.Errorf("the beat library has format version %d, and this release reads up to %d: upgrade Keybeat", head.Version, libraryVersion)
	case head.Version < 1:
		return nil, damagedLibrary(errors.New("it states no format version"))
	}
	var f libraryFile
	if err := json.Unmarshal(data, &f); err != nil {
		return nil, damagedLibrary(err)
	}
	l, err := f.library()
	if err != nil {
		return nil, damagedLibrary(err)
	}
	return l, nil
}

func damagedLibrary(cause error) error {
	return fmt.Errorf("the beat library is damaged: %w; copy it again or rebuild it with keybeat train", cause)
}

func (f libraryFile) library() (*Library, error) {
	method, err := realign.ParseMethod(f.Realignment)
	if err != nil {
		return nil, err
	}
	n := len(f.Shapes)
	if n < len(knnVotes) || n > MaxLibraryBeats {
		return nil, fmt.Errorf("it has %d beats, not %d to %d", n, len(knnVotes), MaxLibraryBeats)
	}
	if len(f.Classes) != n {
		return nil, fmt.Errorf("it has %d classes for %d beats", len(f.Classes), n)
	}
	least, greatest := method.ShapeLengths()
	l := &Library{method: method, credit: f.Credit}
	for i, values := range f.Shapes {
		label := ecg.Label(f.Classes[i])
		class := label.Class()
		if !isBeatClass(class) || class.Label() != label {
			return nil, fmt.Errorf("beat %d has the class %q, not N, S, V, F or Q", i+1, label)
		}
		if len(values) < least || len(values) > greatest {
			return nil, fmt.Errorf("beat %d has %d values, which %s realignment never gives", i+1, len(values), method)
		}
		l.add(class, values)
	}
	return l, nil
}

func isBeatClass(c ecg.Class) bool { return c >= ecg.N && c <= ecg.Q }

func (l *Library) add(class ecg.Class, values []int16) {
	shape := make([]float32, len(values))
	for i, v := range values {
		shape[i] = float32(v) / libraryScale
	}
	l.classes, l.shapes = append(l.classes, class), append(l.shapes, shape)
}

func quantiseShape(shape []float32) []int16 {
	values := make([]int16, len(shape))
	for i, v := range shape {
		values[i] = int16(math.Round(float64(v) * libraryScale))
	}
	return values
}
