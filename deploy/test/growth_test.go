//go:build linux

package test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/security"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/study/synth"
)

var archiveRecords = flag.Int("archive-records", 10_000, "size of the archive in BenchmarkGrowingArchive")

const (
	s3Delay      = 20 * time.Millisecond
	addedRecords = 10
	// maxCommand is the target for a submit and for a delete.
	maxCommand = time.Minute
)

// BenchmarkGrowingArchive times the keybeat command against a coordinator whose
// every request to S3 is delayed. The workers reach S3 without delay. They fetch each
// recording, compute nothing, and write as many objects as a real result has.
func BenchmarkGrowingArchive(b *testing.B) {
	useTestKeys(b)
	for _, route := range []string{"url", "upload"} {
		b.Run(route, func(b *testing.B) {
			s3 := startS3(b)
			proxy, dir := s3.proxy(b), filepath.Join(s3.bucket, "archive")
			source := map[string]string{"url": "s3://keybeat/archive", "upload": dir}[route]
			add := func(from, to int) {
				for i := from; i < to; i++ {
					check(b, synth.Typical(uint64(i+1), 5).Write(filepath.Join(dir, fmt.Sprintf("site-%02d", i%50)), fmt.Sprintf("patient-%06d", i)))
				}
			}
			add(0, *archiveRecords)
			s := newSite(b, "--store", proxy.url("store"), "--allow-root", proxy.url("archive"))
			addresses := []string{strings.TrimPrefix(s.env[0], "KEYBEAT_COORDINATOR=")}
			plain, err := security.Client{}.Options(addresses)
			check(b, err)
			config := client.Config{Addresses: addresses, Options: plain}
			conn := client.Dial(config)
			defer conn.Close()
			_, err = conn.Jobs(b.Context())
			check(b, err)

			timed := func(name string, args ...string) string {
				proxy.set(func(*http.Request) int { time.Sleep(s3Delay); return 0 })
				defer proxy.set(nil)
				proxy.take()
				began := time.Now()
				out := s.keybeat(args...)
				took := time.Since(began)
				b.ReportMetric(took.Seconds(), name+"-s")
				b.ReportMetric(float64(len(proxy.take())), name+"-requests")
				if took > maxCommand {
					b.Errorf("%s takes %v", name, took)
				}
				return out
			}
			compute := func(job string) (records int) {
				var prepared atomic.Int64
				defer startWorkers(b, config, s3.url("store"), 16, func(ctx context.Context, t task.Task, objects task.Objects) (task.Plan, error) {
					if t.Stage == task.Prepare {
						prepared.Add(1)
						return task.Plan{}, nil
					}
					return task.Plan{}, writeResult(ctx, objects)
				})()
				awaitDone(b, conn, job)
				return int(prepared.Load())
			}

			first := timed("submit", "submit", source)
			compute(first)
			add(*archiveRecords, *archiveRecords+addedRecords)
			second := timed("submit-again", "submit", source)
			computed := compute(second)
			b.ReportMetric(float64(computed), "computed-again")
			timed("delete-shared", "delete", first)
			timed("delete", "delete", second)
			b.ReportMetric(0, "ns/op")
			if left := countFiles(filepath.Join(s3.bucket, "store", "v1", "jobs")); computed != addedRecords || left != 0 {
				b.Errorf("%d records were computed again, and %d objects are left", computed, left)
			}
		})
	}
}

func writeResult(ctx context.Context, objects task.Objects) error {
	for _, name := range resultFiles {
		w, err := objects.Create(ctx, task.ResultPrefix+name)
		if err != nil {
			return err
		}
		_, err = io.WriteString(w, name)
		if err = errors.Join(err, w.Close()); err != nil {
			return err
		}
	}
	return nil
}
