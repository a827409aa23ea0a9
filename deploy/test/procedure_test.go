//go:build unix && (cluster || kubernetes)

package test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// procedure returns the commands that a page in docs/ gives under a heading, one block at a time.
func procedure(t *testing.T, page, heading string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, "docs", page))
	check(t, err)
	_, section, _ := strings.Cut(string(text), "# "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n##")
	for _, match := range shellBlock.FindAllStringSubmatch(section, -1) {
		blocks = append(blocks, match[1])
	}
	if blocks == nil {
		t.Fatalf("docs/%s has no commands under %q", page, heading)
	}
	return blocks
}

// handOut copies what a submitter needs, which then stays as it is through a renewal.
func handOut(t *testing.T, secrets string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for _, name := range []string{"ca.crt", "submitter.token"} {
		content, err := os.ReadFile(filepath.Join(secrets, name))
		check(t, err)
		check(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	return dir
}

// expectRefusal checks that each of the old files is of no more use. env has the new ones.
func expectRefusal(t *testing.T, env []string, old string) {
	t.Helper()
	for want, flag := range map[string]string{"no such credential": "--token-file=" + old + "/submitter.token", "unknown authority": "--tls-ca=" + old + "/ca.crt"} {
		if _, err := try(t, env, "keybeat", "jobs", "--patience=2s", flag); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s: %v; want %q", flag, err, want)
		}
	}
}
