package security

import (
	"crypto/tls"
	"net"
	"testing"

	"go.etcd.io/etcd/server/v3/etcdserver/api/v3rpc"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	"github.com/keybeat/keybeat/internal/cluster/etcd"
)

func TestEtcdOffLoopbackNeedsTLS(t *testing.T) {
	for _, test := range []struct {
		endpoints      []string // never dialled
		allowPlain, ok bool
	}{
		{[]string{"127.0.0.1:1", "http://localhost:1"}, false, true},
		{[]string{"127.0.0.1:1", "etcd.invalid:1"}, false, false},
		{[]string{"http://etcd.invalid:1"}, true, true},
		{[]string{"https://etcd.invalid:1"}, false, true},
		{[]string{"https://etcd.invalid:1", "http://etcd.invalid:2"}, true, false},
		{[]string{"https://user:password@etcd.invalid:1"}, true, false},
	} {
		if _, err := (Etcd{}).Config(test.endpoints, test.allowPlain); (err == nil) != test.ok {
			t.Errorf("%+v: got %v", test, err)
		}
	}
}

func TestEtcdWithTLSAndAPassword(t *testing.T) {
	ctx, ca := t.Context(), issue(t, nil, "authority")
	member, err := etcd.Embed(ctx, t.TempDir(), etcd.Unsynced)
	check(t, err)
	defer member.Close()
	_, err = member.Client.UserAdd(ctx, "root", "the password")
	check(t, err)
	_, err = member.Client.UserGrantRole(ctx, "root", "root")
	check(t, err)
	_, err = member.Client.AuthEnable(ctx)
	check(t, err)

	own := issue(t, &ca, "etcd")
	serverTLS, err := Server{Cert: own.Cert, Key: own.Key, ClientCA: ca.Cert}.tlsConfig()
	check(t, err)
	serverTLS.ClientAuth = tls.RequireAndVerifyClientCert
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	server := v3rpc.Server(member.Server, serverTLS, nil, grpc.Creds(credentials.NewTLS(serverTLS)))
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()

	put := func(password string) error {
		config, err := Etcd{issue(t, &ca, "coordinator"), "root", Secret{Value: password}}.Config([]string{"https://" + listener.Addr().String()}, false)
		check(t, err)
		client, err := etcd.Connect(config)
		if err != nil {
			return err
		}
		defer client.Close()
		_, err = client.Put(ctx, "key", "value")
		return err
	}
	check(t, put("the password"))
	if err := put("another"); err == nil || etcd.IsUnreachable(err) {
		t.Errorf("a wrong password gave %v, which a coordinator would wait out", err)
	}
}
