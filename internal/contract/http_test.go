package contract

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
)

// call notes the media type of a reply under the name given, and returns its body.
func (u *user) call(name, method, address, body string) string {
	u.Helper()
	request, err := http.NewRequestWithContext(u.Context(), method, address, strings.NewReader(body))
	u.must(err)
	response, err := http.DefaultClient.Do(request)
	u.must(err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	u.must(err)
	if response.StatusCode != http.StatusOK {
		u.Fatalf("%s gives %s: %s", name, response.Status, reply)
	}
	media, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	if u.note(u.http, name, media); media == "application/json" {
		u.noteJSON(name, string(reply))
	}
	return string(reply)
}

func (u *user) review() {
	page, err := url.Parse(u.start(u.command("keybeat review results --listen 127.0.0.1:0"), `^(http://\S+)`)[0])
	u.must(err)
	call := func(route, query, body string) string {
		u.Helper()
		method, path, _ := strings.Cut(strings.Replace(route, "{file}", "types.js", 1), " ")
		return u.call("review "+route, method, fmt.Sprintf("http://%s%s?%s&record=good&%s", page.Host, path, page.RawQuery, query), body)
	}
	for _, route := range []string{"GET /", "GET /web/{file}", "GET /report", "GET /api/worklist", "GET /api/overview", "GET /api/families", "GET /api/checklist", "GET /api/signing"} {
		call(route, "", "")
	}
	var record struct {
		Recording string
		State     struct{ Revision int }
	}
	var cards []struct{ Sample json.Number }
	u.must(json.Unmarshal([]byte(call("GET /api/record", "", "")), &record))
	u.must(json.Unmarshal([]byte(call("GET /api/questions", "n=1", "")), &cards))
	if len(cards) == 0 {
		u.Fatal("GET /api/questions gives no card")
	}
	sample := cards[0].Sample.String()
	call("GET /api/cluster", "sample="+sample, "")
	call("GET /api/beats", "lead=0&samples="+sample, "")
	call("GET /api/disclosure", "start=0&length=7500&rows=10&columns=100&lead=0", "")

	// A server ignores a parameter that it does not know, so each must show in the reply.
	for _, c := range []struct{ route, query, option string }{
		{"GET /api/state", "", fmt.Sprint("known=", record.State.Revision)},
		{"GET /api/questions", "n=1", "open=" + sample},
		{"GET /api/strip", "start=0&end=500", "raw=true"},
		{"GET /api/find", "from=5000", "back=true"},
		{"GET /api/find", "from=5000", "classes=X"},
		{"GET /api/members", "sort=time", "class=V"},
		{"GET /api/members", "sort=doubt", "family=2"},
	} {
		if call(c.route, c.query, "") != call(c.route, c.query+"&"+c.option, "") {
			parameter, _, _ := strings.Cut(c.option, "=")
			u.http["review "+c.route+" ?"+parameter] = "optional parameter"
		}
	}
	call("POST /api/labels", "recording="+record.Recording, `[{"sample":`+sample+`,"label":"V"}]`)
	call("POST /api/edits", "recording="+record.Recording, `{"id":"1","edits":[{"action":"relabel","start":10,"end":20,"value":"V"}]}`)
	call("POST /api/signature", "recording="+record.Recording, `{"who":"lab","force":true}`)
}

// probe notes a daemon's routes, and its own metrics with their labels.
func (u *user) probe(daemon, address string) {
	var metrics string
	for _, path := range []string{"/livez", "/readyz", "/metrics"} {
		metrics = u.call(daemon+" GET "+path, "GET", "http://"+address+path, "")
	}
	for _, m := range regexp.MustCompile(`(?m)^# TYPE (keybeat_\w+) (\w+)\n\w+(\{.*\})?`).FindAllStringSubmatch(metrics, -1) {
		labels := regexp.MustCompile(`="[^"]*"`).ReplaceAllString(m[3], "")
		u.http[daemon+" metric "+m[1]] = m[2] + " " + cmp.Or(labels, "{}")
	}
}
