package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading/review"
)

func init() { register(newReviewCommand) }

const shortestToken = 16

func newReviewCommand() *cobra.Command {
	var c review.Config
	var reviewer *string
	cmd := &cobra.Command{
		Use:     "review DIR",
		GroupID: groupLocal,
		Short:   "Serve the page on which a reader labels, corrects, checks and signs",
		Long: `Review serves a reading station for the results in DIR, or for one record's
folder, and prints its address. The page needs no network. Each change is on
disk before the page shows it as saved. Stop the server with Ctrl-C.`,
		Example: "  keybeat review results --reviewer 'night shift'",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, _, err := net.SplitHostPort(c.Listen); err != nil {
				return program.Usage(fmt.Errorf("--listen is %q: give a host and a port, such as 127.0.0.1:8417", c.Listen))
			}
			if c.Token != "" && len(c.Token) < shortestToken {
				return program.Usage(fmt.Errorf("--page-token is too easy to guess: give %d characters or more, or leave it out", shortestToken))
			}
			c.Dir, c.Reviewer = args[0], *reviewer
			return runReview(cmd, c)
		},
	}
	reviewer = addReviewerFlag(cmd)
	cmd.Flags().StringVar(&c.Listen, "listen", "127.0.0.1:8417", "`address` to serve on; by default a free port is taken if this one is busy")
	cmd.Flags().StringVar(&c.Token, "page-token", "", "`secret` in the page's address, best given as KEYBEAT_PAGE_TOKEN (default: a new one each time)")
	return cmd
}

func runReview(cmd *cobra.Command, c review.Config) error {
	c.Reviewer, c.Token = reviewerOrLogin(c.Reviewer), cmp.Or(c.Token, rand.Text())
	c.Warn = func(err error) { cmd.PrintErrf("warning: %v\n", err) }
	server, err := review.Listen(c)
	if errors.As(err, new(*net.OpError)) && !cmd.Flags().Changed("listen") {
		c.Listen = "127.0.0.1:0"
		server, err = review.Listen(c)
	}
	if err != nil {
		return err
	}
	if server.Exposed() {
		cmd.PrintErrln("warning: other machines can connect, and the token and the ECG travel unencrypted: prefer an SSH tunnel to 127.0.0.1")
	}
	cmd.PrintErrf("Reviewing %s as %s. Open this address in a browser; Ctrl-C stops the server.\n", c.Dir, c.Reviewer)
	fmt.Fprintln(cmd.OutOrStdout(), server.URL())
	return server.Serve(cmd.Context())
}
