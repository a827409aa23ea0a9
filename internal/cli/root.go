// Package cli is the keybeat command: one file a subcommand.
package cli

import (
	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
)

// The groups under which help lists the commands.
const (
	groupLocal   = "local"
	groupCluster = "cluster"
	groupTools   = "tools"
)

var commands []func() *cobra.Command

// register adds a subcommand; each command's file calls it from init.
func register(newCommand func() *cobra.Command) { commands = append(commands, newCommand) }

// New returns the keybeat command.
func New() *cobra.Command {
	root := &cobra.Command{
		Use:   "keybeat",
		Short: "Label every beat of a Holter recording by labelling a few dozen",
		Long: `Keybeat reduces each ECG recording to a few dozen master key-beats. An expert
labels those, and the labels spread to every beat.

It is research software, not a certified medical device.

` + program.ExitCodes,
	}
	root.AddGroup(
		&cobra.Group{ID: groupLocal, Title: "On this machine:"},
		&cobra.Group{ID: groupCluster, Title: "On a cluster:"},
		&cobra.Group{ID: groupTools, Title: "Tools:"},
	)
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	return root
}
