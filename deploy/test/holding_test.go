//go:build linux

package test

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/daemon"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/version"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const heldRecords = 100_000

// resultFiles are those of a real record.
var resultFiles = []string{"signal.trace", "vectors.bin", "analysis.bin", "beats.csv", "masters.csv", "episodes.csv", "patient-000000.kb", "report.html", "result.json"}

// BenchmarkHolding finds the coordinator's peak memory for the largest job: as
// it runs, when a second job reuses all of it, and as the next leader loads both.
func BenchmarkHolding(b *testing.B) {
	for _, etcd := range []string{"external", "embedded"} {
		b.Run("etcd="+etcd, func(b *testing.B) {
			c := startControlPlane(b, "coordinator", etcd == "external")
			defer c.stop()
			conn := client.Dial(c.config)
			defer conn.Close()
			submission := client.Submission{Options: pipeline.Defaults()}
			for i := range heldRecords {
				name := fmt.Sprintf("site-%02d/patient-%06d", i%50, i)
				submission.Inputs = append(submission.Inputs, &pb.Input{Name: name, Path: name + ".hea", Files: []*pb.File{{Name: name + ".atr"}, {Name: name + ".dat"}, {Name: name + ".hea"}}})
			}
			submit := func() *pb.Job {
				submitted, err := conn.Submit(b.Context(), submission)
				check(b, err)
				return awaitDone(b, conn, submitted.Job.Id)
			}
			ctx, stop := context.WithCancel(b.Context())
			var workers sync.WaitGroup
			for range idleWorkers {
				workers.Go(func() {
					if err := claimResults(ctx, c.config); ctx.Err() == nil {
						b.Error(err)
					}
				})
			}
			first := submit()
			stop()
			workers.Wait()
			one := c.peakMiB()
			if submission.Name = "again"; submit().Reused != heldRecords {
				b.Error("the second job did not reuse the first")
			}
			two := c.peakMiB()
			c.process.stop()
			c.start()
			awaitDone(b, conn, first.Id)

			b.ReportMetric(0, "ns/op")
			b.ReportMetric(one, "one-job-MiB")
			b.ReportMetric(two, "two-jobs-MiB")
			b.ReportMetric(c.peakMiB(), "loading-both-MiB")
			if one >= maxCoordinatorMiB {
				b.Errorf("%d records take %.0f MiB", heldRecords, one)
			}
		})
	}
}

// claimResults is a worker that reports the files of a real result, and writes none.
func claimResults(ctx context.Context, config client.Config) error {
	conn := client.Dial(config)
	defer conn.Close()
	return conn.Call(ctx, 0, func(ctx context.Context, conn grpc.ClientConnInterface) error {
		work := pb.NewWorkClient(conn)
		joined, err := work.Join(ctx, &pb.JoinRequest{Worker: &pb.Worker{Name: "idle", Version: version.String(), Protocol: task.Protocol, Slots: 1}})
		if err != nil {
			return err
		}
		go func() {
			for daemon.Pause(ctx, time.Second) {
				_, _ = work.Heartbeat(ctx, &pb.HeartbeatRequest{Session: joined.Session}) // Claim tells of any failure
			}
		}()
		for request := (&pb.ClaimRequest{Session: joined.Session}); ; {
			claimed, err := work.Claim(ctx, request)
			if err != nil || claimed.Expired {
				return cmp.Or(err, errors.New("a lease ran out"))
			}
			if request.Report = nil; claimed.Task == nil {
				continue
			}
			request.Report = &pb.Report{Attempt: claimed.Task.Attempt, Outcome: pb.Outcome_OUTCOME_DONE}
			switch claimed.Task.Attempt.Stage {
			case pb.Stage_STAGE_PREPARE:
				request.Report.Plan, request.Report.MemoryBytes = &pb.Plan{Sweep: 4, Masters: 2}, 128<<20
			case pb.Stage_STAGE_FINISH:
				for _, name := range resultFiles {
					digest := sha256.Sum256(fmt.Append(nil, claimed.Task.Attempt.Token, name))
					request.Report.Files = append(request.Report.Files, &pb.ResultFile{Name: name, Size: 5 << 20, Sha256: digest[:]})
				}
			}
		}
	})
}
