package cli_test

import (
	"regexp"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

func TestHelpSetsResearchFlagsApart(t *testing.T) {
	const analysis = "alpha energy frame gamma kmax kmin method model runs seed suggest"
	flag := regexp.MustCompile(`(?m)^ +(?:-\w, )?--([\w-]+)`)
	for command, want := range map[string]struct{ everyday, research string }{
		"run":      {"beats budget fs help ignore-times join lead out workers", analysis},
		"submit":   {"coordinator", analysis},
		"evaluate": {"json", "alpha ec57 energy frame gamma kmax kmin method model plot plot-methods round runs seed subset suggest"},
		"features": {"beats fs help ignore-times lead", "energy gamma method"},
		"sweep":    {"help workers", "alpha frame kmax kmin runs seed"},
		"train":    {"out", "configuration library-beats realign suggest"},
		"demo":     {"help out", ""},
	} {
		help, _ := keybeat(t, 0, command, "--help")
		_, flags, _ := strings.Cut(help, "\nFlags:\n")
		everyday, research, apart := strings.Cut(flags, "\n\nResearch flags:\n")
		names := func(section string) string {
			var all []string
			for _, match := range flag.FindAllStringSubmatch(section, -1) {
				all = append(all, match[1])
			}
			return strings.Join(all, " ")
		}
		if !strings.Contains(names(everyday), want.everyday) || names(research) != want.research || apart != (want.research != "") {
			t.Errorf("%s lists:\n%s", command, flags)
		}
	}
}

func TestEverydayHelpLeadsToReview(t *testing.T) {
	for _, args := range [][]string{{"--help"}, {"run", "--help"}} {
		help, _ := keybeat(t, 0, args...)
		if rt.Says(t, "'keybeat review", help); strings.Contains(help, "key-beat") {
			t.Errorf("%q speaks of key-beats:\n%s", args, help)
		}
	}
}
