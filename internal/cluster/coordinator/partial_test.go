package coordinator_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/coordinator"
	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/reading/summary"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// The files of the record a, sorted.
const (
	tablesOfA = "a.kb beats.csv episodes.csv masters.csv report.html result.json"
	signalOfA = "analysis.bin signal.trace vectors.bin"
	allOfA    = "a.kb analysis.bin beats.csv episodes.csv masters.csv report.html result.json signal.trace vectors.bin"
)

// A partial is one collect, and what came of it.
type partial struct {
	extent   client.Extent
	patterns []string
	wait     bool
	// asked, if set, is called before each file is asked for.
	asked func(file string)

	rows       []summary.Outcome
	outdated   []string
	downloaded []string
}

type spiedStream struct {
	grpc.ClientStream
	sent func(any)
}

func (s spiedStream) SendMsg(m any) error {
	s.sent(m)
	return s.ClientStream.SendMsg(m)
}

// collectPart collects as the command does, which must download just these files.
func (c *cluster) collectPart(id, dir string, p partial, wantFiles string) partial {
	c.t.Helper()
	var mu sync.Mutex
	sent := func(m any) {
		if request, ok := m.(*pb.DownloadRequest); ok {
			if p.asked != nil {
				p.asked(request.Name)
			}
			mu.Lock()
			defer mu.Unlock()
			p.downloaded = append(p.downloaded, request.Name)
		}
	}
	conn := c.dial(grpc.WithStreamInterceptor(func(ctx context.Context, d *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, o ...grpc.CallOption) (grpc.ClientStream, error) {
		stream, err := open(ctx, d, cc, method, o...)
		return spiedStream{stream, sent}, err
	}))
	var patterns []client.Pattern
	for _, text := range p.patterns {
		pattern, err := client.ParsePattern(text)
		c.check(err)
		patterns = append(patterns, pattern)
	}
	chosen, err := conn.Choose(c.t.Context(), id, patterns)
	c.check(err)
	out, err := client.OpenOutput(dir)
	c.check(err)
	defer out.Close()
	collector := client.Collector{Conn: conn, Out: out, Only: chosen, Extent: p.extent}
	p.rows, err = collector.Collect(c.t.Context(), id, p.wait)
	c.check(err)
	c.check(summary.Update(dir, p.rows))
	p.outdated = collector.Outdated
	slices.Sort(p.downloaded)
	if got := strings.Join(slices.Compact(p.downloaded), " "); got != wantFiles {
		c.t.Fatalf("downloaded %q, want %q; the rows are %v", got, wantFiles, p.rows)
	}
	return p
}

// twoResults returns a running cluster, and two finished jobs for the same record a.
func twoResults(t *testing.T) (c *cluster, first, second string) {
	c = newCluster(t, coordinator.Config{})
	c.startCoordinator()
	c.startWorker(nil)
	s := c.submission("a")
	first = c.submit(s)
	s.Options.Seed++
	second = c.submit(s)
	c.await(first, pb.State_STATE_DONE)
	c.await(second, pb.State_STATE_DONE)
	return c, first, second
}

func (c *cluster) text(path ...string) string {
	c.t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	c.check(err)
	return string(data)
}

// wantVisible checks the names in a folder that do not start with a dot.
func (c *cluster) wantVisible(dir, want string) {
	c.t.Helper()
	entries, err := os.ReadDir(dir)
	c.check(err)
	var names []string
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), ".") {
			names = append(names, e.Name())
		}
	}
	if got := strings.Join(names, " "); got != want {
		c.t.Fatalf("%s holds %q, want %q", dir, got, want)
	}
}

// saveLabel logs a label and publishes nothing, as if the process then died.
func saveLabel(dir string) error {
	f, err := result.Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = f.Append("reader", []labellog.Change{{Sample: f.Timeline.Beats[3], Label: 'F'}})
	return err
}

