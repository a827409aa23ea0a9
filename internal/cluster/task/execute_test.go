package task

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/internal/study/inmemory"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

// memory holds one record's objects, as seen by one shard.
type memory struct {
	all      map[string][]byte
	prefix   string
	writeErr error
}

// memoryLock guards every memory, since a task may use several objects at once.
var memoryLock sync.Mutex

func (m memory) Open(_ context.Context, stage Stage, shard int, name string, offset, length int64) (io.ReadCloser, error) {
	memoryLock.Lock()
	defer memoryLock.Unlock()
	data, ok := m.all[fmt.Sprint(stage, shard, "/", name)]
	if !ok {
		return nil, fs.ErrNotExist
	}
	if data = data[offset:]; length >= 0 {
		data = data[:length]
	}
	return io.NopCloser(bytes.NewReader(data)), nil
}

func (m memory) Create(_ context.Context, name string) (io.WriteCloser, error) {
	m.prefix += name
	return m, nil
}

func (m memory) Write(p []byte) (int, error) {
	memoryLock.Lock()
	defer memoryLock.Unlock()
	m.all[m.prefix] = append(m.all[m.prefix], p...)
	return len(p), m.writeErr
}

func (memory) Close() error { return nil }

// runRecord returns beats.csv and masters.csv.
func runRecord(t *testing.T, task Task) (beats, masters string) {
	t.Helper()
	files := resultOf(t, task)
	return string(files["beats.csv"]), string(files["masters.csv"])
}

// untilFinish runs every shard before the last in turn. It returns that one, and its objects.
func untilFinish(t *testing.T, task Task) (Task, memory) {
	t.Helper()
	all := map[string][]byte{}
	run := func(stage Stage, shards int) (p Plan) {
		for shard := range shards {
			task.Stage, task.Shard = stage, shard
			var err error
			if p, err = Execute(t.Context(), task, memory{all: all, prefix: fmt.Sprint(stage, shard, "/")}); err != nil {
				t.Fatalf("%s %d: %v", stage, shard, err)
			}
		}
		return p
	}
	task.Plan = run(Prepare, 1)
	run(Sweep, task.Plan.Sweep)
	run(Masters, task.Plan.Masters)
	task.Stage, task.Shard = Finish, 0
	return task, memory{all: all, prefix: fmt.Sprint(Finish, 0, "/")}
}

// resultOf returns the files of the result.
func resultOf(t *testing.T, task Task) map[string][]byte {
	t.Helper()
	finish, objects := untilFinish(t, task)
	if _, err := Execute(t.Context(), finish, objects); err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{}
	for key, content := range objects.all {
		if _, name, ok := strings.Cut(key, ResultPrefix); ok {
			files[name] = content
		}
	}
	return files
}

func synthetic(t *testing.T, spec synth.Spec, method string) (Task, string) {
	t.Helper()
	dir := t.TempDir()
	if err := spec.Write(dir, "r"); err != nil {
		t.Fatal(err)
	}
	options := pipeline.Defaults()
	options.Method = method
	return Task{Stage: Prepare, Record: "r", Options: options, Input: os.DirFS(dir), Path: "r.hea"}, dir
}

func samples(table string) (cells []string) {
	for line := range strings.Lines(table) {
		cells = append(cells, strings.Split(line, ",")[0])
	}
	return cells[1:]
}

var methods = []string{pipeline.Adaptive, pipeline.Kiranyaz, pipeline.Delgado}

