package secrets

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

func read(t *testing.T, dir, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestEachCertificateServesItsOwnPurposeOnly(t *testing.T) {
	dir := t.TempDir()
	if err := Write(dir, []string{"ecg.example", "192.0.2.1"}, time.Now().Add(time.Hour)); err != nil {
		t.Fatal(err)
	}
	server, client := x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth
	for _, c := range []struct {
		name, authority, host string
		use                   x509.ExtKeyUsage
		valid                 bool
	}{
		{"coordinator", "ca", "coordinator", server, true},
		{"coordinator", "ca", "ecg.example", server, true},
		{"coordinator", "ca", "192.0.2.1", server, true},
		{"coordinator", "ca", "other.example", server, false},
		{"coordinator", "etcd-ca", "", x509.ExtKeyUsageAny, false},
		{"etcd", "etcd-ca", "etcd-2.etcd", server, true},
		{"etcd-client", "etcd-ca", "", client, true},
		{"etcd-client", "etcd-ca", "", server, false},
	} {
		pair, err := tls.X509KeyPair(read(t, dir, c.name+".crt"), read(t, dir, c.name+".key"))
		if err != nil {
			t.Fatal(err)
		}
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM(read(t, dir, c.authority+".crt"))
		if _, err := pair.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: c.host, KeyUsages: []x509.ExtKeyUsage{c.use}}); (err == nil) != c.valid {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestFolderIsPrivateAndNeverOverwritten(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if err := Write(dir, nil, time.Now()); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(dir); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o700 {
		t.Errorf("the folder is %v, %v", info, err)
	}
	before := read(t, dir, "worker.token")
	if err := Write(dir, nil, time.Now()); err == nil || !bytes.Equal(before, read(t, dir, "worker.token")) {
		t.Errorf("a second call gave %v, or changed a token", err)
	}
}
