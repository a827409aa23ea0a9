//go:build linux

// Command bench measures the built programs from start to exit, and prints the
// tables of docs/performance.md. It needs the reference data and an idle machine.
package main

import (
	"context"
	"flag"
	"log"
	"os"
	"path/filepath"

	"github.com/keybeat/keybeat/internal/study/dayrecord"
	"github.com/keybeat/keybeat/internal/study/refdata"
)

// A bench holds the programs under test and the records that they work on.
type bench struct {
	bin, mitdb string
	// dir holds the records day and ten, and all results.
	dir     string
	repeats int
}

func main() {
	b := bench{mitdb: filepath.Join(refdata.Root(), "mitdb")}
	flag.StringVar(&b.bin, "bin", "bin", "`folder` of the built programs")
	flag.IntVar(&b.repeats, "repeats", 3, "runs of each command; the median of each figure and ratio counts")
	flag.Parse()
	log.SetFlags(0)
	if b.repeats < 1 {
		log.Fatal("-repeats must be at least 1")
	}
	if err := b.all(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func (b bench) all(ctx context.Context) (err error) {
	if b.dir, err = os.MkdirTemp("", "keybeat-bench"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.dir) }()
	for name, days := range map[string]int{"day": 1, "ten": 10} {
		if err := dayrecord.Write(b.mitdb, b.dir, name, days); err != nil {
			return err
		}
	}
	if err := b.local(ctx); err != nil {
		return err
	}
	return b.cluster()
}

func (b bench) program(name string) string { return filepath.Join(b.bin, name) }
func (b bench) path(name string) string    { return filepath.Join(b.dir, name) }
