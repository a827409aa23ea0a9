package client

import (
	"errors"
	"fmt"
	"net"

	"github.com/spf13/pflag"

	"github.com/keybeat/keybeat/internal/cluster/security"
	"github.com/keybeat/keybeat/internal/program"
)

// Flags are those by which workers and submitters reach a coordinator.
type Flags struct {
	addresses []string
	security  security.Client
}

// Add binds the flags.
func (f *Flags) Add(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.addresses, "coordinator", nil, "`HOST:PORT` of the coordinator; several are separated by commas")
	f.security.AddFlags(flags)
}

// Insecure reports whether plain text is allowed off loopback.
func (f *Flags) Insecure() bool { return f.security.Insecure }

// Config checks the flags. Its errors are usage errors.
func (f *Flags) Config() (Config, error) {
	if len(f.addresses) == 0 {
		return Config{}, program.Usage(errors.New("--coordinator is required, as in --coordinator 127.0.0.1:7070; or set KEYBEAT_COORDINATOR"))
	}
	for i, address := range f.addresses {
		host, port, err := net.SplitHostPort(address)
		if err == nil {
			_, err = net.LookupPort("tcp", port)
		}
		if err != nil || port == "" {
			return Config{}, program.Usage(fmt.Errorf("--coordinator is %q: use HOST:PORT, as in 127.0.0.1:7070", address))
		}
		if host == "" {
			f.addresses[i] = net.JoinHostPort("localhost", port)
		}
	}
	options, err := f.security.Options(f.addresses)
	if err != nil {
		return Config{}, program.Usage(err)
	}
	return Config{Addresses: f.addresses, Options: options}, nil
}
