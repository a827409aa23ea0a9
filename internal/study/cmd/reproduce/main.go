// Reproduce prints the tables of the papers that Keybeat implements, beside the
// published ones.
package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/reproduce"
)

func main() {
	var names []string
	for _, p := range reproduce.Papers() {
		names = append(names, p.Name)
	}
	var page string
	cmd := &cobra.Command{
		Use:       "reproduce [" + strings.Join(names, "|") + "]...",
		Long:      "Print the tables of the papers named, or of all, from the databases in $KEYBEAT_DATA.",
		ValidArgs: names,
		Args:      cobra.OnlyValidArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, p := range reproduce.Papers() {
				if len(args) > 0 && !slices.Contains(args, p.Name) {
					continue
				}
				if err := run(cmd.Context(), cmd.OutOrStdout(), p, page); err != nil {
					return fmt.Errorf("%s: %w", p.Name, err)
				}
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&page, "page", "", "also replace the main tables in this Markdown `file`")
	program.Main(cmd)
}

func run(ctx context.Context, out io.Writer, p reproduce.Paper, page string) error {
	fmt.Fprintf(out, "## %s\n\n", p.Title)
	var tables bytes.Buffer
	if err := p.Print(ctx, io.MultiWriter(out, &tables), refdata.Root()); err != nil || page == "" {
		return err
	}
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	if text, err = p.Splice(text, tables.Bytes()); err != nil {
		return fmt.Errorf("%s: %w", page, err)
	}
	return os.WriteFile(page, text, 0o666)
}
