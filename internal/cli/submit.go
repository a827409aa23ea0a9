package cli

import (
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/cluster/client"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func init() { register(newSubmitCommand) }

func newSubmitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "submit PATH|URL... --coordinator ADDR",
		Short: "Give records or folders to a cluster, and print the job's id",
		Long: `Submit uploads local paths. A file:// or s3:// URL is read by the cluster itself,
and must lie below one of the coordinator's --allow-root.

The same files and options always give the same job, so the command is safe to
repeat, and takes up an interrupted upload where it stopped.

A record that a job in the cluster has finished, from the same files and options
and with the same program, is neither uploaded nor computed again. So submit the
whole archive each time that it has grown.`,
		Example: "  job=$(keybeat submit mitdb --coordinator 127.0.0.1:7070)\n  keybeat submit s3://holters/2026 --coordinator 127.0.0.1:7070 --wait",
		Args:    cobra.MinimumNArgs(1),
	}
	flags := newOptionFlags(cmd)
	flags.addJoinFlag(cmd)
	listSkipped := cmd.Flags().Bool("skipped", false, "also list the files that may be recordings and are not submitted, each with the reason")
	workers := cmd.Flags().Uint16("workers", 0, "cut a job of few records finely enough for this `number` of tasks at once; it changes no result")
	wait := cmd.Flags().Bool("wait", false, "wait until the job ends")
	requestID := cmd.Flags().String("request-id", "", "any `text`, to get a new job for the same files and options")
	fresh := cmd.Flags().Bool("fresh", false, "compute every record, even those that other jobs have finished")
	name := cmd.Flags().String("name", "", "`name` that 'keybeat jobs' shows, and that other commands take in place of the id")
	priority := cmd.Flags().Int32("priority", 0, "free workers go to the job with the highest `number`, which may be negative")
	var expireAfter period
	cmd.Flags().Var(&expireAfter, "expire-after", "delete the job this long after it has ended, as in 12h or 30d (0: never)")
	return remoteCommand(cmd, func(r remote, args []string) (err error) {
		s := client.Submission{RequestID: *requestID, Fresh: *fresh, Name: *name, Sizing: &pb.Sizing{Cores: uint32(*workers)}, Progress: r.ErrOrStderr()}
		if r.Flags().Changed("priority") {
			s.Priority = priority
		}
		if r.Flags().Changed("expire-after") {
			s.ExpireAfter = durationpb.New(time.Duration(expireAfter))
		}
		if s.Options, s.Model, err = flags.resolve(); err != nil {
			return err
		}
		var paths []string
		for _, arg := range args {
			if strings.Contains(arg, "://") {
				s.URLs = append(s.URLs, arg)
			} else {
				paths = append(paths, arg)
			}
		}
		var skipped []archive.Skipped
		if s.Records, skipped, err = archive.Gather(paths, s.Options.Join); err != nil {
			return err
		}
		submitted, err := r.conn.Submit(r.Context(), s)
		if err != nil {
			return err
		}
		count := len(skipped) + int(submitted.SkippedCount)
		for _, file := range submitted.Skipped {
			skipped = append(skipped, archive.Skipped{File: file.Url, Reason: file.Reason})
		}
		switch {
		case count == 0:
		case *listSkipped:
			r.listSkipped(skipped, count)
		case submitted.SkippedCount == 0:
			reportSkipped(r.Command, paths, skipped)
		default:
			r.PrintErrf("warning: %s; the same command with --skipped lists each with the reason\n", archive.CountSkipped(count))
		}
		return r.submitted(submitted, count, *wait)
	})
}

// listSkipped lists the first of count files.
func (r remote) listSkipped(first []archive.Skipped, count int) {
	r.PrintErrf("warning: %s:\n", archive.CountSkipped(count))
	for _, s := range first {
		r.PrintErrf("  %s: %s\n", s.File, s.Reason)
	}
	if count > len(first) {
		r.PrintErrf("  and %d more, which 'keybeat info --skipped' lists on a machine that has the archive\n", count-len(first))
	}
}

// submitted tells of a job that has been made or found.
func (r remote) submitted(submitted *pb.SubmitResponse, skipped int, wait bool) error {
	job := submitted.Job
	if submitted.Existed && job.State != pb.State_STATE_UPLOADING {
		r.PrintErrf("this job was submitted before, and its state is %q; 'keybeat retry' reruns what failed, and --fresh computes all of it again\n", job.State.Word())
	} else if job.Reused > 0 {
		r.PrintErrf("%d of %d records are done already, by other jobs; --fresh would compute them again\n", job.Reused, job.Records.Total)
	}
	if job.Expires != nil && job.Ended != nil {
		r.PrintErrf("the job expires at %s\n", localTime(job.Expires.AsTime()))
	}
	for _, warning := range submitted.Warnings {
		r.PrintErrln("warning:", warning)
	}
	view := struct {
		ID      string `json:"id"`
		Records uint32 `json:"records"`
		Existed bool   `json:"existed"`
		Reused  uint32 `json:"reused"`
		Skipped int    `json:"skipped"`
	}{job.Id, job.Records.Total, submitted.Existed, job.Reused, skipped}
	if err := r.print(view, func(w *tabwriter.Writer) { fmt.Fprintln(w, job.Id) }); err != nil || !wait {
		return err
	}
	return r.wait(job.Id)
}

// wait follows a job to its end, and tells of it on stderr.
func (r remote) wait(id string) error {
	job, failures, err := r.follow(id, func(*pb.Job) error { return nil })
	if err != nil {
		return err
	}
	for _, record := range failures {
		r.PrintErrf("failed: %s: %s\n", record.Name, record.Cause)
	}
	r.PrintErrf("%s; 'keybeat collect %s --out DIR' fetches the results\n", client.Brief(job), id)
	return jobOutcome(job)
}

func jobOutcome(job *pb.Job) error {
	return unsuccessful(int(job.Records.Failed), int(job.Records.Cancelled), int(job.Records.Total))
}
