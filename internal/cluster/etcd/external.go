package etcd

import (
	"errors"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
)

const dialTimeout = 5 * time.Second

// Connect returns a client of the cluster that config names. It notices a
// member that has gone silent, and is back within seconds of an outage's end.
func Connect(config clientv3.Config) (*clientv3.Client, error) {
	reconnect := backoff.DefaultConfig
	reconnect.BaseDelay, reconnect.MaxDelay = 100*time.Millisecond, 2*time.Second
	config.DialOptions = append(config.DialOptions, grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: dialTimeout}))
	config.DialTimeout, config.DialKeepAliveTime, config.DialKeepAliveTimeout = dialTimeout, 10*time.Second, 3*time.Second
	config.Logger = zap.NewNop() // callers log the errors that matter
	return clientv3.New(config)
}

// IsUnreachable tells an error of Connect that time may mend from a refusal.
func IsUnreachable(err error) bool {
	var refusal rpctypes.EtcdError
	return err != nil && (!errors.As(err, &refusal) || refusal.Code() == codes.Unavailable)
}
