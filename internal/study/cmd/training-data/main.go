// Command training-data fills a new folder with links to the reference data,
// less what is for reporting only. CI sees no other data, so no check can rest on that.
package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: training-data NEW-FOLDER")
		os.Exit(2)
	}
	if err := link(refdata.Root(), os.Args[1]); err != nil {
		fmt.Fprintf(os.Stderr, "training-data: %v; KEYBEAT_DATA must name the reference data, and the folder must be new\n", err)
		os.Exit(1)
	}
}

func link(from, to string) error {
	from, err := filepath.Abs(from)
	if err != nil {
		return err
	}
	return fs.WalkDir(os.DirFS(from), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || split.HeldOut(name):
			return err
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(to, name), 0o777)
		}
		return os.Symlink(filepath.Join(from, name), filepath.Join(to, name))
	})
}
