package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/keybeat/keybeat/internal/contract"
)

// fenced matches a block of code. Its groups are the language and the code.
var fenced = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// pagePath returns the path of a page in docs.
func pagePath(t *testing.T, name string) string {
	return filepath.Join(contract.Root(t), "docs", name)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
