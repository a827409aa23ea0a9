package client

import (
	"context"
	"net"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/keybeat/keybeat/internal/cluster/security"
)

func TestACallThatCannotSucceedSaysWhy(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	plain := grpc.NewServer()
	go func() { _ = plain.Serve(listener) }()
	defer plain.Stop()
	encrypted := httptest.NewUnstartedServer(nil)
	encrypted.EnableHTTP2 = true
	encrypted.StartTLS()
	defer encrypted.Close()

	withTLS := security.Client{ServerName: "coordinator"}
	for _, test := range []struct {
		server   net.Listener
		client   security.Client
		patience time.Duration // a refusal must end the call without any
		want     string
	}{
		{listener, withTLS, 0, "give --insecure"},
		{encrypted.Listener, withTLS, 0, "see --tls-ca"},
		{encrypted.Listener, security.Client{}, time.Millisecond, "no coordinator at 127.0.0.1:"},
	} {
		addresses := []string{test.server.Addr().String()}
		options, err := test.client.Options(addresses)
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		conn := Dial(Config{Addresses: addresses, Options: options, Patience: test.patience})
		if _, err := conn.Workers(ctx); err == nil || !strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "rpc error") {
			t.Errorf("got %v, want %q", err, test.want)
		}
		cancel()
		_ = conn.Close()
	}
}
