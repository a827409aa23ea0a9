// Package review serves the page on which a reader labels, corrects and signs a record. The page is
// in web/: plain ES modules, embedded, with no build step.
//
// A change is answered as saved once it is in the folder's log. Spreading it and
// rewriting the artifacts take longer, and follow in the background. The routes
// under /api serve the page, and stay compatible as the folder api records them.
package review

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"
)

//go:embed web
var web embed.FS

// Config says what a Server serves, and to whom.
type Config struct {
	// Dir holds the results of many records, or is the folder of one.
	Dir string
	// Listen is a host and a port; port 0 takes a free one.
	Listen string
	// Token is the secret that every request for data must carry.
	Token string
	// Reviewer is logged with each label.
	Reviewer string
	// Warn is told of failures in the background, from any goroutine.
	Warn func(error)
}

// A Server is listening, and answers once Serve is called.
type Server struct {
	config   Config
	listener net.Listener
	// host is the name in config.Listen, and exposed whether other machines can connect.
	host    string
	exposed bool
	records *recordCache
}

// Listen checks that the folder holds results, and binds the address.
func Listen(c Config) (*Server, error) {
	if c.Token == "" {
		return nil, errors.New("review: the token is empty")
	}
	records, err := newRecordCache(c.Dir, c.Warn)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return nil, fmt.Errorf("%w: choose another address with --listen, such as 127.0.0.1:0 for any free port", err)
	}
	host, _, _ := net.SplitHostPort(c.Listen) // Listen has parsed it
	return &Server{config: c, listener: listener, host: host, exposed: !listener.Addr().(*net.TCPAddr).IP.IsLoopback(), records: records}, nil
}

// Exposed reports whether other machines can connect.
func (s *Server) Exposed() bool { return s.exposed }

// URL returns the address of the page, with the token.
func (s *Server) URL() string {
	host := s.host
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	_, port, _ := net.SplitHostPort(s.listener.Addr().String())
	return "http://" + net.JoinHostPort(host, port) + "/?token=" + url.QueryEscape(s.config.Token)
}

// Serve answers until ctx is done. It then finishes the requests under way and
// rewrites the artifacts that lack a label.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{Handler: s.guard(s.routes()), ReadHeaderTimeout: 10 * time.Second}
	ctx, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.records.catchUp(ctx)
		<-ctx.Done()
		// A browser's idle, pre-opened connections would hold Shutdown for seconds.
		// The cache waits for the handlers themselves.
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 500*time.Millisecond)
		defer cancel()
		if server.Shutdown(grace) != nil {
			_ = server.Close() // it fails only on the listener, which is closed already
		}
	}()
	err := server.Serve(s.listener)
	cancel()
	<-stopped
	if errors.Is(err, http.ErrServerClosed) {
		err = nil
	}
	return errors.Join(err, s.records.close())
}
