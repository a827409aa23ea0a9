package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
)

// reportSkipped counts the skipped files in the folders among paths, and says how to list them.
func reportSkipped(cmd *cobra.Command, paths []string, skipped []archive.Skipped) {
	if len(skipped) == 0 {
		return
	}
	const mostShown = 4
	words := []string{"PATH..."}
	if len(paths) <= mostShown {
		words = nil
		for _, path := range paths {
			words = append(words, shellPath(path))
		}
	}
	cmd.PrintErrf("warning: %s; list each with the reason:  keybeat info --skipped %s\n", archive.CountSkipped(len(skipped)), strings.Join(words, " "))
}

func printSkipped(out io.Writer, skipped []archive.Skipped, asJSON bool) error {
	if asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(append([]archive.Skipped{}, skipped...))
	}
	for _, s := range skipped {
		if _, err := fmt.Fprintf(out, "%s: %s\n", s.File, s.Reason); err != nil {
			return err
		}
	}
	return nil
}
