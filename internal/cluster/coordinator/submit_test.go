package coordinator_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"io/fs"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func TestOnlyADifferentRequestMakesANewJob(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	s := c.submission("a")
	ids := map[string]bool{c.submit(s): true, c.submit(c.submission("a")): true}
	if len(ids) != 1 {
		t.Fatal("the same files in another folder made a second job")
	}
	s.Options.Seed++
	ids[c.submit(s)] = true
	s.RequestID = "again"
	ids[c.submit(s)] = true
	c.write(filepath.Join(s.Records[0].Dir, "a.atr"), nil)
	ids[c.submit(s)] = true
	if jobs, err := c.dial().Jobs(t.Context()); err != nil || len(jobs) != 4 || len(ids) != 4 {
		t.Errorf("%d jobs with %d ids (%v), want 4", len(jobs), len(ids), err)
	}
}

func TestOnlyASmallJobIsCutForItsWorkers(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	var cores atomic.Int64
	c.startWorker(func(_ context.Context, t task.Task, _ task.Objects) (task.Plan, error) {
		cores.Store(int64(t.Sizing.Cores))
		return task.Plan{}, nil
	})
	for names, want := range map[string]int64{"a": 2, "b c d e f g h i": 0} { // no record twice, or it is reused
		s := c.submission(strings.Fields(names)...)
		s.Sizing = &pb.Sizing{Cores: 2}
		if c.await(c.submit(s), pb.State_STATE_DONE); cores.Load() != want {
			t.Errorf("%s: cut for %d cores, want %d", names, cores.Load(), want)
		}
	}
}

// beforeUpload calls hook before each part goes up.
func beforeUpload(hook func() error) grpc.DialOption {
	return grpc.WithStreamInterceptor(func(ctx context.Context, d *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, o ...grpc.CallOption) (grpc.ClientStream, error) {
		if method == pb.Jobs_Upload_FullMethodName {
			if err := hook(); err != nil {
				return nil, err
			}
		}
		return open(ctx, d, conn, method, o...)
	})
}

func TestAnUploadResumesAndArrivesWhole(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	dir, content := t.TempDir(), make([]byte, pb.PartBytes+12345)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	c.write(filepath.Join(dir, "big"), content)
	s := client.Submission{Options: pipeline.Defaults(), Records: []archive.Local{{Dir: dir, Entry: archive.Entry{Name: "big", Path: "big", Files: []string{"big"}}}}}

	var parts atomic.Int32
	cut := errors.New("cut off")
	conn := c.dial(beforeUpload(func() error {
		if parts.Add(1) != 2 {
			return nil
		}
		c.until(func() bool { files := c.objects(""); return len(files) == 1 && !strings.HasSuffix(files[0], ".tmp") })
		return cut
	}))
	_, err := conn.Jobs(t.Context()) // so that no part is sent twice for want of a leader
	c.check(err)
	first, err := conn.Submit(t.Context(), s)
	if !errors.Is(err, cut) {
		t.Fatal(err)
	}
	if second, err := conn.Submit(t.Context(), s); err != nil || second.Job.Id != first.Job.Id || parts.Load() != 3 {
		t.Fatalf("after %d tries at 2 parts: %v, %v", parts.Load(), second, err)
	}
	c.startWorker(func(_ context.Context, t task.Task, _ task.Objects) (task.Plan, error) {
		if t.Stage == task.Prepare {
			if got, err := fs.ReadFile(t.Input, t.Path); err != nil || sha256.Sum256(got) != sha256.Sum256(content) {
				return task.Plan{}, errors.Join(err, errors.New("the file differs"))
			}
		}
		return task.Plan{}, nil
	})
	c.await(first.Job.Id, pb.State_STATE_DONE)
}

func TestAFileThatChangesDuringItsUploadIsRefused(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	s := c.submission("a")
	_, err := c.dial(beforeUpload(func() error { return os.WriteFile(filepath.Join(s.Records[0].Dir, "a.dat"), []byte("other"), 0o666) })).Submit(t.Context(), s)
	if wantCode(t, err, codes.DataLoss); !strings.Contains(err.Error(), "a.dat") {
		t.Errorf("got %v", err)
	}
}

