package program

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// nameArguments makes cmd and the commands below it say which argument is missing
// or surplus, where Cobra would only count them. What they accept stays the same.
func nameArguments(cmd *cobra.Command) {
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error {
			err := check(cmd, args)
			if fault := countFault(cmd.Use, args); err != nil && fault != "" {
				return fmt.Errorf("%s\nUsage: %s", fault, cmd.UseLine())
			}
			return err
		}
	}
	for _, sub := range cmd.Commands() {
		nameArguments(sub)
	}
}

// countFault says what args lacks or has too much of, or nothing. In use, the arguments
// stand between the command's name and its first flag; [NAME] is optional, and NAME... repeats.
func countFault(use string, args []string) string {
	var missing []string
	names := strings.Fields(use)[1:]
	if i := slices.IndexFunc(names, func(word string) bool { return strings.HasPrefix(strings.TrimLeft(word, "[("), "-") }); i >= 0 {
		names = names[:i]
	}
	for _, name := range names[min(len(args), len(names)):] {
		if !strings.HasPrefix(name, "[") {
			missing = append(missing, strings.TrimSuffix(name, "..."))
		}
	}
	switch {
	case len(missing) == 1:
		return missing[0] + " is missing"
	case len(missing) > 1:
		return strings.Join(missing, " and ") + " are missing"
	case len(args) <= len(names) || strings.Contains(strings.Join(names, " "), "..."):
		return ""
	case len(args) == len(names)+1:
		return fmt.Sprintf("%q is one argument too many", args[len(names)])
	}
	return fmt.Sprintf("%q and what follows it are %d arguments too many", args[len(names)], len(args)-len(names))
}
