// Package reproduce repeats the experiments of the papers whose methods Keybeat
// offers, and prints each table beside the published one, as Markdown.
package reproduce

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
)

// A Paper is a publication whose tables can be reproduced.
type Paper struct {
	// Name selects it on the command line, and marks its tables in a page.
	Name  string
	Title string
	// Print writes its tables. dataDir holds a folder for each database.
	Print func(ctx context.Context, w io.Writer, dataDir string) error
}

// Papers returns all of them.
func Papers() []Paper {
	return []Paper{
		{"kiranyaz", "Kiranyaz et al. (2009, 2011)", Kiranyaz},
		{"chazal", "de Chazal et al. (2004)", Chazal},
		{"delgado", "Delgado et al. (2007)", Delgado},
		{"lannoy", "de Lannoy et al. (2009)", Lannoy},
	}
}

// Splice returns page with tables in place of what stands between the paper's
// marks, <!-- NAME --> and <!-- /NAME -->.
func (p Paper) Splice(page, tables []byte) ([]byte, error) {
	start, end := []byte("<!-- "+p.Name+" -->"), []byte("<!-- /"+p.Name+" -->")
	before, rest, _ := bytes.Cut(page, start)
	_, after, found := bytes.Cut(rest, end)
	if !found {
		return nil, fmt.Errorf("it has no place for the tables: add the lines %s and %s", start, end)
	}
	return slices.Concat(before, start, []byte("\n\n"), tables, end, after), nil
}
