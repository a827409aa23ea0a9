package manual

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/keybeat/keybeat/internal/contract"
)

var (
	link      = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInName = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchor returns the name that GitHub gives a heading.
func anchor(title string) string {
	return strings.ReplaceAll(notInName.ReplaceAllString(strings.ToLower(title), ""), " ", "-")
}

// matches returns the first group of each match in a page, outside its blocks of code.
func matches(pattern *regexp.Regexp, page []byte) (found []string) {
	for _, match := range pattern.FindAllSubmatch(fenced.ReplaceAll(page, nil), -1) {
		found = append(found, string(match[1]))
	}
	return found
}

// brokenLinks returns the links of a page that lead to no file, or to no heading in it.
func brokenLinks(t *testing.T, fsys fs.FS, name string) (broken []string) {
	t.Helper()
	page, err := fs.ReadFile(fsys, name)
	if err != nil {
		t.Fatal(err)
	}
	for _, target := range matches(link, page) {
		if !strings.Contains(target, "://") && !leadsSomewhere(fsys, name, target) {
			broken = append(broken, target)
		}
	}
	return broken
}

func leadsSomewhere(fsys fs.FS, from, target string) bool {
	file, fragment, _ := strings.Cut(target, "#")
	if file == "" {
		file = path.Base(from)
	}
	file = path.Join(path.Dir(from), file)
	if fragment == "" {
		_, err := fs.Stat(fsys, file)
		return err == nil
	}
	page, err := fs.ReadFile(fsys, file)
	return err == nil && slices.ContainsFunc(matches(heading, page), func(title string) bool { return anchor(title) == fragment })
}

// pages returns the checkout and the paths of the pages in docs.
func pages(t *testing.T) (fs.FS, []string) {
	t.Helper()
	checkout := os.DirFS(contract.Root(t))
	names, err := fs.Glob(checkout, "docs/*.md")
	if err != nil || names == nil {
		t.Fatalf("no pages: %v", err)
	}
	return checkout, names
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	checkout, names := pages(t)
	for _, name := range append(names, "README.md", "api/README.md") {
		for _, target := range brokenLinks(t, checkout, name) {
			t.Errorf("%s: the link to %s is broken", name, target)
		}
	}
}

func TestTheReadmeLinksToEveryPage(t *testing.T) {
	checkout, names := pages(t)
	readme, err := fs.ReadFile(checkout, "README.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		if !slices.Contains(matches(link, readme), name) {
			t.Errorf("%s is not in the README's table of pages", name)
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	checkout := fstest.MapFS{
		"docs/a.md": {Data: []byte("# One: `run`\n[a](#one-run) [b](../b.md#two) [c](https://example.org) [d](../docs)\n" +
			"[e](b.md) [f](#two) [g](../b.md#comment)\n")},
		"b.md": {Data: []byte("## Two\n```sh\n# comment\n```\n")},
	}
	if got, want := brokenLinks(t, checkout, "docs/a.md"), []string{"b.md", "#two", "../b.md#comment"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
