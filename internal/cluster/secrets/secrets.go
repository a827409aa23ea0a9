// Package secrets makes the certificates and tokens that the files in deploy/
// expect, for sites with no authority of their own.
package secrets

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// The names by which deploy/compose and deploy/k8s reach their servers.
var (
	loopback         = []string{"localhost", "127.0.0.1", "::1"}
	coordinatorNames = []string{"coordinator", "coordinator-0", "coordinator-1"}
	etcdNames        = []string{"etcd-0", "etcd-1", "etcd-2", "etcd-0.etcd", "etcd-1.etcd", "etcd-2.etcd"}
)

// Write fills dir, which must be new or empty. The coordinator's certificate
// is also valid for hosts, which are names or addresses.
//
// The folder is its owner's alone. The files in it are readable by all, since
// each is mounted by itself into a container that runs as another user.
func Write(dir string, hosts []string, expires time.Time) error {
	s := set{expires, map[string][]byte{"submitter.token": token(), "worker.token": token()}}
	server, client := x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth
	// etcd admits any certificate of its authority, so it has one to itself.
	err := errors.Join(
		s.issue("ca", leaf("coordinator", slices.Concat(coordinatorNames, loopback, hosts), server)),
		s.issue("etcd-ca", leaf("etcd", slices.Concat(etcdNames, loopback), server, client), leaf("etcd-client", nil, client)),
	)
	if err != nil {
		return err
	}
	if old, _ := os.ReadDir(dir); len(old) > 0 { // any other trouble shows below
		return fmt.Errorf("%s is not empty, and a cluster may be using what it holds: give --renew to replace that step by step, or name another folder", dir)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	if err := os.Chmod(dir, 0o700); err != nil {
		return err
	}
	return writeFiles(dir, s.files)
}

// writeFiles replaces each file whole or not at all.
func writeFiles(dir string, files map[string][]byte) error {
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.WriteFile(path+".new", content, 0o644), os.Chmod(path+".new", 0o644)); err != nil { // whatever the umask
			return err
		}
		if err := os.Rename(path+".new", path); err != nil {
			return err
		}
	}
	return nil
}

func token() []byte { return []byte(rand.Text() + "\n") }

type set struct {
	expires time.Time
	files   map[string][]byte
}

func leaf(name string, hosts []string, uses ...x509.ExtKeyUsage) *x509.Certificate {
	c := &x509.Certificate{Subject: pkix.Name{CommonName: name}, KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: uses}
	for _, host := range slices.Compact(slices.Sorted(slices.Values(hosts))) {
		if ip := net.ParseIP(host); ip != nil {
			c.IPAddresses = append(c.IPAddresses, ip)
		} else {
			c.DNSNames = append(c.DNSNames, host)
		}
	}
	return c
}

// issue adds a new authority and what it signs. Its key is not kept, so it can
// never sign anything else.
func (s set) issue(name string, leaves ...*x509.Certificate) error {
	// During a renewal two are trusted, and some TLS libraries tell them apart by name alone.
	subject := pkix.Name{CommonName: name, SerialNumber: rand.Text()}
	authority := &x509.Certificate{Subject: subject, KeyUsage: x509.KeyUsageCertSign, IsCA: true, BasicConstraintsValid: true}
	var signer *ecdsa.PrivateKey
	for _, c := range append([]*x509.Certificate{authority}, leaves...) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err != nil {
			return err
		}
		if c == authority {
			signer = key
		} else {
			der, err := x509.MarshalPKCS8PrivateKey(key)
			if err != nil {
				return err
			}
			s.files[c.Subject.CommonName+".key"] = pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})
		}
		c.Subject.Organization = []string{"Keybeat"}
		c.NotBefore, c.NotAfter = time.Now().Add(-time.Hour), s.expires // clocks differ
		der, err := x509.CreateCertificate(rand.Reader, c, authority, key.Public(), signer)
		if err != nil {
			return err
		}
		s.files[c.Subject.CommonName+".crt"] = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	}
	return nil
}
