package security

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

// The roles. A client certificate has one as an organisational unit (OU).
const (
	Submitter = "keybeat-submitter"
	Worker    = "keybeat-worker"
)

// minTokenLength keeps out tokens that could be guessed.
const minTokenLength = 16

// Server is the coordinator's side.
type Server struct {
	Cert, Key, ClientCA string
	// A token file may have several lines, so that tokens can be rotated.
	SubmitterToken, WorkerToken Secret
	Insecure                    bool
}

// AddFlags binds the fields to flags.
func (s *Server) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.Cert, "tls-cert", "", "PEM `file` of the coordinator's certificate")
	flags.StringVar(&s.Key, "tls-key", "", "PEM `file` of that certificate's key")
	flags.StringVar(&s.ClientCA, "client-ca", "", "PEM `file` of the authorities that sign client certificates, whose OU is "+Submitter+" or "+Worker)
	s.SubmitterToken.addFlags(flags, "submitter-token", "token that may submit, collect and manage jobs")
	s.WorkerToken.addFlags(flags, "worker-token", "token that may run tasks")
	flags.BoolVar(&s.Insecure, "insecure", false, "allow plain text and callers without credentials off loopback, and plain text to etcd and S3")
}

// Options returns what secures a server that listens on address. Once any
// credential is set, every caller needs one, on loopback too.
func (s Server) Options(address string) ([]grpc.ServerOption, error) {
	g, err := s.guard()
	if err != nil {
		return nil, err
	}
	var options []grpc.ServerOption
	encrypted, guarded := s.Cert != "" || s.Key != "", len(g) > 0 || s.ClientCA != ""
	if encrypted || s.ClientCA != "" {
		config, err := s.tlsConfig()
		if err != nil {
			return nil, err
		}
		options = append(options, grpc.Creds(credentials.NewTLS(config)))
	}
	if guarded {
		options = append(options, grpc.ChainUnaryInterceptor(g.unary), grpc.ChainStreamInterceptor(g.stream))
	}
	if offLoopback(address) && !s.Insecure && (!encrypted || !guarded) {
		return nil, fmt.Errorf("--listen %s is not a loopback address, and these are patient records: give --tls-cert and --tls-key, "+
			"with --submitter-token and --worker-token or with --client-ca; or, on a network that you trust, --insecure", address)
	}
	return options, nil
}

func (s Server) tlsConfig() (*tls.Config, error) {
	if s.Cert == "" && s.Key == "" {
		return nil, errors.New("--client-ca needs --tls-cert and --tls-key")
	}
	pair, err := keyPair("tls", s.Cert, s.Key)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{MinVersion: tls.VersionTLS13, GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return pair(), nil }}
	if s.ClientCA != "" {
		config.ClientAuth = tls.VerifyClientCertIfGiven
		config.ClientCAs, err = readAuthorities("client-ca", s.ClientCA)
	}
	return config, err
}

// A guard maps tokens to roles. It holds their digests, so the time that a
// look-up takes tells nothing of a token.
type guard map[[sha256.Size]byte]string

func (s Server) guard() (guard, error) {
	g := guard{}
	add := func(secret Secret, flag, role string) error {
		tokens, err := secret.readTokens(flag)
		for _, token := range tokens {
			digest := sha256.Sum256([]byte(token))
			if len(token) < minTokenLength {
				return fmt.Errorf("--%s has fewer than %d characters; 'openssl rand -hex 32' makes a good one", flag, minTokenLength)
			}
			if other := g[digest]; other != "" && other != role {
				return errors.New("--submitter-token and --worker-token must differ: the two have separate rights")
			}
			g[digest] = role
		}
		return err
	}
	return g, errors.Join(add(s.SubmitterToken, "submitter-token", Submitter), add(s.WorkerToken, "worker-token", Worker))
}

func (g guard) roles(ctx context.Context) (roles []string) {
	for _, header := range metadata.ValueFromIncomingContext(ctx, "authorization") {
		if role := g[sha256.Sum256([]byte(strings.TrimPrefix(header, "Bearer ")))]; role != "" {
			roles = append(roles, role)
		}
	}
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok && len(info.State.VerifiedChains) > 0 {
			roles = append(roles, info.State.VerifiedChains[0][0].Subject.OrganizationalUnit...)
		}
	}
	return slices.DeleteFunc(roles, func(role string) bool { return role != Submitter && role != Worker })
}

// admit lets anyone at the health service, either role at reflection, workers
// at the Work service and submitters at all else.
func (g guard) admit(ctx context.Context, method string) error {
	if strings.HasPrefix(method, "/grpc.health.") {
		return nil
	}
	roles, needed := g.roles(ctx), Submitter
	if strings.HasPrefix(method, "/keybeat.v1.Work/") {
		needed = Worker
	}
	switch {
	case len(roles) == 0:
		return status.Errorf(codes.Unauthenticated, "the coordinator knows no such credential: give a valid --token, or a --tls-cert with OU=%s", needed)
	case slices.Contains(roles, needed), strings.HasPrefix(method, "/grpc.reflection."):
		return nil
	}
	return status.Errorf(codes.PermissionDenied, "this needs the rights of a %s, and the credential is a %s's", needed, roles[0])
}

func (g guard) unary(ctx context.Context, request any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	if err := g.admit(ctx, info.FullMethod); err != nil {
		return nil, err
	}
	return handle(ctx, request)
}

func (g guard) stream(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	if err := g.admit(stream.Context(), info.FullMethod); err != nil {
		return err
	}
	return handle(server, stream)
}
