//go:build linux && kubernetes

package test

import (
	"bytes"
	"context"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/keybeat/keybeat/internal/cluster/client"
	"github.com/keybeat/keybeat/internal/cluster/security"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// publicName is the --host of docs/kubernetes.md. It is only compared with the certificate.
const publicName = "ecg.example.org"

// A pacedJob is a job at a site, as its submitter sees it.
type pacedJob struct {
	operator
	archive archive
	pacer   *pacer
	id      string
	// credentials is the submitter's own copy of its files.
	credentials string
	env         []string
	conn        *client.Conn
}

// submitPaced submits the archive at url, whose files are in folder. There are
// no workers meanwhile, since the pacer must wait until the coordinator has seen the files.
func (o operator) submitPaced(a archive, url, folder string) *pacedJob {
	j := &pacedJob{operator: o, archive: a}
	j.takeCredentials()
	j.stopWorkers()
	j.id = submit(o.T, j.env, url)
	j.pacer = startPacer(o.T, folder, a.records)
	j.kubectl("scale deployment/worker --replicas=1")
	j.advance()
	j.say("the job is under way")
	return j
}

// takeCredentials connects through the Service, with the site's present files.
func (j *pacedJob) takeCredentials() {
	addresses := []string{j.kubectl("get service coordinator --output=jsonpath={.spec.clusterIP}") + ":7070"}
	j.credentials = handOut(j.T, j.secrets())
	j.env = append(submitterEnv(j.credentials, addresses[0]), "KEYBEAT_TLS_SERVER_NAME="+publicName)
	submitter := security.Client{
		TLSFiles: security.TLSFiles{CA: j.credentials + "/ca.crt"}, ServerName: publicName, Token: security.Secret{File: j.credentials + "/submitter.token"},
	}
	options, err := submitter.Options(addresses)
	check(j, err)
	conn := client.Dial(client.Config{Addresses: addresses, Options: options})
	j.Cleanup(func() { _ = conn.Close() }) // nothing is under way
	j.conn = conn
}

// query waits for the leader's answer.
func query[T any](j *pacedJob, question func(*client.Conn, context.Context) (T, error)) T {
	j.Helper()
	ctx, cancel := context.WithTimeout(j.Context(), patience)
	defer cancel()
	answer, err := question(j.conn, ctx)
	check(j, err)
	return answer
}

// underWay returns the job, which must have work left and no failure.
func (j *pacedJob) underWay() *pb.Job {
	j.Helper()
	job := query(j, func(c *client.Conn, ctx context.Context) (*pb.Job, error) { return c.Job(ctx, j.id) })
	if job.State != pb.State_STATE_RUNNING || job.Records.Failed > 0 {
		j.Fatalf("the job should be running, and is %v", job)
	}
	return job
}

// advance waits for two more records, so that one at least was begun after the call.
func (j *pacedJob) advance() {
	j.Helper()
	goal := j.underWay().Records.Done + 2
	await(j, "the job to go on", func() error {
		done := j.underWay().Records.Done
		return unless(done >= goal, "%d records are done, not %d", done, goal)
	})
}

// step does something within the job, which must then go on. It returns the
// longest time meanwhile in which no record started.
func (j *pacedJob) step(name string, do func()) (pause time.Duration) {
	j.Helper()
	before := j.underWay().Records.Done
	j.pacer.lap()
	do()
	j.advance()
	pause = j.pacer.lap()
	j.say("%s: records done %d to %d of %d, longest pause %.0f s", name, before, j.underWay().Records.Done, len(j.archive.records), pause.Seconds())
	return pause
}

// finish lets the job end, and expects every file of 'keybeat run' and no other.
func (j *pacedJob) finish() {
	j.Helper()
	j.pacer.admitAll()
	out := filepath.Join(j.TempDir(), "collected")
	run(j, j.env, "keybeat", "collect", j.id, "--wait", "--out", out)
	j.archive.compare(j.T, out)
	want, got := j.resultFiles(j.archive.results), j.resultFiles(out)
	if len(got) != len(want) {
		j.Errorf("the files are %q, and not %q", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
	for name, content := range want {
		if other, ok := got[name]; !ok || !bytes.Equal(other, content) {
			j.Fatalf("%s is not that of 'keybeat run'", name)
		}
	}
	j.say("%d result files are those of 'keybeat run'", len(want))
}

// stageTimes is the one part of a result that differs between two runs.
var stageTimes = regexp.MustCompile(`"stage_seconds":\s*\{[^}]*\}`)

// resultFiles leaves out those times, and hidden files, which are locks and a command's own notes.
func (j *pacedJob) resultFiles(dir string) map[string][]byte {
	files := map[string][]byte{}
	check(j, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.Contains("/"+name, "/.") {
			files[name], err = os.ReadFile(filepath.Join(dir, name))
		}
		if filepath.Base(name) == "result.json" {
			files[name] = stageTimes.ReplaceAll(files[name], nil)
		}
		return err
	}))
	return files
}
