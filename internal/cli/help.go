package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const researchAnnotation = "research"

// markResearch moves flags of cmd that a technician never needs to their own heading in its help.
func markResearch(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		if err := cmd.Flags().SetAnnotation(name, researchAnnotation, []string{"true"}); err != nil {
			panic(err)
		}
	}
}

func init() { cobra.AddTemplateFunc("flagSections", flagSections) }

// setResearchApart makes the help of root, and of every command below it, use flagSections.
func setResearchApart(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "flagSections .LocalFlags", 1))
}

// flagSections returns what follows the heading "Flags:".
func flagSections(flags *pflag.FlagSet) string {
	everyday, research := pflag.NewFlagSet("", pflag.ContinueOnError), pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Annotations[researchAnnotation] != nil {
			research.AddFlag(f)
		} else {
			everyday.AddFlag(f)
		}
	})
	if !research.HasFlags() {
		return everyday.FlagUsages()
	}
	return everyday.FlagUsages() + "\nResearch flags:\n" + research.FlagUsages()
}
