package source

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// Malformed is the error for a field of a header. It does not quote the field:
// text that is out of place may describe the patient.
func Malformed(what string) error {
	return fmt.Errorf("the %s is missing or malformed; correct the header", what)
}

// ReadHeader reads the next n bytes of a header.
func ReadHeader(r io.Reader, n int) ([]byte, error) {
	head := make([]byte, n)
	_, err := io.ReadFull(r, head)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the file ends within its header; copy it again")
	}
	return head, Cause(err)
}

// Data is the part of a file that follows its header. It is opened when it is
// first read, and after Close is read from its start again.
type Data struct {
	FS     fs.FS
	Name   string
	Offset int64

	file fs.File
	in   *bufio.Reader
}

// ReadFull fills p with bytes that the file's size has promised.
func (d *Data) ReadFull(p []byte) error {
	if d.file == nil {
		f, _, err := Open(d.FS, d.Name)
		if err != nil {
			return err
		}
		d.file, d.in = f, bufio.NewReaderSize(f, 64<<10)
		if err := Skip(f, d.Offset); err != nil {
			return Cause(err)
		}
	}
	_, err := io.ReadFull(d.in, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the file ended before its size said it would; try again once it is fully copied")
	}
	return Cause(err)
}

// Close closes the file, if it is open.
func (d *Data) Close() error {
	f := d.file
	if d.file = nil; f == nil {
		return nil
	}
	return f.Close()
}