func TestShardsGiveWhatOneGoroutineGives(t *testing.T) {
	spec := synth.Typical(3, 800)
	for _, method := range methods {
		t.Run(method, func(t *testing.T) {
			task, _ := synthetic(t, spec, method)
			beats, masters := runRecord(t, task)
			if rows := len(samples(beats)); rows != len(spec.Beats) {
				t.Errorf("%d rows for %d beats", rows, len(spec.Beats))
			}
			task.Sizing = Sizing{Frames: 1, Cores: 3}
			if b, m := runRecord(t, task); b != beats || m != masters {
				t.Error("finer shards give other tables")
			}

			signal, err := recording.Open(task.Input, task.Path, recording.Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer signal.Close()
			r, err := inmemory.Analyse(t.Context(), signal, spec.Timeline(), task.Options, nil)
			if err != nil {
				t.Fatal(err)
			}
			var want []string
			for _, m := range r.Masters {
				want = append(want, strconv.FormatInt(r.Timeline.Beats[m], 10))
			}
			if got := samples(masters); !slices.Equal(got, want) || len(got) > task.Options.Budget {
				t.Errorf("masters are %v; Analyse gives %v", got, want)
			}
		})
	}
}

// Finish reads only the points, and a folder that is opened has the whole vectors.
func TestFinishWritesWhatTheFolderGivesAgain(t *testing.T) {
	for _, method := range pipeline.MethodNames() {
		for _, suggest := range []string{pipeline.Defaults().Suggest, pipeline.None} {
			task, _ := synthetic(t, synth.Typical(7, 300), method)
			task.Options.Suggest, task.Options.Runs = suggest, 3
			files, dir := resultOf(t, task), t.TempDir()
			for name, content := range files {
				rt.Must(0, os.WriteFile(filepath.Join(dir, name), content, 0o666))
			}
			folder := rt.Must(result.Open(dir))
			rt.Must(0, errors.Join(folder.Publish(), folder.Close()))
			for name, content := range files {
				if !bytes.Equal(rt.Must(os.ReadFile(filepath.Join(dir, name))), content) {
					t.Errorf("%s with the suggestions of %s: %s differs", method, suggest, name)
				}
			}
		}
	}
}

func TestFinishNoticesThatTheVectorsAreLost(t *testing.T) {
	task, _ := synthetic(t, synth.Rhythm{Seconds: 30, PerMinute: 70}.Spec(1, 250), pipeline.Adaptive)
	finish, objects := untilFinish(t, task)
	delete(objects.all, fmt.Sprint(Prepare, 0, "/", vectorsObject))
	if _, err := Execute(t.Context(), finish, objects); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestReferenceLabelsDoNotReachTheResult(t *testing.T) {
	spec := synth.Typical(4, 200)
	task, dir := synthetic(t, spec, pipeline.Adaptive)
	beats, masters := runRecord(t, task)

	for i := range spec.Beats {
		spec.Beats[i].Label = 'Q'
	}
	_, scrambled := synthetic(t, spec, pipeline.Adaptive)
	if err := os.Rename(filepath.Join(scrambled, "r.atr"), filepath.Join(dir, "r.atr")); err != nil {
		t.Fatal(err)
	}
	if b, m := runRecord(t, task); b != beats || m != masters {
		t.Error("the tables depend on the labels in the annotation file")
	}
}

func TestTinyRecordsAndBudgets(t *testing.T) {
	for _, method := range methods {
		for _, c := range []struct {
			seconds float64
			budget  int
		}{{1.2, 50}, {2, 50}, {5, 50}, {60, 1}, {60, 2}} {
			spec := synth.Typical(5, c.seconds)
			task, _ := synthetic(t, spec, method)
			task.Options.Budget, task.Sizing.Cores = c.budget, 4
			beats, masters := runRecord(t, task)
			rows, asked := len(samples(beats)), len(samples(masters))
			if rows != len(spec.Beats) || asked < 1 || asked > c.budget {
				t.Errorf("%s, %+v: %d rows for %d beats, %d masters", method, c, rows, len(spec.Beats), asked)
			}
		}
	}
}

func TestOnlyTheInputsFaultIsBadInput(t *testing.T) {
	task, dir := synthetic(t, synth.Typical(6, 60), pipeline.Kiranyaz)
	outage := errors.New("the store is down")
	if _, err := Execute(t.Context(), task, memory{all: map[string][]byte{}, writeErr: outage}); !errors.Is(err, outage) || IsBadInput(err) {
		t.Errorf("a failing store gives %v, bad input: %t", err, IsBadInput(err))
	}

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Execute(cancelled, task, memory{all: map[string][]byte{}}); !errors.Is(err, context.Canceled) || IsBadInput(err) {
		t.Errorf("cancelling gives %v, bad input: %t", err, IsBadInput(err))
	}

	if err := os.Remove(filepath.Join(dir, "r.dat")); err != nil {
		t.Fatal(err)
	}
	if _, err := Execute(t.Context(), task, memory{all: map[string][]byte{}}); !IsBadInput(err) || !strings.Contains(err.Error(), "r.dat") {
		t.Errorf("a missing signal file gives %v, bad input: %t", err, IsBadInput(err))
	}
}

func TestPlansCoverEveryFrame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		frames := rapid.IntRange(1, 12000).Draw(t, "frames")
		o := pipeline.Defaults()
		o.Method, o.Budget = pipeline.Kiranyaz, rapid.IntRange(1, 1000).Draw(t, "budget")
		sizing := Sizing{Frames: rapid.IntRange(0, 50).Draw(t, "size"), Cores: rapid.IntRange(0, 200).Draw(t, "cores")}
		p, next := plan(frames, o, sizing), 0
		for shard := range p.Sweep {
			start, end := sizing.frames(frames, shard, p.Sweep)
			if start != next || end <= start {
				t.Fatalf("shard %d of %d has frames %d to %d", shard, p.Sweep, start, end)
			}
			next = end
		}
		if next != frames || p.Masters < 1 {
			t.Fatalf("%+v covers %d of %d frames", p, next, frames)
		}
	})
}

func TestTheLastShardsOfAFewCoresAreSmall(t *testing.T) {
	const frames, shards = 365, 12
	if start, end := (Sizing{Cores: 2}).frames(frames, shards-1, shards); end-start > frames/shards/4 {
		t.Errorf("two cores end with a shard of %d frames", end-start)
	}
	if start, end := (Sizing{Cores: shards}).frames(frames, 0, shards); end-start > frames/shards+1 {
		t.Errorf("with a core for each shard, the first has %d frames", end-start)
	}
}
