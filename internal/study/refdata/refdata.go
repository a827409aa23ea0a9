// Package refdata gives tests and benchmarks the public reference recordings,
// which are not part of the repository.
package refdata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the folder of the reference data: $KEYBEAT_DATA, or
// ../shared/data beside the checkout. The folder may not exist.
func Root() string {
	if dir := os.Getenv("KEYBEAT_DATA"); dir != "" {
		return dir
	}
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..", "..", "shared", "data")
}

// Dir returns the path of a part of the reference data, such as "mitdb". If
// it is absent, the test ends through Missing.
func Dir(t testing.TB, part string) string {
	t.Helper()
	dir := filepath.Join(Root(), filepath.FromSlash(part))
	if _, err := os.Stat(dir); err != nil {
		Missing(t, "the reference data "+part+" (set KEYBEAT_DATA to the folder that holds it)")
	}
	return dir
}

// Missing ends a test that needs something that this machine lacks: it skips,
// or fails when KEYBEAT_REQUIRE_ALL is set, as it is in CI.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("KEYBEAT_REQUIRE_ALL") != "" {
		t.Fatalf("needs %s, and KEYBEAT_REQUIRE_ALL forbids skipping", what)
	}
	t.Skipf("needs %s", what)
}
