package cli_test

import (
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/cli"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

func TestAMissingOrSurplusArgumentIsNamed(t *testing.T) {
	for line, want := range map[string]string{
		"label results/208": "keybeat: FILE.csv is missing\nUsage: keybeat label DIR/RECORD FILE.csv",
		"label":             "keybeat: DIR/RECORD and FILE.csv are missing\n",
		"review":            "keybeat: DIR is missing\nUsage: keybeat review DIR",
		"run --out results": "keybeat: PATH is missing\nUsage: keybeat run PATH... --out DIR",
		"review my results": `keybeat: "results" is one argument too many` + "\nUsage: keybeat review DIR",
		"status a b c":      `keybeat: "b" and what follows it are 2 arguments too many`,
		"demo here":         `keybeat: "here" is one argument too many`,
		"review --fast":     "unknown flag: --fast",
	} {
		_, errs := keybeat(t, 2, strings.Fields(line)...)
		rt.Says(t, want, errs)
	}
}

// A command whose Use line disagrees with its Args would be left with Cobra's count.
func TestEveryCommandNamesItsArguments(t *testing.T) {
	for _, cmd := range cli.New().Commands() {
		for n := range 4 {
			if args := strings.Fields(strings.Repeat("x ", n)); cmd.ValidateArgs(args) != nil {
				_, errs := keybeat(t, 2, append([]string{cmd.Name()}, args...)...)
				rt.Says(t, "\nUsage: keybeat "+cmd.Use, errs)
			}
		}
	}
}
