package security

import (
	"context"
	"slices"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
)

// Client is the side of a worker or a submitter.
type Client struct {
	TLSFiles
	// ServerName is the name in the coordinator's certificate, if not its address.
	ServerName string
	Token      Secret
	Insecure   bool
}

// AddFlags binds the fields to flags.
func (c *Client) AddFlags(flags *pflag.FlagSet) {
	c.addFlags(flags, "tls", "the coordinator")
	flags.StringVar(&c.ServerName, "tls-server-name", "", "`name` in the coordinator's certificate (default: the host in --coordinator)")
	c.Token.addFlags(flags, "token", "token to show the coordinator")
	flags.BoolVar(&c.Insecure, "insecure", false, "allow plain text off loopback")
}

// Options returns what secures a connection to any of the addresses. It uses
// TLS if any of its flags is set, and off loopback unless Insecure is.
func (c Client) Options(addresses []string) ([]grpc.DialOption, error) {
	transport := insecure.NewCredentials()
	if c.TLSFiles != (TLSFiles{}) || c.ServerName != "" || !c.Insecure && slices.ContainsFunc(addresses, offLoopback) {
		config, err := c.config("tls")
		if err != nil {
			return nil, err
		}
		config.ServerName = c.ServerName
		transport = credentials.NewTLS(config)
	}
	options := []grpc.DialOption{grpc.WithTransportCredentials(transport)}
	tokens, err := c.Token.readTokens("token")
	// It shows them all, so that one file serves before, during and after a renewal.
	for _, token := range tokens {
		options = append(options, grpc.WithPerRPCCredentials(bearer(token)))
	}
	return options, err
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false because Options has seen to that.
func (bearer) RequireTransportSecurity() bool { return false }
