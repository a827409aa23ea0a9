package cli

import (
	"fmt"
	"maps"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/cluster/client"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxPlainRecords is the largest job whose done and pending records are listed without --all.
const maxPlainRecords = 50

func init() { register(newStatusCommand) }

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status JOB --coordinator ADDR",
		Short: "Show a job's records, shards, attempts, causes, rate and time left",
		Long: `Status shows a job as it is now. With --watch it follows the job to its end, and
exits with 1 unless every record is done. With --json as well it prints a line
for each change, and the records in the last.`,
		Args: cobra.ExactArgs(1),
	}
	watch := cmd.Flags().Bool("watch", false, "follow the job until it ends")
	all := cmd.Flags().Bool("all", false, "list the done and pending records of a large job too")
	return remoteCommand(cmd, func(r remote, args []string) error {
		if *watch {
			if _, _, err := r.follow(args[0], r.watchLines()); err != nil {
				return err
			}
		}
		job, records, err := r.conn.Status(r.Context(), args[0])
		if err != nil {
			return err
		}
		view := viewJob(job, records...)
		err = r.print(view, func(w *tabwriter.Writer) {
			printJob(w, view)
			printRecords(w, view.Records, *all || len(records) <= maxPlainRecords)
		})
		if err != nil || !*watch {
			return err
		}
		return jobOutcome(job)
	})
}

// follow draws a bar until a job ends, and returns it with the records that failed.
func (r remote) follow(id string, news func(*pb.Job) error) (job *pb.Job, failures []*pb.Record, err error) {
	bar := client.NewBar(r.ErrOrStderr())
	if r.json { // its lines would run into the bar
		bar = nil
	}
	defer bar.Clear()
	failed, told := map[uint32]*pb.Record{}, ""
	err = r.conn.Watch(r.Context(), id, func(now *pb.Job, ended []*pb.Record) error {
		if now.WaitingFor != "" && now.WaitingFor != told {
			bar.Clear()
			r.PrintErrln("the job is waiting, as", now.WaitingFor)
			told = now.WaitingFor
		}
		job = now
		for _, record := range ended {
			if delete(failed, record.Index); record.State == pb.State_STATE_FAILED {
				failed[record.Index] = record
			}
		}
		bar.Show(job.Progress, client.Brief(job))
		return news(job)
	})
	for _, index := range slices.Sorted(maps.Keys(failed)) {
		failures = append(failures, failed[index])
	}
	return job, failures, err
}

// watchLines returns what prints a line when a job has moved on, at most once a
// second, unless a bar shows it.
func (r remote) watchLines() func(*pb.Job) error {
	var shown countsView
	var at time.Time
	hasBar := !r.json && client.NewBar(r.ErrOrStderr()) != nil
	return func(job *pb.Job) error {
		view := viewJob(job)
		if hasBar || job.State.Ended() || view.ShardCounts == shown || time.Since(at) < time.Second {
			return nil
		}
		shown, at = view.ShardCounts, time.Now()
		return r.print(view, func(*tabwriter.Writer) { r.PrintErrln(client.Brief(job)) })
	}
}

func printJob(w *tabwriter.Writer, job jobView) {
	fmt.Fprintf(w, "job\t%s\nstate\t%s\nrecords\t%v\nshards\t%v\nattempts\t%d\n", job.ID, job.State, job.RecordCounts, job.ShardCounts, job.Attempts)
	if job.Name != "" {
		fmt.Fprintf(w, "name\t%s\n", job.Name)
	}
	if job.Priority != 0 {
		fmt.Fprintf(w, "priority\t%d\n", job.Priority)
	}
	if job.Reused > 0 {
		fmt.Fprintf(w, "reused\t%d records of other jobs\n", job.Reused)
	}
	if job.Expires != nil {
		fmt.Fprintf(w, "expires\t%s\n", localTime(*job.Expires))
	}
	if job.RecordsPerMinute > 0 {
		fmt.Fprintf(w, "rate\t%.1f records per minute\n", job.RecordsPerMinute)
	}
	switch {
	case job.Ended != nil:
	case job.WaitingFor != "":
		fmt.Fprintf(w, "time left\tunknown, as %s\n", job.WaitingFor)
	case job.SecondsLeft != nil:
		fmt.Fprintf(w, "time left\t%v\n", time.Duration(*job.SecondsLeft+1)*time.Second)
	case job.State == pb.State_STATE_UPLOADING.Word():
		fmt.Fprintln(w, "time left\tunknown; if the upload was interrupted, repeat 'keybeat submit'")
	case job.ShardCounts.Running == 0:
		fmt.Fprintln(w, "time left\tunknown, as nothing is running; see 'keybeat workers'")
	}
}

func printRecords(w *tabwriter.Writer, records []recordView, all bool) {
	fmt.Fprintln(w, "\n#\tRECORD\tSTATE\tSTAGE\tSHARDS\tATTEMPTS\tWORKER OR CAUSE")
	left := 0
	for _, r := range records {
		if !all && len(r.Shards) == 0 && r.State != pb.State_STATE_RUNNING.Word() {
			left++
			continue
		}
		fmt.Fprintf(w, "%d\t%s\t%s\t%s\t%d/%d\t%d\t%s\n", r.Index, r.Record, r.State, r.Stage, r.ShardCounts.Done, r.ShardCounts.Total, r.Attempts, r.Cause)
		for _, s := range r.Shards {
			note := s.Cause
			if s.Worker != "" && s.Cause != "" {
				note = s.Worker + ", after: " + s.Cause
			} else if s.Worker != "" {
				note = s.Worker
			}
			if note != r.Cause || r.ShardCounts.Total > 1 {
				fmt.Fprintf(w, "\t\t%s\t%s\t#%d\t%d\t%s\n", s.State, s.Stage, s.Shard, s.Attempts, note)
			}
		}
	}
	if left > 0 {
		fmt.Fprintf(w, "and %d more, which --all lists\n", left)
	}
}
