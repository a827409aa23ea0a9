package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

func init() { register(newWorkersCommand) }

type workerView struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Slots   uint32 `json:"slots"`
	Running uint32 `json:"running"`
	Done    uint64 `json:"done"`
}

func newWorkersCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "workers --coordinator ADDR", Short: "List a cluster's workers", Args: cobra.NoArgs}
	return remoteCommand(cmd, func(r remote, _ []string) error {
		workers, err := r.conn.Workers(r.Context())
		if err != nil {
			return err
		}
		views := []workerView{}
		for _, w := range workers {
			views = append(views, workerView{w.Worker.Name, w.Worker.Version, w.Worker.Slots, w.Running, w.Done})
		}
		return r.print(views, func(w *tabwriter.Writer) {
			fmt.Fprintln(w, "WORKER\tVERSION\tSLOTS\tRUNNING\tDONE")
			for _, v := range views {
				fmt.Fprintf(w, "%s\t%s\t%d\t%d\t%d\n", v.Name, v.Version, v.Slots, v.Running, v.Done)
			}
		})
	})
}