// wantLabelled checks that the label of saveLabel is in the tables and the row, of a result with that seed.
func (c *cluster) wantLabelled(out string, seed uint64) {
	c.t.Helper()
	f, err := result.Open(filepath.Join(out, "a"))
	c.check(err)
	defer f.Close()
	rows, err := summary.Read(out)
	c.check(err)
	if !strings.Contains(c.text(f.Dir, artifact.BeatsFile), ",F,F,expert,") || rows[0]["expert_labels"] != "1" || f.Meta.Options.Seed != seed {
		c.t.Fatalf("the label is not in the result of seed %d: %v, %v", seed, f.Meta.Options, rows)
	}
}

func TestChosenRecordsAreCollectedWithoutWaitingForOthers(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	s := c.submission("a", "b")
	id, out := c.submit(s), t.TempDir()
	execute, _, _ := gate("b", task.Finish)
	c.startWorker(execute)
	c.check(summary.Update(out, []summary.Outcome{{Record: "earlier", Status: summary.Failed}}))
	if rows := c.collectPart(id, out, partial{patterns: []string{"a", "[!b]"}, wait: true}, allOfA).rows; len(rows) != 1 || rows[0].Status != summary.Done {
		t.Errorf("the rows are %v", rows)
	}
	c.wantVisible(out, "a summary.csv")
	if rows, err := summary.Read(out); err != nil || len(rows) != 2 || rows[1]["record"] != "earlier" {
		t.Errorf("summary.csv has %v (%v)", rows, err)
	}

	_, err := c.dial().Cancel(t.Context(), id)
	c.check(err)
	if rows := c.collectPart(id, out, partial{patterns: []string{"b"}, wait: true}, "").rows; len(rows) != 1 || rows[0].Status != summary.Cancelled {
		t.Errorf("the rows are %v", rows)
	}
}

func TestAFolderWithoutTheSignalIsCompletedLater(t *testing.T) {
	c, job, _ := twoResults(t)
	out, noSignal := t.TempDir(), partial{extent: client.NoSignal}
	dir := filepath.Join(out, "a")
	c.collectPart(job, out, noSignal, tablesOfA)
	c.wantVisible(dir, tablesOfA)
	c.collectPart(job, out, noSignal, "")

	const typed = "sample,label\n1,V\n"
	c.write(filepath.Join(dir, artifact.MastersFile), []byte(typed))
	c.collectPart(job, out, partial{}, signalOfA)
	if got := c.text(dir, artifact.MastersFile); got != typed {
		t.Errorf("what was typed into masters.csv became %q", got)
	}
	c.collectPart(job, out, partial{}, "")
	c.collectPart(job, out, noSignal, "")

	// Mending a table does not cost the signal.
	c.check(os.Remove(filepath.Join(dir, artifact.MastersFile)))
	c.collectPart(job, out, noSignal, tablesOfA)
	c.wantVisible(dir, allOfA)
	c.check(saveLabel(dir))
}

func TestNewTablesDoNotLieBesideAnOldSignal(t *testing.T) {
	c, first, second := twoResults(t)
	out := t.TempDir()
	c.collectPart(first, out, partial{}, allOfA)
	c.collectPart(second, out, partial{extent: client.NoSignal}, tablesOfA)
	c.wantVisible(filepath.Join(out, "a"), tablesOfA)
	c.collectPart(first, out, partial{}, allOfA)
}

