package program_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
)

func run(t *testing.T, result error, args ...string) (code, workers int, stderr string) {
	t.Helper()
	cmd := &cobra.Command{Use: "p", Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error { return result }}
	cmd.Flags().IntVar(&workers, "max-workers", 0, "")
	if err := cmd.MarkFlagRequired("max-workers"); err != nil {
		t.Fatal(err)
	}
	var messages strings.Builder
	cmd.SetErr(&messages)
	code = program.Run(t.Context(), cmd, append([]string{}, args...))
	return code, workers, messages.String()
}

func TestExitCodes(t *testing.T) {
	for name, c := range map[string]struct {
		result error
		args   []string
		want   int
	}{
		"success":       {nil, []string{"--max-workers=1"}, 0},
		"failure":       {errors.New("broken"), []string{"--max-workers=1"}, 1},
		"bad value":     {program.Usage(errors.New("too many")), []string{"--max-workers=1"}, 2},
		"missing flag":  {nil, nil, 2},
		"unknown flag":  {nil, []string{"--max-workers=1", "--fast"}, 2},
		"extra operand": {nil, []string{"--max-workers=1", "more"}, 2},
	} {
		if code, _, stderr := run(t, c.result, c.args...); code != c.want || (stderr == "") != (c.want == 0) {
			t.Errorf("%s: exit code %d, want %d; printed %q", name, code, c.want, stderr)
		}
	}
}

func TestFlagsComeFromTheEnvironmentUnlessGiven(t *testing.T) {
	t.Setenv("KEYBEAT_MAX_WORKERS", "7")
	if code, workers, _ := run(t, nil); code != 0 || workers != 7 {
		t.Errorf("exit code %d with %d workers", code, workers)
	}
	if _, workers, _ := run(t, nil, "--max-workers=2"); workers != 2 {
		t.Errorf("the flag lost to the environment: %d workers", workers)
	}
	t.Setenv("KEYBEAT_MAX_WORKERS", "hunter2")
	if code, _, stderr := run(t, nil); code != 2 || !strings.Contains(stderr, "KEYBEAT_MAX_WORKERS") || strings.Contains(stderr, "hunter2") {
		t.Errorf("exit code %d, printed %q", code, stderr)
	}
}
