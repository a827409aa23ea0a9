package classify

import (
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
)

// MaxLibraryBeats is the most beats that a Library holds.
const MaxLibraryBeats = 100000

// libraryScale turns the values of a shape into the whole numbers of a file.
const libraryScale = 32

var libraryHead = modelHead{Kind: "knn", Version: 1}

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
	modelHead
	Realignment string `json:"realignment"`
	Credit      string `json:"credit,omitempty"`
	// Classes has a letter for each of Shapes.
	Classes string    `json:"classes"`
	Shapes  [][]int16 `json:"shapes"`
}

// Encode returns the library's file: JSON, with a line for each beat.
func (l *Library) Encode() ([]byte, error) {
	f := libraryFile{modelHead: libraryHead, Realignment: string(l.method), Credit: l.credit}
	letters := make([]byte, len(l.classes))
	for i, shape := range l.shapes {
		letters[i] = byte(l.classes[i].Label())
		f.Shapes = append(f.Shapes, quantiseShape(shape))
	}
	f.Classes = string(letters)
	return encodeModel(f)
}

// ParseLibrary reads what Encode wrote, in this release or an earlier one.
func ParseLibrary(data []byte) (l *Library, err error) {
	var f libraryFile
	err = decodeModel(data, libraryHead, &f, func() error {
		l, err = f.library()
		return err
	})
	return l, err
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
