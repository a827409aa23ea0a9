package main

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"go.etcd.io/etcd/client/pkg/v3/transport"
)

// A member is this process's place in the list.
type member struct {
	name, peerURL, dataDir string
	// others are the peer URLs of the rest of the list.
	others []string
	// founder says that it is the first in the list.
	founder bool

	listenPeerURL, listenMetricsURL string
	serverTLS, clientTLS            *tls.Config
	web                             *http.Client
}

func fromEnvironment() (*member, error) {
	var missing []string
	needed := func(name string) string {
		if os.Getenv(name) == "" {
			missing = append(missing, name)
		}
		return os.Getenv(name)
	}
	m := &member{
		name: needed("ETCD_NAME"), dataDir: filepath.Clean(needed("ETCD_DATA_DIR")),
		listenPeerURL: needed("ETCD_LISTEN_PEER_URLS"), listenMetricsURL: os.Getenv("ETCD_LISTEN_METRICS_URLS"),
	}
	list := needed("ETCD_INITIAL_CLUSTER")
	files := transport.TLSInfo{
		CertFile: needed("ETCD_PEER_CERT_FILE"), KeyFile: needed("ETCD_PEER_KEY_FILE"),
		TrustedCAFile: needed("ETCD_PEER_TRUSTED_CA_FILE"), ClientCertAuth: true,
	}
	if missing != nil {
		return nil, fmt.Errorf("it needs %s", strings.Join(missing, ", "))
	}
	for i, entry := range strings.Split(list, ",") {
		if name, url, _ := strings.Cut(entry, "="); name == m.name {
			m.peerURL, m.founder = url, i == 0
		} else {
			m.others = append(m.others, url)
		}
	}
	if m.peerURL == "" {
		return nil, fmt.Errorf("ETCD_INITIAL_CLUSTER has no URL for %s", m.name)
	}

	var err error
	if m.serverTLS, err = files.ServerConfig(); err != nil {
		return nil, err
	}
	if m.clientTLS, err = files.ClientConfig(); err != nil {
		return nil, err
	}
	// A connection that was kept could lead to a pod that has been replaced.
	m.web = &http.Client{Timeout: 3 * time.Second, Transport: &http.Transport{TLSClientConfig: m.clientTLS.Clone(), DisableKeepAlives: true}}
	return m, nil
}

// hasData reports whether there is a write-ahead log, by which etcd too decides.
func (m *member) hasData() (bool, error) {
	entries, err := os.ReadDir(filepath.Join(m.dataDir, "member", "wal"))
	if os.IsNotExist(err) {
		return false, nil
	}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".wal" {
			return true, nil
		}
	}
	return false, err
}
