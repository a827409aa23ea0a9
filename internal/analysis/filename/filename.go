// Package filename takes apart the slash-separated names of an archive's files,
// and puts them into errors.
package filename

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Extension returns a file's extension in lower case, without the dot. That of
// "a.csv.gz" is "csv.gz".
func Extension(name string) string {
	return strings.ToLower(strings.TrimPrefix(name[len(Stem(name)):], "."))
}

// Stem returns a path less its extension.
func Stem(name string) string {
	short := name
	if strings.EqualFold(path.Ext(short), ".gz") {
		short = short[:len(short)-len(".gz")]
	}
	// What follows the dot in "holter_2024.05.01" is part of the name.
	if ext := path.Ext(short); strings.Trim(ext, ".0123456789") != "" && !strings.Contains(ext, " ") && ext != path.Base(short) {
		short = strings.TrimSuffix(short, ext)
	}
	return short
}

// Fold gives one spelling to names that some disk takes for the same.
func Fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// About makes sure that an error names the file, and does so once.
func About(name string, err error) error {
	if e, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one has its context already
		err = e.Err
	}
	if strings.ContainsRune(name, utf8.RuneError) && errors.Is(err, fs.ErrNotExist) {
		err = errors.New("the name is not valid UTF-8; rename it")
	}
	if strings.HasPrefix(err.Error(), name+": ") {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Unreadable tells the errors that concern one file from those of the whole
// disk or bucket.
func Unreadable(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid)
}
