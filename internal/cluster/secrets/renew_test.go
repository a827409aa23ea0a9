package secrets

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// accepts returns nil if a part with the first set admits all that one with the second shows.
func accepts(verifier, shower map[string][]byte) error {
	for name, authority := range map[string]string{"coordinator": "ca.crt", "etcd": "etcd-ca.crt", "etcd-client": "etcd-ca.crt"} {
		pair, err := tls.X509KeyPair(shower[name+".crt"], shower[name+".key"])
		if err != nil {
			return err
		}
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM(verifier[authority])
		if _, err := pair.Leaf.Verify(x509.VerifyOptions{Roots: roots, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}}); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	for _, name := range []string{"submitter.token", "worker.token"} {
		if !slices.Contains(strings.Fields(string(verifier[name])), strings.Fields(string(shower[name]))[0]) {
			return fmt.Errorf("the first line of %s is unknown", name)
		}
	}
	return nil
}

func newCluster(t *testing.T) (dir string, files func() map[string][]byte) {
	dir = t.TempDir()
	if err := Write(dir, []string{"ecg.example", "192.0.2.1"}, time.Now().Add(time.Hour)); err != nil {
		t.Fatal(err)
	}
	return dir, func() map[string][]byte {
		set, err := readSet(dir)
		if err != nil {
			t.Fatal(err)
		}
		return set
	}
}

func trustWith(hosts ...string) func(string) error {
	return func(dir string) error {
		_, err := Trust(dir, hosts, time.Now().Add(48*time.Hour))
		return err
	}
}

func TestEachStepOfARenewalWorksWithTheOneBefore(t *testing.T) {
	dir, files := newCluster(t)
	first := files()
	for i, step := range []func(string) error{trustWith("new.example"), Switch, Drop} {
		before := files()
		if err := step(dir); err != nil {
			t.Fatal(err)
		}
		after := files()
		if err := errors.Join(accepts(before, after), accepts(after, before), accepts(after, after)); err != nil {
			t.Errorf("step %d: %v", i, err)
		}
		if _ = step(dir); !maps.EqualFunc(after, files(), slices.Equal) { // only Drop refuses
			t.Errorf("step %d changes the files when it is repeated", i)
		}
	}

	last := files()
	for name, old := range first {
		if strings.Contains(string(last[name]), string(old)) {
			t.Errorf("the old %s is still there", name)
		}
	}
	if entries, err := os.ReadDir(dir); err != nil || len(entries) != len(last) {
		t.Errorf("the folder holds %v, %v", entries, err)
	}
	certificate, err := coordinatorCertificate(last)
	if err != nil {
		t.Fatal(err)
	}
	for _, host := range []string{"coordinator", "ecg.example", "192.0.2.1", "new.example"} {
		if err := certificate.VerifyHostname(host); err != nil {
			t.Error(err)
		}
	}
}

func TestAStepOutOfTurnChangesNothing(t *testing.T) {
	dir, files := newCluster(t)
	refused := func(step func(string) error, want string) {
		t.Helper()
		before := files()
		if err := step(dir); err == nil || !strings.Contains(err.Error(), want) || !maps.EqualFunc(before, files(), slices.Equal) {
			t.Errorf("got %v, or other files; want %q", err, want)
		}
	}
	refused(Switch, "--renew trust")
	refused(Drop, "--renew trust")
	if err := begin(dir, files(), nil, time.Now()); err != nil { // a Trust that was cut short
		t.Fatal(err)
	}
	refused(Switch, "--renew trust")
	if err := trustWith()(dir); err != nil {
		t.Fatal(err)
	}
	refused(Drop, "--renew switch")
	refused(trustWith("late.example"), "under way")
	if err := trustWith()(t.TempDir()); err == nil {
		t.Error("an empty folder was renewed")
	}
}
