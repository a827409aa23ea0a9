package main

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"time"
)

// emptyPath is served on the peer port by a member that waits without data.
// etcd has no such path.
const emptyPath = "/keybeat/empty"

// A peer is an entry of the list that etcd serves on its peer port.
type peer struct {
	ID                   uint64
	PeerURLs, ClientURLs []string
	IsLearner            bool
}

func (m *member) get(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := m.web.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", url, response.Status)
	}
	return io.ReadAll(response.Body)
}

func (m *member) peersOf(ctx context.Context, peerURL string) (peers []peer, err error) {
	body, err := m.get(ctx, peerURL+"/members")
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(body, &peers)
	return peers, err
}

// cluster returns the members as any other that runs etcd knows them.
func (m *member) cluster(ctx context.Context) ([]peer, error) {
	silence := errors.New("no other member runs etcd")
	for _, url := range m.others {
		peers, err := m.peersOf(ctx, url)
		if err == nil {
			return peers, nil
		}
		silence = errors.Join(silence, err)
	}
	return nil, silence
}

func (m *member) othersAreEmpty(ctx context.Context) error {
	for _, url := range m.others {
		if _, err := m.get(ctx, url+emptyPath); err != nil {
			return err
		}
	}
	return nil
}

// serveWhileWaiting answers the founder and the liveness probe, on ports that
// etcd takes over after stop.
func (m *member) serveWhileWaiting(hasData bool) (stop func(), err error) {
	var stops []func() error
	stop = func() {
		for _, stop := range stops {
			_ = stop() // if a port stays taken, etcd says so
		}
	}
	serve := func(listenURL, path string) error {
		u, err := url.Parse(listenURL)
		if err != nil {
			return err
		}
		listener, err := net.Listen("tcp", u.Host)
		if err != nil {
			return err
		}
		if u.Scheme == "https" {
			listener = tls.NewListener(listener, m.serverTLS)
		}
		mux := http.NewServeMux()
		mux.HandleFunc("GET "+path, func(http.ResponseWriter, *http.Request) {})
		server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, ErrorLog: log.New(io.Discard, "", 0)}
		stops = append(stops, listener.Close, server.Close)
		go func() { _ = server.Serve(listener) }() // until stop
		return nil
	}
	if !hasData {
		err = serve(m.listenPeerURL, emptyPath)
	}
	if m.listenMetricsURL != "" {
		err = errors.Join(err, serve(m.listenMetricsURL, "/livez"))
	}
	return stop, err
}
