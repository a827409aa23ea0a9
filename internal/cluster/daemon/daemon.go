// Package daemon holds what the coordinator and the worker share as
// long-running programs: the log, the probes and the flags for both.
package daemon

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/pflag"

	"github.com/keybeat/keybeat/internal/program"
)

// Flags says where a program reports.
type Flags struct {
	httpListen, logFormat, logLevel string
}

// Add binds the flags.
func (f *Flags) Add(flags *pflag.FlagSet) {
	flags.StringVar(&f.httpListen, "http-listen", "", "`address` for /livez, /readyz and /metrics, in plain HTTP (default: none)")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, info, warn or error")
}

// Logger returns the log that the flags ask for.
func (f *Flags) Logger(w io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return nil, program.Usage(fmt.Errorf("--log-level is %q: use debug, info, warn or error", f.logLevel))
	}
	switch options := (&slog.HandlerOptions{Level: level}); f.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	}
	return nil, program.Usage(fmt.Errorf("--log-format is %q: use text or json", f.logFormat))
}

// ServeProbes serves them until stop is called, if the flags ask for it.
func (f *Flags) ServeProbes(probes http.Handler, log *slog.Logger) (stop func(), err error) {
	if f.httpListen == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", f.httpListen)
	if err != nil {
		return nil, fmt.Errorf("--http-listen: %w", err)
	}
	log.Info("serving probes", "address", listener.Addr().String())
	server := &http.Server{Handler: probes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	// If it stops early, the liveness probe tells.
	go func() { _ = server.Serve(listener) }()
	return func() { _ = server.Close() }, nil
}

// Probes serves /livez, /readyz and /metrics. Liveness depends on nothing
// outside the process, since a restart would mend none of that. unready returns
// why the program is not ready, or "". Anyone may ask, so that names no file.
func Probes(unready func() string, metrics ...prometheus.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(metrics...)

	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /livez", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if why := unready(); why != "" {
			http.Error(w, "not ready: "+why, http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}

// Pause waits, and reports whether ctx lasted.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
