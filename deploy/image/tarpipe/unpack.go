package main

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// unpack writes the files of a tar stream below dir, which it makes if need be.
// Each appears whole or not at all, and keeps its time of change.
func unpack(dir string, r io.Reader) error {
	if err := os.MkdirAll(dir, 0o770); err != nil {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for archive, files := tar.NewReader(r), 0; ; {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF) && files == 0:
			return errors.New("no file came on stdin: 'kubectl exec' needs -i")
		case errors.Is(err, io.EOF):
			_, err = io.Copy(io.Discard, r) // the padding, so that the sender ends well
			return err
		case err != nil:
			return err
		case header.Typeflag == tar.TypeDir, header.Typeflag == tar.TypeXGlobalHeader:
			continue
		case header.Typeflag != tar.TypeReg:
			return fmt.Errorf("%s is not a plain file: for links, give tar --dereference and --hard-dereference", header.Name)
		}
		if err := unpackFile(root, header, archive); err != nil {
			return fmt.Errorf("%s: %w", header.Name, err)
		}
		files++
	}
}

func unpackFile(root *os.Root, header *tar.Header, content io.Reader) error {
	folder := filepath.Dir(header.Name)
	if err := root.MkdirAll(folder, 0o770); err != nil {
		return err
	}
	partial := filepath.Join(folder, "."+filepath.Base(header.Name)+".partial")
	file, err := root.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o660)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	if err = errors.Join(err, file.Sync(), file.Close(), root.Chtimes(partial, header.ModTime, header.ModTime)); err != nil {
		return errors.Join(err, root.Remove(partial))
	}
	return root.Rename(partial, header.Name)
}
