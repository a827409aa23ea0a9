package contract

import (
	"os/exec"
	"path/filepath"
	"testing"
)

func TestContractGo(t *testing.T) {
	sources(t, false)
	root := Root(t)
	list := exec.CommandContext(t.Context(), "go", "run", "./surface", root, filepath.Join(root, "api", "go.txt"))
	list.Dir, list.Stderr = filepath.Join(root, "tools", "api"), t.Output()
	text, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	Check(t, "go.txt", Parse(string(text)))
}
