// Command compare-release runs two keybeat programs on all records of the MIT-BIH
// Arrhythmia Database, with the reference playing the expert, and fails if their
// beats.csv or masters.csv differ in any byte. It scores nothing.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/study/split"
)

const labelsPerRecord, labelsPerRound = 50, 5

func main() {
	var storedOnly bool
	cmd := &cobra.Command{
		Use:  "compare-release RELEASED-KEYBEAT NEW-KEYBEAT",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir, err := os.MkdirTemp("", "keybeat-compare-")
			if err != nil {
				return err
			}
			defer os.RemoveAll(dir) //nolint:errcheck // a leftover in the temporary folder harms nothing
			released, current := keybeat{args[0], filepath.Join(dir, "released")}, keybeat{args[1], filepath.Join(dir, "current")}
			return compare(cmd.Context(), cmd.OutOrStdout(), released, current, storedOnly)
		},
	}
	cmd.Flags().BoolVar(&storedOnly, "stored-only", false, "compare only how the two read the release's folders, as when a model has been replaced")
	program.Main(cmd)
}

func compare(ctx context.Context, w io.Writer, released, current keybeat, storedOnly bool) error {
	programs := []keybeat{released, current}
	if storedOnly {
		programs = programs[:1]
	}
	// The new program also opens a copy of what the release wrote, and writes its tables again.
	reader := keybeat{current.program, current.out + "-reading"}
	var errs []error
	for _, stage := range []struct {
		name string
		do   func(keybeat, context.Context) error
	}{{"no label", keybeat.analyse}, {fmt.Sprint(labelsPerRecord, " labels"), keybeat.review}} {
		for _, k := range programs {
			if err := stage.do(k, ctx); err != nil {
				return err
			}
		}
		if err := reader.republish(ctx, released.out); err != nil {
			return err
		}
		errs = append(errs, sameTables(w, stage.name+", the release's folders read again", released, reader))
		if !storedOnly {
			errs = append(errs, sameTables(w, stage.name+", a new run", released, current))
		}
	}
	return errors.Join(errs...)
}

// extends reports whether a table has the rows of the release's, perhaps with more columns.
func extends(was, is []byte) bool {
	return slices.EqualFunc(bytes.Fields(was), bytes.Fields(is), func(old, row []byte) bool {
		rest, same := bytes.CutPrefix(row, old)
		return same && (len(rest) == 0 || rest[0] == ',')
	})
}

func sameTables(w io.Writer, what string, a, b keybeat) error {
	var differing []string
	tables := 0
	for _, record := range split.All() {
		for _, table := range []string{artifact.BeatsFile, artifact.MastersFile} {
			was, err := os.ReadFile(filepath.Join(a.out, record, table))
			is, otherErr := os.ReadFile(filepath.Join(b.out, record, table))
			if tables++; err != nil || otherErr != nil || !extends(was, is) {
				differing = append(differing, record+"/"+table)
			}
		}
	}
	fmt.Fprintf(w, "%s: %d of %d tables are the same\n", what, tables-len(differing), tables)
	if differing != nil {
		return fmt.Errorf("%s: these differ: %s", what, strings.Join(differing, ", "))
	}
	return nil
}
