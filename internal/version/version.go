// Package version names the build of the running program.
package version

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
)

// release is set by the Makefile through the linker.
var release string

// String returns the release, or else the module version that go install
// recorded, or else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Build tells this program from any other. Builds from unreleased source share
// a version, so for them the size and time of the executable count too.
func Build() string {
	v := String()
	if self, err := os.Executable(); err == nil && (v == "devel" || strings.HasSuffix(v, "dirty")) {
		if info, err := os.Stat(self); err == nil {
			return fmt.Sprint(v, " ", info.Size(), info.ModTime().UnixNano())
		}
	}
	return v
}
