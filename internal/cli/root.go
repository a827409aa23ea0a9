// Package cli is the keybeat command: one file per subcommand.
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
		Long: `Keybeat analyses Holter recordings. It gives every beat a class, finds episodes such
as atrial fibrillation, ventricular runs and pauses, and writes a report for each
recording. You check the findings and label a few dozen beats, and your labels
spread to the beats that are like them.

Start with 'keybeat run' on your recordings, or with 'keybeat demo' if you have
none at hand. Then 'keybeat review' lets you read and sign them in a browser.

It is research software, not a certified medical device.

` + program.ExitCodes,
	}
	setResearchApart(root)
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
