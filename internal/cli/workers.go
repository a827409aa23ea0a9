package cli

import (
	"fmt"
	"strings"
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
	// MemoryMiB is what its tasks may take; 0 if it knows of no limit.
	MemoryMiB int64 `json:"memory_mib"`
	// State is "ready" or "set_aside", and Cause says why.
	State string `json:"state"`
	Cause string `json:"cause"`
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
			state, causes := "ready", []string{}
			for _, fault := range w.Faults {
				state, causes = "set_aside", append(causes, fault.Cause)
			}
			views = append(views, workerView{w.Worker.Name, w.Worker.Version, w.Worker.Slots, w.Running, w.Done, w.Worker.MemoryBytes >> 20, state, strings.Join(causes, "; ")})
		}
		return r.print(views, func(w *tabwriter.Writer) {
			fmt.Fprintln(w, "WORKER\tVERSION\tSLOTS\tRUNNING\tDONE\tMEMORY_MIB\tSTATE")
			for _, v := range views {
				state := v.State
				if v.Cause != "" {
					state = "set aside: " + v.Cause
				}
				fmt.Fprintf(w, "%s\t%s\t%d\t%d\t%d\t%d\t%s\n", v.Name, v.Version, v.Slots, v.Running, v.Done, v.MemoryMiB, state)
			}
		})
	})
}
