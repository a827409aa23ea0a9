package contract

import (
	"fmt"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	"github.com/keybeat/keybeat/internal/program"
)

// The commands are read in process because --help does not show a flag's type.
func TestContractFlags(t *testing.T) {
	s := Surface{}
	for _, root := range []*cobra.Command{cli.New(), coordinator.Command(), worker.Command()} {
		// Running it adds --version, help and completion.
		root.SetOut(t.Output())
		if code := program.Run(t.Context(), root, []string{"--version"}); code != 0 {
			t.Errorf("%s --version exits with %d", root.Name(), code)
		}
		s.addCommand(root)
	}
	Check(t, "flags.txt", s)
}

func (s Surface) addCommand(cmd *cobra.Command) {
	path := cmd.CommandPath()
	// What a command demands is part of its own line, so that to demand more is a change.
	s[path] = "command"
	for n := range 4 {
		if cmd.Runnable() && cmd.Args != nil && cmd.Args(cmd, make([]string, n)) == nil {
			s[fmt.Sprintf("%s with %d arguments", path, n)] = "accepted"
		}
	}
	for _, alias := range cmd.Aliases {
		s[path+" as "+alias] = "alias"
	}
	add := func(f *pflag.Flag) {
		name := path + " --" + f.Name
		s[name] = fmt.Sprintf("%s, default %q", f.Value.Type(), f.DefValue)
		if f.Shorthand != "" {
			s[path+" -"+f.Shorthand] = "--" + f.Name
		}
		if f.Annotations[cobra.BashCompOneRequiredFlag] != nil {
			s[path] += ", needs --" + f.Name
		}
	}
	cmd.LocalFlags().VisitAll(add)
	cmd.InheritedFlags().VisitAll(add)
	for _, sub := range cmd.Commands() {
		s.addCommand(sub)
	}
}
