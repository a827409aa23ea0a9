package stored

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/version"
)

// load reads a binary file, which must have the checksum want unless that is nil.
func load[T any](file string, want *uint32, read func(io.Reader, int64) (T, uint32, error)) (T, error) {
	var none T
	f, size, err := openSized(file)
	if err != nil {
		return none, unusable(file, err)
	}
	defer f.Close()
	value, sum, err := read(f, size)
	if err == nil && want != nil && sum != *want {
		err = errors.New("it belongs to another run than " + ManifestFile)
	}
	if err != nil {
		return none, unusable(file, err)
	}
	return value, nil
}

func openTrace(dir string) (*trace.File, *os.File, error) {
	file := filepath.Join(dir, TraceFile)
	f, size, err := openSized(file)
	if err != nil {
		return nil, nil, unusable(file, err)
	}
	signal, err := trace.Open(f, size)
	if err != nil {
		return nil, nil, errors.Join(unusable(file, err), f.Close())
	}
	return signal, f, nil
}

func openSized(file string) (*os.File, int64, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, 0, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, 0, errors.Join(err, f.Close())
	}
	return f, info.Size(), nil
}

// unusable adds the file and the remedy to the cause.
func unusable(file string, cause error) error {
	if errors.As(cause, new(version.NewerFormat)) {
		return fmt.Errorf("%s: %w", file, cause)
	}
	return fmt.Errorf("%s is damaged (%w): delete %s beside it and run or collect the record again; its labels are kept", file, cause, ManifestFile)
}
