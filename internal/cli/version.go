package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func init() { register(newVersionCommand) }

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		GroupID: groupTools,
		Short:   "Print the version, the vector kernel in use and the format versions",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			kernel, err := kmeans.DefaultKernel()
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "keybeat %s\nbuilt with %s for %s/%s\nkernel %s\nresult format %d\ntask protocol %d\nlabel log format %d\n",
				version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel, stored.ManifestVersion, task.Protocol, labellog.FormatVersion)
			return err
		},
	}
}
