package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
)

// Open opens a regular file and returns its size. Its errors do not repeat
// the name.
func Open(fsys fs.FS, name string) (fs.File, int64, error) {
	// Asking first keeps a named pipe from blocking the open.
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return nil, 0, Cause(err)
	}
	if !info.Mode().IsRegular() {
		return nil, 0, errors.New("not a regular file")
	}
	f, err := fsys.Open(name)
	return f, info.Size(), Cause(err)
}

// Cause strips the operation and path from a file system's error.
func Cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// Skip moves n bytes forward in f.
func Skip(f io.Reader, n int64) error {
	if s, ok := f.(io.Seeker); ok {
		_, err := s.Seek(n, io.SeekCurrent)
		return err
	}
	_, err := io.CopyN(io.Discard, f, n)
	return err
}

// Warnings is a list of flaws, each told once and bounded in number.
type Warnings struct{ list []string }

const maxWarnings = 20

// Addf adds a warning, unless it is there already.
func (w *Warnings) Addf(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	for _, have := range w.list {
		if have == text {
			return
		}
	}
	switch {
	case len(w.list) < maxWarnings:
		w.list = append(w.list, text)
	case len(w.list) == maxWarnings:
		w.list = append(w.list, "further warnings are left out")
	}
}

// List returns a copy of the warnings.
func (w *Warnings) List() []string { return append([]string(nil), w.list...) }

// Missing marks all of samples as missing.
func Missing(samples []float32) {
	nan := float32(math.NaN())
	for i := range samples {
		samples[i] = nan
	}
}

// Stretch spreads the first n samples over the whole slice by repeating them,
// to bring a slow channel to the rate of the fastest.
func Stretch(samples []float32, n int) {
	if n == len(samples) {
		return
	}
	for i := len(samples) - 1; i >= 0; i-- {
		samples[i] = samples[int64(i)*int64(n)/int64(len(samples))]
	}
}

// A Block holds decoded samples, one slice per lead, until Read hands them out.
type Block struct {
	Leads   [][]float32
	at, end int
}

// Filled declares that the first n samples of each lead are new.
func (b *Block) Filled(n int) { b.at, b.end = 0, n }

// Empty reports whether all samples have been handed out.
func (b *Block) Empty() bool { return b.at == b.end }

// Drain moves as many samples as fit into dst.
func (b *Block) Drain(dst [][]float32) int {
	n := 0
	for i, lead := range b.Leads {
		n = copy(dst[i], lead[b.at:b.end])
	}
	b.at += n
	return n
}
