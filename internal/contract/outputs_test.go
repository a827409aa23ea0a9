package contract

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// TestContractOutputs watches the programs from outside. The records in
// api/json add what one run cannot show, such as fields that may be absent.
func TestContractOutputs(t *testing.T) {
	code := sources(t, false)
	u := newUser(t)
	// The archive has a record that fails, and a synthetic one with a pause.
	spec := synth.Typical(1, 400)
	spec.Beats = slices.DeleteFunc(spec.Beats, func(b ecg.Beat) bool { return b.Sample > 50_000 && b.Sample < 51_000 })
	u.must(spec.Write(u.path("archive"), "good"))
	u.write("archive/bad.edf", "0       cut short")

	u.analyse()
	u.useTools()
	u.review()
	u.useCluster()

	// The run above must reach whatever the code offers.
	for _, route := range regexp.MustCompile(`"((?:GET|POST|PUT|PATCH|DELETE) /[^" ]*)"`).FindAllStringSubmatch(code, -1) {
		if !strings.Contains(u.http.String(), " "+strings.TrimSuffix(route[1], "{$}")+": ") {
			t.Errorf("the route %s is not recorded: call it in this test", route[1])
		}
	}
	for name := range Parse(read(t, filepath.Join(Root(t), "api", "flags.txt"))) {
		if command, ok := strings.CutSuffix(name, " --json"); ok && u.json[command] == "" {
			t.Errorf("the output of %s is not recorded: run it in this test", name)
		}
	}
	if t.Failed() {
		return
	}
	t.Run("columns", func(t *testing.T) { Check(t, "columns.txt", u.columns) })
	t.Run("JSON", func(t *testing.T) { Check(t, "json/seen.txt", u.json) })
	t.Run("HTTP", func(t *testing.T) { Check(t, "http.txt", u.http) })
}

// runJSON notes the output of a keybeat command with --json.
func (u *user) runJSON(code int, line string) {
	u.Helper()
	out := u.run(code, "keybeat "+line+" --json")
	u.noteJSON("keybeat "+strings.Fields(line)[0], out)
}

// noteFolder notes the tables and JSON files of a folder of results.
func (u *user) noteFolder(dir string) {
	for _, pattern := range []string{"*.*", "good/*.*"} {
		files, err := filepath.Glob(filepath.Join(u.path(dir), pattern))
		u.must(err)
		for _, file := range files {
			switch filepath.Ext(file) {
			case ".csv":
				u.noteTable(filepath.Base(file), read(u.T, file))
			case ".json", ".jsonl":
				u.noteJSON(filepath.Base(file), read(u.T, file))
			}
		}
	}
}

func (u *user) analyse() {
	u.run(1, "keybeat run archive --out results")
	round := u.run(0, "keybeat next results/good")
	u.noteTable("keybeat next", round)
	sample, _, _ := strings.Cut(strings.Split(round, "\n")[1], ",")
	u.write("labels.csv", "sample,label\n"+sample+",N\n")
	u.run(0, "keybeat label results/good labels.csv")
	u.write("edits.csv", "action,start_s,end_s,value\nrelabel,10,20,N>L\nmark,100,140,af\nnote,1,2,text\n")
	u.run(0, "keybeat edit results/good edits.csv")
	u.run(0, "keybeat sign results/good --reviewer lab --conclusion text --force")
	u.noteFolder("results")
	u.run(0, "keybeat run archive/good --out kiranyaz --method kiranyaz --runs 2")
	u.noteFolder("kiranyaz")
}

func (u *user) useTools() {
	u.runJSON(1, "info archive")
	u.runJSON(1, "evaluate archive --budget 5")
	for _, method := range []string{"adaptive", "delgado", "kiranyaz"} {
		table := u.run(0, "keybeat features archive/good --method "+method)
		u.noteTable("keybeat features --method "+method, table)
		u.write("features.csv", table)
	}
	u.noteTable("keybeat sweep", u.run(0, "keybeat sweep features.csv --runs 2"))
	for _, kind := range []string{"auto", "chazal", "knn"} {
		u.run(0, fmt.Sprintf("keybeat train archive/good --suggest %s --credit synthetic --out %[1]s.json", kind))
		u.noteJSON(map[string]string{"auto": "auto model of version 2", "chazal": "chazal model", "knn": "knn model"}[kind], read(u.T, u.path(kind+".json")))
	}
	// The fields of a stored file are promised by its format version. Only Go programs still write this one.
	first, err := classify.DefaultAuto().Encode()
	u.must(err)
	u.noteJSON("auto model", string(first))
}

func (u *user) useCluster() {
	u.must(os.Mkdir(u.path("store"), 0o777))
	store := "--store=file:///" + strings.TrimPrefix(filepath.ToSlash(u.path("store")), "/")
	const probes = `msg="serving probes" address=(\S+)`
	coordinator := u.start(u.command("coordinator --listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --data state --attempts 1", store),
		probes, `msg=listening address=(\S+)`)
	at := " --coordinator " + coordinator[1]

	u.runJSON(0, "submit archive"+at)
	job := strings.TrimSpace(u.run(0, "keybeat submit archive"+at)) + at
	u.runJSON(0, "cancel "+job)
	u.runJSON(0, "retry "+job)
	worker := u.start(u.command("worker --http-listen 127.0.0.1:0 --workers 1 --scratch ."+at, store), probes)
	u.run(1, "keybeat status --watch "+job) // what it prints meanwhile depends on timing
	u.runJSON(1, "status --watch "+job)
	u.runJSON(0, "jobs"+at)
	u.runJSON(0, "workers"+at)
	u.runJSON(1, "collect --out collected "+job)
	u.noteFolder("collected")
	u.probe("coordinator", coordinator[0])
	u.probe("worker", worker[0])
	u.runJSON(0, "delete "+job)
}
