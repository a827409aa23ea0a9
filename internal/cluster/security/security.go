// Package security sets up TLS and credentials for the coordinator, for those
// who call it, and for the links to etcd and the store. One rule holds for all:
// off loopback, nothing goes in the clear unless --insecure is given.
package security

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"sync/atomic"

	"github.com/spf13/pflag"
)

// isLoopback reports whether HOST:PORT can only be this machine.
func isLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return false
	}
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback()
}

func offLoopback(address string) bool { return !isLoopback(address) }

// A Secret is given as a value, best through the environment, or in a file.
type Secret struct {
	Value, File string
}

func (s *Secret) addFlags(flags *pflag.FlagSet, name, usage string) {
	variable := "KEYBEAT_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
	flags.StringVar(&s.Value, name, "", usage+"; other users can see a flag, so prefer "+variable)
	flags.StringVar(&s.File, name+"-file", "", "`file` that holds --"+name)
}

// read returns the secret's lines, which are none if it was not given.
func (s Secret) read(flag string) ([]string, error) {
	text := s.Value
	if s.File != "" {
		if text != "" {
			return nil, fmt.Errorf("give --%s or --%[1]s-file, not both", flag)
		}
		data, err := os.ReadFile(s.File)
		if err != nil {
			return nil, fmt.Errorf("--%s-file: %w", flag, err)
		}
		text = string(data)
	}
	var lines []string
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	if len(lines) == 0 && s != (Secret{}) {
		return nil, fmt.Errorf("--%s or its file is empty", flag)
	}
	return lines, nil
}

// readTokens is read for values that must fit a gRPC header.
func (s Secret) readTokens(flag string) ([]string, error) {
	tokens, err := s.read(flag)
	if strings.ContainsFunc(strings.Join(tokens, ""), func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, fmt.Errorf("--%s must be printable ASCII without spaces; 'openssl rand -hex 32' makes one", flag)
	}
	return tokens, err
}

func readAuthorities(flag, file string) (*x509.CertPool, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(data) {
		return nil, fmt.Errorf("--%s: %s holds no PEM certificate", flag, file)
	}
	return pool, nil
}

// keyPair returns a function that reads the files again for each connection,
// so that a renewed certificate needs no restart. While they do not match, as
// in the middle of a renewal, it gives the last good pair.
func keyPair(flagPrefix, certFile, keyFile string) (func() *tls.Certificate, error) {
	var good atomic.Pointer[tls.Certificate]
	load := func() error {
		if certFile == "" || keyFile == "" {
			return errors.New("give both or neither")
		}
		pair, err := tls.LoadX509KeyPair(certFile, keyFile)
		if err == nil {
			good.Store(&pair)
		}
		return err
	}
	if err := load(); err != nil {
		return nil, fmt.Errorf("--%s-cert and --%[1]s-key: %w", flagPrefix, err)
	}
	return func() *tls.Certificate {
		_ = load()
		return good.Load()
	}, nil
}

// TLSFiles is the calling side of a TLS connection.
type TLSFiles struct {
	// CA is the authorities to trust, in place of the system's.
	CA        string
	Cert, Key string
}

func (f *TLSFiles) addFlags(flags *pflag.FlagSet, prefix, server string) {
	flags.StringVar(&f.CA, prefix+"-ca", "", "PEM `file` of the authorities that sign "+server+"'s certificate (default: the system's)")
	flags.StringVar(&f.Cert, prefix+"-cert", "", "PEM `file` of the client certificate to show "+server)
	flags.StringVar(&f.Key, prefix+"-key", "", "PEM `file` of that certificate's key")
}

func (f TLSFiles) config(flagPrefix string) (config *tls.Config, err error) {
	config = &tls.Config{MinVersion: tls.VersionTLS12}
	if f.CA != "" {
		if config.RootCAs, err = readAuthorities(flagPrefix+"-ca", f.CA); err != nil {
			return nil, err
		}
	}
	if f.Cert != "" || f.Key != "" {
		pair, err := keyPair(flagPrefix, f.Cert, f.Key)
		if err != nil {
			return nil, err
		}
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return pair(), nil }
	}
	return config, nil
}