func TestUnsoundSubmissionsAreRefused(t *testing.T) {
	c := newCluster(t, coordinator.Config{MaxFileBytes: 100, MaxJobBytes: 150})
	c.startCoordinator()
	file := func(name string, size int64) *pb.File {
		return &pb.File{Name: name, Size: size, Parts: [][]byte{make([]byte, sha256.Size)}}
	}
	record := func(name string, files ...*pb.File) *pb.Input { return &pb.Input{Name: name, Path: "p", Files: files} }
	for name, test := range map[string]struct {
		inputs []*pb.Input
		want   codes.Code
	}{
		"no records":        {nil, codes.InvalidArgument},
		"name above":        {[]*pb.Input{record("../a")}, codes.InvalidArgument},
		"absolute name":     {[]*pb.Input{record("/a")}, codes.InvalidArgument},
		"Windows name":      {[]*pb.Input{record(`..\a`)}, codes.InvalidArgument},
		"hidden name":       {[]*pb.Input{record(".keybeat/work")}, codes.InvalidArgument},
		"same name":         {[]*pb.Input{record("a"), record("A")}, codes.InvalidArgument},
		"nested names":      {[]*pb.Input{record("a/b"), record("a")}, codes.InvalidArgument},
		"file above":        {[]*pb.Input{record("a", file("../f", 1))}, codes.InvalidArgument},
		"no digest":         {[]*pb.Input{record("a", &pb.File{Name: "f", Size: 1})}, codes.InvalidArgument},
		"its own location":  {[]*pb.Input{{Name: "a", Path: "p", Location: &pb.Location{Root: fileURL(t.TempDir())}}}, codes.InvalidArgument},
		"file too large":    {[]*pb.Input{record("a", file("f", 101))}, codes.ResourceExhausted},
		"job too large":     {[]*pb.Input{record("a", file("f", 100), file("g", 100))}, codes.ResourceExhausted},
		"message too large": {[]*pb.Input{record(strings.Repeat("a", pb.MaxMessageBytes))}, codes.ResourceExhausted},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := c.dial().Submit(t.Context(), client.Submission{Options: pipeline.Defaults(), Inputs: test.inputs})
			wantCode(t, err, test.want)
		})
	}
	_, err := c.dial().Submit(t.Context(), client.Submission{Inputs: []*pb.Input{record("options unset")}})
	wantCode(t, err, codes.InvalidArgument)
}

func fileURL(dir string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(dir), "/")}).String()
}

func TestURLsReachOnlyWhatIsBelowARoot(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	s, outside := c.submission("a", "b"), c.submission("secret").Records[0].Dir
	root := s.Records[0].Dir
	c.check(os.Symlink(outside, filepath.Join(root, "link")))
	header, err := os.ReadFile(filepath.Join(outside, "secret.hea"))
	c.check(err)
	c.write(filepath.Join(root, "thief.hea"), []byte(strings.ReplaceAll(string(header), "secret.dat", "../"+filepath.Base(outside)+"/secret.dat")))
	c.config.Roots, err = store.ParseRoots([]string{fileURL(root)})
	c.check(err)
	c.startCoordinator()
	c.startWorker(nil)

	s.Records = nil
	for _, address := range []string{fileURL(outside), fileURL(root) + "x", fileURL(root) + "/../" + filepath.Base(outside), fileURL(root) + "/link", fileURL(root) + "/link/secret", fileURL(root) + "/none"} {
		s.URLs = []string{address}
		if _, err := c.dial().Submit(t.Context(), s); err == nil {
			t.Errorf("%s was accepted", address)
		}
	}
	for _, name := range []string{"a", "a.hea", "a.dat"} {
		s.URLs = []string{fileURL(root) + "/" + name}
		if _, records := c.await(c.submit(s), pb.State_STATE_DONE); len(records) != 1 {
			t.Errorf("%s gave %v", name, records)
		}
	}
	s.URLs = []string{fileURL(root)}
	job, records := c.await(c.submit(s), pb.State_STATE_FAILED)
	if job.Records.Done != 2 || records[len(records)-1].Name != "thief" || records[len(records)-1].State != pb.State_STATE_FAILED {
		t.Errorf("the root gave %v", records)
	}
}
