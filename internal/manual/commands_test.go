package manual

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/worker"
	"github.com/keybeat/keybeat/internal/program"
)

var update = flag.Bool("update", false, "write docs/commands.md from the commands")

func TestTheCommandReferenceIsCurrent(t *testing.T) {
	page, want := pagePath(t, "commands.md"), reference()
	if *update {
		if err := os.WriteFile(page, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if read(t, page) != want {
		t.Error("docs/commands.md differs from the commands and their flags: run 'make generate'")
	}
}

// sharedFlags are the sets that several subcommands take whole. The reference lists each set once.
var sharedFlags = []struct{ title, names string }{
	{"Reading flags", "fs ignore-times lead"},
	{"Method flags", "energy gamma method model suggest"},
	{"Sweep flags", "alpha frame kmax kmin runs seed"},
	{"Connection flags", "coordinator insecure patience tls-ca tls-cert tls-key tls-server-name token token-file"},
}

// reference returns the text of docs/commands.md.
func reference() string {
	var index, body strings.Builder
	shared := map[string]string{} // the table of each set of sharedFlags, by title
	keybeat := cli.New()
	for _, group := range keybeat.Groups() {
		title := strings.TrimSuffix(group.Title, ":")
		fmt.Fprintf(&index, "| %s | What it does |\n|---|---|\n", title)
		fmt.Fprintf(&body, "## %s\n\n", title)
		for _, cmd := range keybeat.Commands() {
			if cmd.GroupID == group.ID {
				fmt.Fprintf(&index, "| [`%s`](#%s) | %s |\n", cmd.CommandPath(), anchor(cmd.CommandPath()), cmd.Short)
				body.WriteString(describe(cmd, shared))
			}
		}
		index.WriteString("\n")
	}
	body.WriteString("## Shared flags\n\n")
	for _, set := range sharedFlags {
		fmt.Fprintf(&body, "### %s\n\n%s", set.title, shared[set.title])
	}
	body.WriteString("## The programs of a cluster\n\n")
	for _, cmd := range []*cobra.Command{coordinator.Command(), worker.Command()} {
		body.WriteString(describe(cmd, shared))
	}
	return "# Commands\n\n<!-- Written by 'make generate' from the programs. Change their help, and not this page. -->\n\n" +
		"This page lists the commands and flags of `keybeat`, [`coordinator`](#coordinator) and [`worker`](#worker).\n" +
		"With `--help`, each command also explains itself and gives examples.\n\n" +
		program.ExitCodes + "\n\n" + index.String() + strings.TrimSuffix(body.String(), "\n")
}

// describe returns the section of a command. A set of shared flags is replaced by a
// link if the command has it just as it stands in shared, where the first to have it puts it.
func describe(cmd *cobra.Command, shared map[string]string) string {
	rows := map[string]string{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			rows[f.Name] = flagRow(f)
		}
	})
	var links []string
	for _, set := range sharedFlags {
		names := strings.Fields(set.names)
		if slices.ContainsFunc(names, func(name string) bool { return rows[name] == "" }) {
			continue
		}
		if shared[set.title] == "" {
			shared[set.title] = flagTable(rows, names)
		}
		if shared[set.title] == flagTable(rows, names) {
			links = append(links, fmt.Sprintf("[%s](#%s)", strings.ToLower(set.title), anchor(set.title)))
			maps.DeleteFunc(rows, func(name, _ string) bool { return slices.Contains(names, name) })
		}
	}
	text := fmt.Sprintf("### %s\n\n    %s\n\n", cmd.CommandPath(), cmd.UseLine())
	if len(rows) > 0 {
		text += flagTable(rows, slices.Sorted(maps.Keys(rows)))
	}
	if links != nil {
		text += "It takes these shared flags: " + strings.Join(links, ", ") + ".\n\n"
	}
	return text
}

func flagTable(rows map[string]string, names []string) string {
	table := "| Flag | Meaning |\n|---|---|\n"
	for _, name := range names {
		table += rows[name]
	}
	return table + "\n"
}

var (
	flagName = regexp.MustCompile(`--[a-z][a-z0-9-]*`)
	markup   = strings.NewReplacer("|", `\|`, "*", `\*`, "<", `\<`)
)

func flagRow(f *pflag.Flag) string {
	value, usage := pflag.UnquoteUsage(f)
	name := strings.TrimSpace("--" + f.Name + " " + value)
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	usage = flagName.ReplaceAllString(markup.Replace(usage), "`$0`")
	// As in --help, a zero default is left out. Where zero has a meaning, the usage gives it.
	if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, f.DefValue) {
		usage += " (default: `" + strings.Trim(f.DefValue, "[]") + "`)"
	}
	return fmt.Sprintf("| `%s` | %s |\n", name, usage)
}

func TestTheCommandReferenceHasEveryCommand(t *testing.T) {
	page := reference()
	for _, cmd := range cli.New().Commands() {
		if !strings.Contains(page, "### "+cmd.CommandPath()+"\n") {
			t.Errorf("%s is missing: give it a GroupID", cmd.CommandPath())
		}
	}
}

// A default that comes from the machine would make the page differ from one checkout to the next.
func TestTheCommandReferenceIsTheSameOnAnotherMachine(t *testing.T) {
	here := reference()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1))
	for _, variable := range []string{"HOME", "TMPDIR", "USER"} {
		t.Setenv(variable, "/elsewhere")
	}
	if reference() != here {
		t.Error("a flag's default depends on the machine: leave it zero, and say in its usage what that means")
	}
}
