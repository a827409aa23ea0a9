//go:build unix

package test

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
)

// An s3Proxy stands between some programs and the S3 server. It notes their
// requests, and lets a test answer or delay them.
type s3Proxy struct {
	address string

	mu       sync.Mutex
	requests []string
	rule     func(*http.Request) (status int)
}

func (s s3Server) proxy(t testing.TB) *s3Proxy {
	p := &s3Proxy{}
	// The Host header stays as it was signed.
	forward := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.address})
	forward.Transport, forward.ErrorLog = &http.Transport{MaxIdleConnsPerHost: 256, DisableCompression: true}, log.New(io.Discard, "", 0)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.mu.Lock()
		p.requests = append(p.requests, r.Method+" "+r.URL.Path)
		rule, status := p.rule, 0
		p.mu.Unlock()
		if rule != nil {
			status = rule(r)
		}
		if status == 0 {
			forward.ServeHTTP(w, r)
			return
		}
		_, _ = io.Copy(io.Discard, r.Body) // or the caller may see a broken pipe instead
		w.WriteHeader(status)
		code := map[int]string{http.StatusForbidden: "AccessDenied", http.StatusInsufficientStorage: "StorageFull", http.StatusNotImplemented: "NotImplemented"}[status]
		fmt.Fprintf(w, "<Error><Code>%s</Code><Message>refused by the test</Message></Error>", code)
	}))
	t.Cleanup(server.Close)
	p.address = server.Listener.Addr().String()
	return p
}

func (p *s3Proxy) url(prefix string) string { return "s3://keybeat/" + prefix + s3Settings(p.address) }

// set has rule see each request first. It returns the status of a refusal, or 0.
func (p *s3Proxy) set(rule func(*http.Request) (status int)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.rule = rule
}

// refuse answers the requests with that method whose path holds one of the texts.
func (p *s3Proxy) refuse(status int, method string, texts ...string) {
	p.set(func(r *http.Request) int {
		if r.Method == method && slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(r.URL.Path, text) }) {
			return status
		}
		return 0
	})
}

// take returns the requests since it was last called, as "GET /keybeat/key".
func (p *s3Proxy) take() (requests []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	requests, p.requests = p.requests, nil
	return requests
}

// useTestKeys gives this process the test server's keys, and nothing of the user's own settings.
func useTestKeys(t testing.TB) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for _, variable := range append([]string{"AWS_EC2_METADATA_DISABLED=true", "AWS_CONFIG_FILE=" + os.DevNull}, s3Keys...) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
}
