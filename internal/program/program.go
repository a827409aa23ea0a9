// Package program runs a command as all three binaries do: with signals,
// flags from the environment, and the same exit codes.
package program

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/keybeat/keybeat/internal/version"
)

// ExitCodes is the closing paragraph of each program's help.
const ExitCodes = `A flag that is not given is read from the environment: --some-flag from
KEYBEAT_SOME_FLAG.

Exit codes: 0 all done; 1 a record or the command failed; 2 wrong usage.`

// Usage marks err as the fault of the command line, for exit code 2.
func Usage(err error) error { return usageError{err} }

type usageError struct{ error }

func (u usageError) Unwrap() error { return u.error }

// Main runs root and exits. The first SIGINT or SIGTERM cancels the command's
// context; a second one ends the process at once.
func Main(root *cobra.Command) {
	paceCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(Run(ctx, root, os.Args[1:]))
}

// Run executes root with args, prints any error and returns the exit code.
func Run(ctx context.Context, root *cobra.Command, args []string) int {
	started := false
	nameArguments(root)
	root.SetArgs(args)
	root.Version = version.String()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		// Cobra would check these after this hook; checking here keeps them usage errors.
		err := errors.Join(flagsFromEnvironment(cmd.Flags()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	root.PrintErrf("%s: %v\n", root.Name(), err)
	if started && !errors.As(err, new(usageError)) {
		return 1
	}
	root.PrintErrf("See '%s --help'.\n", cmd.CommandPath())
	return 2
}

// reserved are the variables that mean something other than a flag:
// KEYBEAT_DATA is the reference data of the tests, and must not make a
// coordinator keep its state there.
var reserved = map[string]string{"KEYBEAT_DATA": "KEYBEAT_DATA_DIR", "KEYBEAT_VERSION": "", "KEYBEAT_HELP": ""}

func flagsFromEnvironment(flags *pflag.FlagSet) error {
	var errs []error
	flags.VisitAll(func(f *pflag.Flag) {
		name := "KEYBEAT_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if other, ok := reserved[name]; ok {
			name = other
		}
		if value := os.Getenv(name); value != "" && !f.Changed {
			// The value stays out of the message: it may be a secret.
			if flags.Set(f.Name, value) != nil {
				errs = append(errs, fmt.Errorf("%s is not a valid %s for --%s", name, f.Value.Type(), f.Name))
			}
		}
	})
	return errors.Join(errs...)
}
