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
	// onPage has the starts of the captions of the tables that a page shows.
	onPage []string
}

// Papers returns all of them.
func Papers() []Paper {
	return []Paper{
		{"kiranyaz", "Kiranyaz et al. (2009, 2011)", Kiranyaz, []string{"Tables 1 and 2:", "Tables 1 to 3"}},
		{"chazal", "de Chazal et al. (2004)", Chazal, []string{"Table VIII:"}},
		{"delgado", "Delgado et al. (2007)", Delgado, []string{"Other ways"}},
		{"lannoy", "de Lannoy et al. (2009)", Lannoy, []string{"Table 1:", "Table 2:"}},
	}
}

// Splice returns page with the paper's main tables, out of all that Print wrote,
// in place of what stands between its marks, <!-- NAME --> and <!-- /NAME -->.
func (p Paper) Splice(page, tables []byte) ([]byte, error) {
	start, end := []byte("<!-- "+p.Name+" -->"), []byte("<!-- /"+p.Name+" -->")
	before, rest, _ := bytes.Cut(page, start)
	_, after, found := bytes.Cut(rest, end)
	if !found {
		return nil, fmt.Errorf("it has no place for the tables: add the lines %s and %s", start, end)
	}
	return slices.Concat(before, start, []byte("\n\n"), p.mainTables(tables), end, after), nil
}

// mainTables drops the tables that are not onPage, and keeps any text before the first table.
func (p Paper) mainTables(printed []byte) (kept []byte) {
	keep := true
	for line := range bytes.Lines(printed) {
		if caption, ok := bytes.CutPrefix(line, []byte("**")); ok {
			keep = slices.ContainsFunc(p.onPage, func(start string) bool { return bytes.HasPrefix(caption, []byte(start)) })
		}
		if keep {
			kept = append(kept, line...)
		}
	}
	return kept
}
