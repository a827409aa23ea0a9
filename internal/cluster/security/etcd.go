package security

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Etcd is the coordinator's side of its link to an external etcd.
type Etcd struct {
	TLSFiles
	User     string
	Password Secret
}

// AddFlags binds the fields to flags.
func (e *Etcd) AddFlags(flags *pflag.FlagSet) {
	e.addFlags(flags, "etcd", "etcd")
	flags.StringVar(&e.User, "etcd-user", "", "etcd user `name`")
	e.Password.addFlags(flags, "etcd-password", "that user's password")
}

// Config returns the endpoints and credentials of a client. An endpoint is
// HOST:PORT, with or without http:// or https://.
func (e Etcd) Config(endpoints []string, allowPlain bool) (clientv3.Config, error) {
	config := clientv3.Config{Endpoints: endpoints, Username: e.User}
	password, err := e.Password.read("etcd-password")
	if err != nil {
		return config, err
	}
	if (len(password) == 0) != (e.User == "") {
		return config, errors.New("--etcd-user and --etcd-password: give both or neither")
	}
	config.Password = strings.Join(password, "\n")

	encrypted := e.TLSFiles != (TLSFiles{}) || strings.HasPrefix(endpoints[0], "https://")
	for _, endpoint := range endpoints {
		address, plain := strings.CutPrefix(endpoint, "http://")
		switch {
		case strings.Contains(endpoint, "@"):
			return config, errors.New("--etcd holds credentials; use --etcd-user and --etcd-password")
		case encrypted && plain, !encrypted && strings.HasPrefix(endpoint, "https://"):
			return config, fmt.Errorf("--etcd %s: use https:// for all endpoints, or for none and without --etcd-ca and --etcd-cert", endpoint)
		case !encrypted && !allowPlain && offLoopback(strings.TrimSuffix(address, "/")):
			return config, fmt.Errorf("--etcd %s is not a loopback address, and etcd holds the names of records: use https:// with --etcd-ca; or, on a network that you trust, --insecure", endpoint)
		}
	}
	if encrypted {
		config.TLS, err = e.config("etcd")
	}
	return config, err
}