func TestLabelsBringTheSignalWithThem(t *testing.T) {
	c, first, second := twoResults(t)
	seed, noSignal := c.submission("a").Options.Seed, partial{extent: client.NoSignal}
	out := t.TempDir()
	c.collectPart(first, out, partial{}, allOfA)
	c.check(saveLabel(filepath.Join(out, "a")))
	c.collectPart(second, out, noSignal, allOfA)
	c.wantLabelled(out, seed+1)
	c.collectPart(second, out, noSignal, "")

	// A log comes back from a backup, into a folder without the signal.
	for job, seed := range map[string]uint64{first: seed, second: seed + 1} {
		restored := t.TempDir()
		c.collectPart(first, restored, noSignal, tablesOfA)
		c.write(filepath.Join(restored, "a", labellog.File), []byte(c.text(out, "a", labellog.File)))
		c.collectPart(job, restored, noSignal, allOfA)
		c.wantLabelled(restored, seed)
	}

	// The first label is given while the tables are on their way.
	out = t.TempDir()
	c.collectPart(first, out, partial{}, allOfA)
	label := sync.OnceValue(func() error { return saveLabel(filepath.Join(out, "a")) })
	noSignal.asked = func(string) { _ = label() } // its error is checked below
	c.collectPart(second, out, noSignal, allOfA)
	c.check(label())
	c.wantLabelled(out, seed+1)
}

func TestTheSummaryAloneIsThatOfAFullCollect(t *testing.T) {
	c := newCluster(t, coordinator.Config{})
	c.startCoordinator()
	c.startWorker(nil)
	job, records := c.await(c.submit(c.submission("a", "b", "c", "d")), pb.State_STATE_DONE)
	manifest := func(r int) *pb.ResultFile {
		return records[r].Files[slices.IndexFunc(records[r].Files, func(f *pb.ResultFile) bool { return f.Name == stored.ManifestFile })]
	}
	c.write(c.config.Store.Path(store.ResultKey(job.Folder, 2, manifest(2))), make([]byte, manifest(2).Size))
	c.check(c.config.Store.Delete(t.Context(), store.ResultKey(job.Folder, 3, manifest(3))))

	// No row is answered until all have been asked for.
	var all sync.WaitGroup
	all.Add(len(records))
	out, full := t.TempDir(), t.TempDir()
	rows := c.collectPart(job.Id, out, partial{extent: client.SummaryOnly, asked: func(string) { all.Done(); all.Wait() }}, stored.ManifestFile).rows
	c.wantVisible(out, artifact.SummaryFile)
	for _, damaged := range rows[2:] {
		if damaged.Status != summary.Failed || !strings.Contains(damaged.Cause, "submit --fresh") {
			t.Errorf("a damaged record has the row %v", damaged)
		}
	}
	c.check(summary.Update(full, c.collect(job.Id, full, false, 2, summary.Done, summary.Done, summary.Failed, summary.Failed)))
	want := c.text(full, artifact.SummaryFile)
	if got := c.text(out, artifact.SummaryFile); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	c.collectPart(job.Id, out, partial{patterns: []string{"a"}}, allOfA)
	c.collectPart(job.Id, out, partial{patterns: []string{"a"}, extent: client.SummaryOnly}, "")
	if got := c.text(out, artifact.SummaryFile); got != want {
		t.Errorf("after one record was fetched, got\n%s\nwant\n%s", got, want)
	}
}

func TestTheSummaryAloneKeepsALabelledRow(t *testing.T) {
	c, first, second := twoResults(t)
	seed, rowOnly := c.submission("a").Options.Seed, partial{extent: client.SummaryOnly}
	out := t.TempDir()
	c.collectPart(first, out, partial{}, allOfA)
	c.check(saveLabel(filepath.Join(out, "a")))
	for i, job := range []string{first, second} {
		if outdated := c.collectPart(job, out, rowOnly, "").outdated; len(outdated) != i {
			t.Errorf("after job %d, %q are outdated", i, outdated)
		}
		c.wantLabelled(out, seed)
	}

	// The first label is given while the row is on its way.
	out = t.TempDir()
	dir := filepath.Join(out, "a")
	c.collectPart(first, out, partial{}, allOfA)
	rowOnly.asked = func(string) {
		if err := errors.Join(saveLabel(dir), result.CatchUp(dir)); err != nil {
			t.Error(err)
		}
	}
	c.collectPart(second, out, rowOnly, stored.ManifestFile)
	c.wantLabelled(out, seed)
}
