//go:build unix

package test

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A kubelet runs pods as local processes.
type kubelet struct {
	t         *testing.T
	s3        s3Server
	volumes   string
	pods      map[string]pod
	addresses map[podPort]string
	processes map[string]*process
}

// startPods returns when every probe succeeds.
func startPods(t *testing.T, pods []pod) kubelet {
	k := kubelet{t, startS3(t), t.TempDir(), map[string]pod{}, map[podPort]string{}, map[string]*process{}}
	for _, p := range pods {
		k.pods[p.Name] = p
		for _, port := range p.Ports {
			k.addresses[podPort{p.Name, port}] = freeAddress(t)
		}
		for _, m := range p.Mounts {
			check(t, os.MkdirAll(filepath.Join(k.volumes, m.Volume), 0o700))
			for name, content := range m.Files {
				check(t, os.WriteFile(filepath.Join(k.volumes, m.Volume, name), content, 0o400))
			}
		}
	}
	for _, p := range pods {
		var env, args []string
		for name, value := range p.Env {
			env = append(env, name+"="+k.localise(p, value))
		}
		for _, arg := range p.Command {
			args = append(args, k.localise(p, arg))
		}
		k.processes[p.Name] = start(t, p.Name, env, args...)
	}
	for _, p := range pods {
		for _, probe := range p.Probes {
			awaitOK(t, "GET", "http://"+k.addresses[probe.podPort]+probe.Path)
		}
	}
	return k
}

var (
	hostPort = regexp.MustCompile(`[\w.\[\]-]*:\d+`)
	s3URL    = regexp.MustCompile(`s3://[^,]+`)
	absolute = regexp.MustCompile(`(^|=|file://)(/[^,]*)`)
)

// localise replaces each address in an argument by a loopback one, and each path
// by one in a volume. What the pod could not reach in a cluster fails the test.
func (k kubelet) localise(p pod, text string) string {
	k.t.Helper()
	text = hostPort.ReplaceAllStringFunc(text, func(address string) string {
		var local []string
		for _, port := range p.Ports {
			if address == fmt.Sprint("0.0.0.0:", port) {
				local = append(local, k.addresses[podPort{p.Name, port}])
			}
		}
		for _, to := range p.Routes[address] {
			k.checkCertificate(k.pods[to.Pod], address)
			local = append(local, k.addresses[to])
		}
		if local == nil {
			k.t.Fatalf("%s has no such port as %s, or no Service and network policy lead there", p.Name, address)
		}
		return strings.Join(local, ",")
	})
	text = absolute.ReplaceAllStringFunc(text, func(match string) string {
		parts := absolute.FindStringSubmatch(match)
		for _, m := range p.Mounts {
			if rest, ok := strings.CutPrefix(parts[2]+"/", m.Path+"/"); ok {
				return parts[1] + filepath.Join(k.volumes, m.Volume, rest)
			}
		}
		k.t.Fatalf("%s has nothing mounted at %s", p.Name, parts[2])
		return ""
	})
	return s3URL.ReplaceAllString(text, "${0}"+s3Settings(k.s3.address))
}

// checkCertificate checks the name that TLS would have, were it not replaced.
func (k kubelet) checkCertificate(server pod, address string) {
	k.t.Helper()
	host, _, err := net.SplitHostPort(address)
	check(k.t, err)
	for _, m := range server.Mounts {
		if block, _ := pem.Decode(m.Files[strings.TrimSuffix(server.Command[0], "-member")+".crt"]); block != nil {
			certificate, err := x509.ParseCertificate(block.Bytes)
			check(k.t, err)
			check(k.t, certificate.VerifyHostname(host))
			return
		}
	}
	k.t.Fatalf("%s has no certificate", server.Name)
}
