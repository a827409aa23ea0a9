package security

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// issue writes a certificate for 127.0.0.1 with that unit. Without an authority it makes one.
func issue(t *testing.T, authority *TLSFiles, unit string) TLSFiles {
	t.Helper()
	public, key, err := ed25519.GenerateKey(nil)
	check(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: unit, OrganizationalUnit: []string{unit}}, NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: authority == nil, BasicConstraintsValid: true,
	}
	dir := t.TempDir()
	files := TLSFiles{Cert: filepath.Join(dir, "cert"), Key: filepath.Join(dir, "key")}
	signer := tls.Certificate{Leaf: template, PrivateKey: key}
	if files.CA = files.Cert; authority != nil {
		files.CA = authority.Cert
		signer, err = tls.LoadX509KeyPair(authority.Cert, authority.Key)
		check(t, err)
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, public, signer.PrivateKey)
	check(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	check(t, os.WriteFile(files.Cert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600))
	check(t, os.WriteFile(files.Key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	return files
}

// serve starts services that answer Unimplemented to whoever is admitted.
func serve(t *testing.T, s Server) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	options, err := s.Options(listener.Addr().String())
	check(t, err)
	server := grpc.NewServer(options...)
	pb.RegisterJobsServer(server, pb.UnimplementedJobsServer{})
	pb.RegisterWorkServer(server, pb.UnimplementedWorkServer{})
	grpc_health_v1.RegisterHealthServer(server, health.NewServer())
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

// try returns the answers to a submitter's stream, a worker's call and a health check.
func try(ctx context.Context, t *testing.T, address string, c Client) [3]codes.Code {
	options, err := c.Options([]string{address})
	check(t, err)
	conn, err := grpc.NewClient("passthrough:///"+address, options...)
	check(t, err)
	defer conn.Close()
	stream, downloadErr := pb.NewJobsClient(conn).Download(ctx, &pb.DownloadRequest{})
	if downloadErr == nil {
		_, downloadErr = stream.Recv()
	}
	_, claimErr := pb.NewWorkClient(conn).Claim(ctx, &pb.ClaimRequest{})
	_, healthErr := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{})
	return [3]codes.Code{status.Code(downloadErr), status.Code(claimErr), status.Code(healthErr)}
}

const (
	submitterToken = "submitter-0123456789"
	workerToken    = "worker-0123456789"
	admitted       = codes.Unimplemented
)

var (
	asSubmitter = [3]codes.Code{admitted, codes.PermissionDenied, codes.OK}
	asWorker    = [3]codes.Code{codes.PermissionDenied, admitted, codes.OK}
	asStranger  = [3]codes.Code{codes.Unauthenticated, codes.Unauthenticated, codes.OK}
	noHandshake = [3]codes.Code{codes.Unavailable, codes.Unavailable, codes.Unavailable}
)

func TestEachCredentialHasItsOwnRights(t *testing.T) {
	ca, otherCA := issue(t, nil, "authority"), issue(t, nil, "authority")
	own, trust := issue(t, &ca, "coordinator"), TLSFiles{CA: ca.Cert}
	rotating := filepath.Join(t.TempDir(), "tokens")
	check(t, os.WriteFile(rotating, []byte("the-next-worker-token\n"+workerToken+"\n"), 0o600))
	address := serve(t, Server{Cert: own.Cert, Key: own.Key, ClientCA: ca.Cert, SubmitterToken: Secret{Value: submitterToken}, WorkerToken: Secret{File: rotating}})
	foreign := issue(t, &otherCA, Submitter)
	foreign.CA = ca.Cert

	for name, test := range map[string]struct {
		client Client
		want   [3]codes.Code
	}{
		"submitter's token":       {Client{TLSFiles: trust, Token: Secret{Value: submitterToken}}, asSubmitter},
		"worker's token":          {Client{TLSFiles: trust, Token: Secret{Value: workerToken}}, asWorker},
		"old and new token":       {Client{TLSFiles: trust, Token: Secret{Value: "a-dropped-submitter-token\n" + submitterToken}}, asSubmitter},
		"submitter's certificate": {Client{TLSFiles: issue(t, &ca, Submitter)}, asSubmitter},
		"worker's certificate":    {Client{TLSFiles: issue(t, &ca, Worker)}, asWorker},
		"certificate of no role":  {Client{TLSFiles: own}, asStranger},
		"wrong token":             {Client{TLSFiles: trust, Token: Secret{Value: submitterToken + "x"}}, asStranger},
		"nothing":                 {Client{TLSFiles: trust}, asStranger},
		"foreign certificate":     {Client{TLSFiles: foreign}, noHandshake},
		"distrust of the server":  {Client{TLSFiles: TLSFiles{CA: otherCA.Cert}, Token: Secret{Value: submitterToken}}, noHandshake},
		"plain text":              {Client{Token: Secret{Value: submitterToken}}, noHandshake},
	} {
		if got := try(t.Context(), t, address, test.client); got != test.want {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestARenewedCertificateNeedsNoRestart(t *testing.T) {
	old, renewed := issue(t, nil, "old"), issue(t, nil, "renewed")
	address := serve(t, Server{Cert: old.Cert, Key: old.Key})
	check(t, os.Rename(renewed.Key, old.Key))
	if got := try(t.Context(), t, address, Client{TLSFiles: TLSFiles{CA: old.Cert}}); got[0] != admitted {
		t.Errorf("halfway through a renewal: %v", got)
	}
	check(t, os.Rename(renewed.Cert, old.Cert))
	if got := try(t.Context(), t, address, Client{TLSFiles: TLSFiles{CA: old.Cert}}); got[0] != admitted {
		t.Errorf("after it: %v", got)
	}
}

func TestWhatAServerNeeds(t *testing.T) {
	own, token := issue(t, nil, "coordinator"), Secret{Value: workerToken}
	for _, test := range []struct {
		address string // never listened on
		server  Server
		refusal string
	}{
		{"127.0.0.1:1", Server{}, ""},
		{"[::1]:1", Server{}, ""},
		{"localhost:1", Server{}, ""},
		{":1", Server{}, "--insecure"},
		{"0.0.0.0:1", Server{WorkerToken: token}, "--insecure"},
		{":1", Server{Cert: own.Cert, Key: own.Key}, "--insecure"},
		{":1", Server{Insecure: true}, ""},
		{":1", Server{Cert: own.Cert, Key: own.Key, WorkerToken: token}, ""},
		{":1", Server{Cert: own.Cert, Key: own.Key, ClientCA: own.Cert}, ""},
		{"localhost:1", Server{ClientCA: own.Cert}, "--tls-cert"},
		{"localhost:1", Server{WorkerToken: token, SubmitterToken: token}, "must differ"},
		{"localhost:1", Server{WorkerToken: Secret{Value: "short"}}, "fewer than"},
		{"localhost:1", Server{WorkerToken: Secret{File: os.DevNull}}, "empty"},
	} {
		_, err := test.server.Options(test.address)
		if (err == nil) != (test.refusal == "") || err != nil && (!strings.Contains(err.Error(), test.refusal) || strings.Contains(err.Error(), workerToken)) {
			t.Errorf("%s with %+v: got %v, want %q", test.address, test.server, err, test.refusal)
		}
	}
}

func TestAClientSendsNoPlainTextOffLoopback(t *testing.T) {
	address := serve(t, Server{}) // plain text; the other address only decides the transport
	for insecure, want := range map[bool]codes.Code{false: codes.Unavailable, true: admitted} {
		options, err := Client{Insecure: insecure}.Options([]string{address, "coordinator.invalid:1"})
		check(t, err)
		conn, err := grpc.NewClient("passthrough:///"+address, options...)
		check(t, err)
		if _, err := pb.NewWorkClient(conn).Claim(t.Context(), &pb.ClaimRequest{}); status.Code(err) != want {
			t.Errorf("with Insecure %v: got %v, want %v", insecure, err, want)
		}
		check(t, conn.Close())
	}
}
