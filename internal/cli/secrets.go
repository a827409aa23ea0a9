package cli

import (
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cluster/secrets"
	"github.com/keybeat/keybeat/internal/program"
)

func init() { register(newSecretsCommand) }

func newSecretsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "secrets DIR",
		Short: "Make the certificates and tokens for a cluster, or renew them",
		Long: `Secrets fills a new folder with what deploy/compose and deploy/k8s expect:
certificates for the coordinators and for etcd, and a token each for submitters
and workers. A submitter needs only ca.crt and submitter.token.

--renew replaces them all in the folder of a running cluster, in three steps.
After each, restart every part of the cluster with the folder's files:

  trust   makes new ones, which are accepted beside the old
  switch  puts the new ones to use
  drop    ends the trust in the old ones

Give submitters ca.crt and submitter.token between trust and switch.`,
		Example: `  keybeat secrets deploy/compose/secrets --host ecg.example.org
  keybeat secrets deploy/compose/secrets --renew trust`,
		Args:    cobra.ExactArgs(1),
		GroupID: groupCluster,
	}
	hosts := cmd.Flags().StringSlice("host", nil, "`names` or addresses by which other machines reach the coordinators")
	days := cmd.Flags().Uint16("days", 730, "`number` of days for which the certificates are valid")
	step := cmd.Flags().String("renew", "", "`step` of a renewal: trust, switch or drop")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *days == 0 {
			return program.Usage(errors.New("--days must be above 0"))
		}
		for _, host := range *hosts {
			if host == "" || net.ParseIP(host) == nil && strings.ContainsAny(host, ":/ ") {
				return program.Usage(fmt.Errorf("--host is %q: give a name or an address, without a scheme or port", host))
			}
		}
		if (*step == "switch" || *step == "drop") && (cmd.Flags().Changed("host") || cmd.Flags().Changed("days")) {
			return program.Usage(errors.New("--host and --days go with --renew trust, which makes the certificates"))
		}
		done, err := writeSecrets(args[0], *step, *hosts, time.Now().AddDate(0, 0, int(*days)))
		if err == nil {
			cmd.PrintErrf("wrote %s; %s\n", args[0], done)
		}
		return err
	}
	return cmd
}

// writeSecrets returns what to tell the user if it succeeds.
func writeSecrets(dir, step string, hosts []string, expires time.Time) (string, error) {
	const restart = "restart every part with it"
	switch step {
	case "":
		return "the certificates expire on " + expires.Format(time.DateOnly), secrets.Write(dir, hosts, expires)
	case "trust":
		expires, err := secrets.Trust(dir, hosts, expires)
		return fmt.Sprintf("the new certificates expire on %s\nnext: %s, give submitters ca.crt and submitter.token, and go on with --renew switch", expires.Format(time.DateOnly), restart), err
	case "switch":
		return "next: " + restart + ", and go on with --renew drop", secrets.Switch(dir)
	case "drop":
		return restart + " to end the renewal", secrets.Drop(dir)
	}
	return "", program.Usage(fmt.Errorf("--renew is %q: use trust, switch or drop, in that order", step))
}
