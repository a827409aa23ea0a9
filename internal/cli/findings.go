package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

// printedRecords keeps the findings of an archive to a screen.
const printedRecords = 20

// printFindings lists the findings of the records that have the most urgent ones.
// Unless each record has a report at hand, it points to none.
func printFindings(cmd *cobra.Command, records []summary.Brief, reports bool) {
	unassessed, check := "each report says", "; check each in its report"
	if !reports {
		unassessed, check = "the column not_assessed of "+artifact.SummaryFile+" says", ""
	}
	all := len(records)
	assessed := !slices.ContainsFunc(records, func(m summary.Brief) bool { return !m.Assessed })
	if records = slices.DeleteFunc(records, func(m summary.Brief) bool { return len(m.Findings) == 0 }); len(records) == 0 {
		if all > 0 && assessed {
			cmd.PrintErrf("No findings; %s what was not assessed.\n", unassessed)
		}
		return
	}
	slices.SortStableFunc(records, func(a, b summary.Brief) int {
		return slices.CompareFunc(b.Findings, a.Findings, func(x, y string) int { return finding.RuleOf(x).Priority - finding.RuleOf(y).Priority })
	})
	cmd.PrintErrf("Findings in %d of %d records, the most urgent first%s:\n", len(records), all, check)
	for _, m := range records[:min(len(records), printedRecords)] {
		titles := make([]string, len(m.Findings))
		for i, word := range m.Findings {
			titles[i] = strings.ToLower(finding.RuleOf(word).Title)
		}
		cmd.PrintErrf("  %s: %s\n", m.Record, strings.Join(titles, "; "))
	}
	if rest := len(records) - printedRecords; rest > 0 {
		cmd.PrintErrf("  and %d more: sort %s by its column priority\n", rest, artifact.SummaryFile)
	}
}
