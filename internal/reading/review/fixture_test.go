package review_test

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/csv"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/keybeat/keybeat/internal/cli"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/review"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
)

// asProgram makes the test binary the keybeat command, for a server to kill.
const asProgram = "REVIEW_TEST_AS_KEYBEAT"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		program.Main(cli.New())
	}
	os.Exit(m.Run())
}

// keybeat runs a command, and returns its exit code and all that it printed.
func keybeat(t testing.TB, stdin string, args ...string) (int, string) {
	var output strings.Builder
	root := cli.New()
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&output)
	root.SetErr(&output)
	return program.Run(t.Context(), root, args), output.String()
}

func run(t testing.TB, record, out string, flags ...string) string {
	t.Helper()
	if code, output := keybeat(t, "", append([]string{"run", record, "--out", out}, flags...)...); code != 0 {
		t.Fatal(output)
	}
	return out
}

var patient = synth.Typical(1, 240)

// synthetic puts the result of a synthetic record called "r" in out.
func synthetic(t testing.TB, spec synth.Spec, out string, flags ...string) string {
	t.Helper()
	archive := t.TempDir()
	rt.Must(0, spec.Write(archive, "r"))
	return run(t, archive, out, append([]string{"--runs", "3"}, flags...)...)
}

// serve returns the page's address, and a function that stops the server as Ctrl-C does.
func serve(t testing.TB, dir string) (address string, stop func() error) {
	t.Helper()
	s, stop := start(t, dir)
	return s.URL(), stop
}

func start(t testing.TB, dir string) (s *review.Server, stop func() error) {
	t.Helper()
	s = rt.Must(review.Listen(review.Config{Dir: dir, Listen: "127.0.0.1:0", Token: rand.Text(), Reviewer: "lab", Warn: func(err error) { t.Log(err) }}))
	ctx, cancel := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- s.Serve(ctx) }()
	stop = sync.OnceValue(func() error {
		cancel()
		return <-served
	})
	t.Cleanup(func() {
		if err := stop(); err != nil {
			t.Error(err)
		}
	})
	return s, stop
}

// serveAsProcess returns the page's address, and a function that kills the server.
func serveAsProcess(t testing.TB, dir, reviewer string) (address string, kill func()) {
	server := exec.CommandContext(t.Context(), os.Args[0], "review", dir, "--listen", "127.0.0.1:0", "--reviewer", reviewer)
	server.Env = append(os.Environ(), asProgram+"=1")
	stdout := rt.Must(server.StdoutPipe())
	rt.Must(0, server.Start())
	return strings.TrimSpace(rt.Must(bufio.NewReader(stdout).ReadString('\n'))), func() {
		rt.Must(0, server.Process.Kill())
		_ = server.Wait() // it reports the kill
	}
}

// table returns the rows of a CSV file, less the header.
func table(path ...string) [][]string {
	return rt.Must(csv.NewReader(strings.NewReader(text(path...))).ReadAll())[1:]
}

// route returns the address of a route, such as "/api/strip?start=0", for record r.
func route(address, pathAndQuery string) string {
	page, path := rt.Must(url.Parse(address)), rt.Must(url.Parse(pathAndQuery))
	page.Path, page.RawQuery = path.Path, path.RawQuery+"&record=r&"+page.RawQuery
	return page.String()
}

func send(req *http.Request) (status int, body string, header http.Header) {
	response, err := http.DefaultClient.Do(req)
	rt.Must(0, err)
	defer response.Body.Close()
	return response.StatusCode, string(rt.Must(io.ReadAll(response.Body))), response.Header
}

func get[T any](t testing.TB, address, pathAndQuery string) (answer T) {
	t.Helper()
	status, body, _ := send(rt.Must(http.NewRequest(http.MethodGet, route(address, pathAndQuery), nil)))
	if status != http.StatusOK {
		t.Fatalf("%s: %d %s", pathAndQuery, status, body)
	}
	rt.Must(0, json.Unmarshal([]byte(body), &answer))
	return answer
}

func recordingOf(t testing.TB, address string) string {
	return get[struct{ Recording string }](t, address, "/api/record").Recording
}

func post(address, recording, body string) (int, string) {
	status, answer, _ := send(rt.Must(http.NewRequest(http.MethodPost, route(address, "/api/labels?recording="+recording), strings.NewReader(body))))
	return status, answer
}

func label(t testing.TB, address string, sample int64, symbol string) {
	t.Helper()
	if status, answer := post(address, recordingOf(t, address), `[{"sample":`+strconv.FormatInt(sample, 10)+`,"label":"`+symbol+`"}]`); status != http.StatusOK {
		t.Errorf("%d %s", status, answer)
	}
}

// published returns the expert's labels in a record's beats.csv, by sample.
func published(dir string) map[int64]string {
	given := map[int64]string{}
	for _, row := range table(dir, artifact.BeatsFile) {
		if row[4] == reading.Expert {
			given[rt.Must(strconv.ParseInt(row[0], 10, 64))] = row[3]
		}
	}
	return given
}

func text(path ...string) string { return string(rt.Must(os.ReadFile(filepath.Join(path...)))) }

// patience is only ever used up by a failing test.
const patience = 2 * time.Minute

// eventually waits for what happens in the background, and gives no signal.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
