package ecgarray

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/array/mat"
	"github.com/keybeat/keybeat/pkg/internal/array/npy"
)

// ErrNotRecording is the error for a sound file in which no variable can be a signal.
var ErrNotRecording = errors.New("not a recording")

var errNoSignal = fmt.Errorf("%w: it has no array of %d or more numbers, other than those that count up or are named as times, beats or labels", ErrNotRecording, fewestSamples)

const mostVariables = 1 << 14

// IsMAT reports whether a file whose first 256 bytes are head is a MAT-file, of any version.
func IsMAT(head []byte) bool { return mat.Is(head) }

// IsNumPy reports whether a file whose first 256 bytes are head is a .npy or .npz file.
func IsNumPy(head []byte) bool { return npy.Is(head) || npy.IsArchive(head) }

// list visits the variables of a file, and returns the name of its format.
func list(fsys fs.FS, name string, visit array.Visit) (format string, err error) {
	const headBytes = 256
	file, err := array.File(fsys, name)
	if err != nil {
		return "", err
	}
	head, err := file.Bytes(0, min(headBytes, file.Size))
	if err != nil {
		return "", err
	}
	count := 0
	counted := func(v *array.Variable) error {
		if count++; count > mostVariables {
			return fmt.Errorf("the variables, fields and cells are above the limit of %d; save only the ECG leads and their rate", mostVariables)
		}
		return visit(v)
	}
	switch extension := strings.ToLower(path.Ext(name)); {
	case len(head) == 0:
		return "", errors.New("the file is empty; copy it again")
	case bytes.HasPrefix(head, []byte("PK")):
		return "npz", npy.ListArchive(file, counted)
	case npy.Is(head), !mat.Is(head) && (extension == ".npy" || extension == ".npz"):
		return "npy", npy.List(file, "", counted)
	}
	return "mat", mat.List(file, head, counted)
}

// Check returns an error that wraps [ErrNotRecording] if Open would. It is for
// sorting many files, and reads only as far as the first variable that may be a
// signal. So nil does not promise that Open succeeds.
func Check(fsys fs.FS, name string) error {
	found := errors.New("found")
	_, err := list(fsys, name, func(v *array.Variable) error {
		if !mayBeSignal(v, name) {
			return nil
		}
		if _, columns, _ := v.Extent(); v.Unreadable == nil && columns == 1 {
			if rising, err := rise(v, nil); err != nil || rising[0] {
				return err
			}
		}
		return found
	})
	if errors.Is(err, found) {
		return nil
	} else if err == nil {
		err = errNoSignal
	}
	return fmt.Errorf("%s: %w", name, err)
}
