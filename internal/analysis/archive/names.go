package archive

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/internal/analysis/recording"
)

// makeUnique renames entries until no two share a result folder, none lies
// inside another's, and none is hidden or takes the summary's place. Of two
// with one name a WFDB record keeps it, then the first by path; the other gets
// its extension, and then a number, after an underscore.
func makeUnique(entries []*Entry) {
	wanted, taken := map[string]bool{}, map[string]bool{}
	for _, e := range entries {
		e.Name = harmless(e.Name)
		wanted[filename.Fold(e.Name)] = true
		for dir := path.Dir(e.Name); dir != "."; dir = path.Dir(dir) {
			taken[filename.Fold(dir)] = true
		}
	}
	rank := func(e *Entry) int {
		if recording.IsHeader(e.Path) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(entries, func(a, b *Entry) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(a.Path, b.Path)) })
	for _, e := range entries {
		if taken[filename.Fold(e.Name)] {
			base := e.Name + "_" + cmp.Or(strings.ReplaceAll(harmless(filename.Extension(e.Path)), ".", "_"), "record")
			e.Name = base
			for n := 2; taken[filename.Fold(e.Name)] || wanted[filename.Fold(e.Name)]; n++ {
				e.Name = fmt.Sprintf("%s_%d", base, n)
			}
		}
		taken[filename.Fold(e.Name)] = true
	}
}

// harmless rewrites what some disk would refuse or read as another name.
func harmless(name string) string {
	if name == "" {
		return ""
	}
	parts := strings.Split(name, "/")
	for i, part := range parts {
		letters := []rune(part)
		for j, r := range letters {
			if r < ' ' || strings.ContainsRune(`\:*?"<>|`, r) || j == 0 && r == '.' || j == len(letters)-1 && (r == '.' || r == ' ') {
				letters[j] = '_'
			}
		}
		parts[i] = string(letters)
	}
	if strings.EqualFold(parts[0], "summary.csv") {
		parts[0] = strings.Replace(parts[0], ".", "_", 1)
	}
	return strings.Join(parts, "/")
}
