package secrets

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// A renewal is Trust, Switch and Drop. Parts that have the files of one step
// work with parts that have those of the step before, so they can be restarted
// in any order. A step may be repeated, as after an interruption.

// pending is the folder, within a cluster's, that holds the new set meanwhile.
const pending = "renewal"

var (
	// lists may hold the old entry and the new at once.
	lists = []string{"ca.crt", "etcd-ca.crt", "submitter.token", "worker.token"}
	// identities are what a part shows.
	identities = []string{"coordinator.crt", "coordinator.key", "etcd.crt", "etcd.key", "etcd-client.crt", "etcd-client.key"}
)

// Trust makes a new set, and adds its authorities and tokens to those in dir.
// The coordinator's new certificate is valid for the old one's names and for
// hosts. It returns when that expires, which a repeated call does not change.
func Trust(dir string, hosts []string, expires time.Time) (time.Time, error) {
	present, err := readSet(dir)
	if err != nil {
		return time.Time{}, fmt.Errorf("there is no cluster's set to renew: %w", err)
	}
	if _, err := os.Stat(filepath.Join(dir, pending)); errors.Is(err, fs.ErrNotExist) {
		if err := begin(dir, present, hosts, expires); err != nil {
			return time.Time{}, err
		}
	}
	r, err := resume(dir)
	if err != nil {
		return time.Time{}, err
	}
	certificate, err := coordinatorCertificate(r.next)
	if err != nil {
		return time.Time{}, err
	}
	for _, host := range hosts {
		if !slices.Contains(namesOf(certificate), host) && certificate.VerifyHostname(host) != nil {
			return time.Time{}, fmt.Errorf("a renewal without the host %s is under way: finish it, and renew again", host)
		}
	}
	changed := map[string][]byte{}
	for _, name := range lists {
		if !r.trusts(name) {
			changed[name] = slices.Concat(bytes.TrimSpace(r.present[name]), []byte("\n"), r.next[name])
		}
	}
	return certificate.NotAfter, writeFiles(dir, changed)
}

// Switch puts the new certificates in place, and the new tokens first, where a
// caller that shows only one finds them.
func Switch(dir string) error {
	r, err := resume(dir)
	if err != nil {
		return err
	}
	changed := map[string][]byte{}
	for _, name := range lists {
		if !r.trusts(name) {
			return fmt.Errorf("%s lacks its new entry: do --renew trust first", name)
		}
		changed[name] = slices.Concat(r.next[name], bytes.Replace(r.present[name], r.next[name], nil, 1))
	}
	for _, name := range identities {
		changed[name] = r.next[name]
	}
	return writeFiles(dir, changed)
}

// Drop leaves the new set alone in dir.
func Drop(dir string) error {
	r, err := resume(dir)
	if err != nil {
		return err
	}
	for _, name := range identities {
		if !bytes.Equal(r.present[name], r.next[name]) {
			return fmt.Errorf("%s is still the old one: do --renew switch first", name)
		}
	}
	if err := writeFiles(dir, r.next); err != nil {
		return err
	}
	return os.RemoveAll(filepath.Join(dir, pending))
}

// begin makes the pending set, whole or not at all.
func begin(dir string, present map[string][]byte, hosts []string, expires time.Time) error {
	old, err := coordinatorCertificate(present)
	if err != nil {
		return err
	}
	partial := filepath.Join(dir, pending+".new")
	if err := os.RemoveAll(partial); err != nil {
		return err
	}
	if err := Write(partial, append(namesOf(old), hosts...), expires); err != nil {
		return err
	}
	return os.Rename(partial, filepath.Join(dir, pending))
}

// A renewal is the files of both sets, by name.
type renewal struct{ present, next map[string][]byte }

func resume(dir string) (r renewal, err error) {
	if r.next, err = readSet(filepath.Join(dir, pending)); err != nil {
		return r, fmt.Errorf("no renewal is under way, and --renew trust begins one: %w", err)
	}
	r.present, err = readSet(dir)
	return r, err
}

func (r renewal) trusts(list string) bool { return bytes.Contains(r.present[list], r.next[list]) }

func readSet(dir string) (files map[string][]byte, err error) {
	files = map[string][]byte{}
	for _, name := range slices.Concat(lists, identities) {
		if files[name], err = os.ReadFile(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func coordinatorCertificate(files map[string][]byte) (*x509.Certificate, error) {
	block, _ := pem.Decode(files["coordinator.crt"])
	if block == nil {
		return nil, errors.New("coordinator.crt holds no PEM certificate")
	}
	return x509.ParseCertificate(block.Bytes)
}

func namesOf(c *x509.Certificate) []string {
	names := slices.Clone(c.DNSNames)
	for _, ip := range c.IPAddresses {
		names = append(names, ip.String())
	}
	return names
}
