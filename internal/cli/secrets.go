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
		Short: "Make the certificates and tokens for a new cluster",
		Long: `Secrets fills a new folder with what deploy/compose and deploy/k8s expect:
certificates for the coordinators and for etcd, and a token each for submitters
and workers. A submitter needs only ca.crt and submitter.token.`,
		Example: "  keybeat secrets deploy/compose/secrets --host ecg.example.org",
		Args:    cobra.ExactArgs(1),
		GroupID: groupCluster,
	}
	hosts := cmd.Flags().StringSlice("host", nil, "`names` or addresses by which other machines reach the coordinators")
	days := cmd.Flags().Uint16("days", 730, "`number` of days for which the certificates are valid")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *days == 0 {
			return program.Usage(errors.New("--days must be above 0"))
		}
		for _, host := range *hosts {
			if host == "" || net.ParseIP(host) == nil && strings.ContainsAny(host, ":/ ") {
				return program.Usage(fmt.Errorf("--host is %q: give a name or an address, without a scheme or port", host))
			}
		}
		expires := time.Now().AddDate(0, 0, int(*days))
		if err := secrets.Write(args[0], *hosts, expires); err != nil {
			return err
		}
		cmd.PrintErrf("wrote %s; the certificates expire on %s\n", args[0], expires.Format(time.DateOnly))
		return nil
	}
	return cmd
}
