// Detector-accuracy prints the detector's table in docs/accuracy.md. It reads mitdb, svdb
// and qtdb from $KEYBEAT_DATA. Some of those records are for reporting only, so
// no figure makes it fail.
package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/study/corpus"
	"github.com/keybeat/keybeat/internal/study/detector"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/split"
	"github.com/keybeat/keybeat/pkg/qrs"
)

func main() {
	program.Main(&cobra.Command{
		Use:  "detector-accuracy",
		Long: "Prints the detector's table in docs/accuracy.md.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return printTable(cmd.OutOrStdout()) },
	})
}

// qtdbRecords are excerpts of the Long-Term Database, which the detector has not seen.
const qtdbRecords = "sel14046 sel14157 sel14172 sel15814"

func measure(database string, names []string, leads int, tallies ...*detector.Tally) error {
	records, err := corpus.Load(filepath.Join(refdata.Root(), database), names...)
	if err != nil {
		return err
	}
	return detector.Measure(qrs.Model{}, corpus.FirstLeads(records, leads), tallies...)
}

func printTable(w io.Writer) error {
	var ds1, ds2, oneLead, paced, mitdb, svdb, qtdb detector.Tally
	if err := errors.Join(
		measure("mitdb", split.ForTraining(), 2, &ds1, &mitdb),
		measure("mitdb", split.DS2(), 2, &ds2, &mitdb),
		measure("mitdb", split.DS2(), 1, &oneLead),
		measure("mitdb", split.Paced()[len(split.PacedForTraining()):], 2, &paced, &mitdb),
		measure("svdb", split.AllSVDB(), 2, &svdb),
		measure("qtdb", strings.Fields(qtdbRecords), 2, &qtdb),
	); err != nil {
		return err
	}
	row := func(name, inTraining string, t *detector.Tally) {
		fmt.Fprintf(w, "| %s | %s | %d | %d | %d | %d | %v | %v | %v | %.0f |\n", name, inTraining, t.Records, t.Matched()+t.Missed(),
			t.Missed(), t.False(), t.QRSSensitivity(), t.QRSPredictivity(), t.Steadiness(), t.GapSeconds)
	}
	fmt.Fprintln(w, "| Data | In training | Records | Beats | Missed | False | Sensitivity % | Predictivity % | Steady % | Gaps s |")
	fmt.Fprintln(w, "|---|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	row("mitdb DS2", "no", &ds2)
	row("mitdb DS2, first lead alone", "no", &oneLead)
	row("mitdb 107 and 217", "no", &paced)
	row("qtdb, excerpts of ltdb", "no", &qtdb)
	row("mitdb DS1, 102 and 104", "yes", &ds1)
	row("svdb", "yes", &svdb)
	row("mitdb, all", "24 of 48", &mitdb)
	return nil
}
