// Package client calls a coordinator: it finds the one that leads, repeats
// calls through a failover, uploads recordings and collects results.
package client

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/keepalive"
)

// Config says how to reach the coordinators.
type Config struct {
	// Addresses are HOST:PORT. A host may stand for several coordinators,
	// through DNS or a load balancer.
	Addresses []string
	// Options give at least the transport's credentials.
	Options []grpc.DialOption
	// Patience is how long a call goes on failing before it gives up; 0 is for
	// ever. Once a leader has answered, the address is known to be right and
	// work is under way, so it is ten times as long.
	Patience time.Duration
	// Waiting, if set, is told why a call has been failing for some seconds.
	Waiting func(cause error)
}

// A Conn is a connection to whichever coordinator leads. Any number of
// goroutines may use it at once.
type Conn struct {
	config   Config
	answered atomic.Bool

	mu      sync.Mutex
	current *grpc.ClientConn
	dials   int
	warned  time.Time
}

// Dial returns a connection, which is opened by the first call.
func Dial(config Config) *Conn { return &Conn{config: config} }

// Close ends the calls that are under way.
func (c *Conn) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current == nil {
		return nil
	}
	return c.current.Close()
}

// Call runs call, which must be safe to repeat, until a leader answers it. Each
// try has the timeout, unless that is 0. The error reads as a plain message
// and keeps its status code.
func (c *Conn) Call(ctx context.Context, timeout time.Duration, call func(context.Context, grpc.ClientConnInterface) error) error {
	return c.retry(ctx, func(conn grpc.ClientConnInterface, _ func()) error {
		if timeout == 0 {
			return call(ctx, conn)
		}
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		return call(ctx, conn)
	})
}

// retry is Call for streams. One that calls progressed has its patience renewed.
func (c *Conn) retry(ctx context.Context, try func(conn grpc.ClientConnInterface, progressed func()) error) error {
	var failingSince time.Time
	for wait := time.Duration(0); ; {
		conn, err := c.connection()
		if err != nil {
			return err
		}
		err = try(conn, func() {
			failingSince, wait = time.Time{}, 0
			c.answered.Store(true)
		})
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil || !transient(err) {
			c.answered.Store(true)
			return plain(err)
		}
		c.drop(conn)
		if failingSince.IsZero() {
			failingSince = time.Now()
		}
		if patience := c.patience(); patience > 0 && time.Since(failingSince) > patience {
			return fmt.Errorf("no coordinator at %s answered for %v: %w", strings.Join(c.config.Addresses, ", "), patience, plain(err))
		}
		c.warn(failingSince, err)
		// The first tries are quick: they are only looking for the leader.
		wait = min(2*wait+5*time.Millisecond, 500*time.Millisecond)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait/2 + rand.N(wait/2)):
		}
	}
}

func (c *Conn) patience() time.Duration {
	if c.answered.Load() {
		return 10 * c.config.Patience
	}
	return c.config.Patience
}

func (c *Conn) warn(failingSince time.Time, cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.config.Waiting != nil && time.Since(failingSince) > 2*time.Second && time.Since(c.warned) > 30*time.Second {
		c.warned = time.Now()
		c.config.Waiting(plain(cause))
	}
}

func (c *Conn) connection() (conn *grpc.ClientConn, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current == nil {
		address := c.config.Addresses[c.dials%len(c.config.Addresses)]
		c.dials++
		c.current, err = grpc.NewClient("passthrough:///"+address, append([]grpc.DialOption{
			grpc.WithContextDialer(dialAny),
			// A frozen coordinator still accepts connections; gRPC would wait 20 s for its greeting.
			grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: 5 * time.Second}),
			grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 10 * time.Second, Timeout: 10 * time.Second}),
			grpc.WithStaticStreamWindowSize(4 << 20), grpc.WithStaticConnWindowSize(16 << 20),
		}, c.config.Options...)...)
	}
	return c.current, err
}

// drop closes a connection that led nowhere. Other calls on it then fail, and
// try again on the next.
func (c *Conn) drop(conn *grpc.ClientConn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current == conn {
		c.current = nil
		_ = conn.Close() // fails only if it was closed already
	}
}

// dialAny tries a host's addresses in random order. Go's own order is fixed,
// and would lead to the same standby every time.
func dialAny(ctx context.Context, address string) (net.Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	ips, err := net.DefaultResolver.LookupHost(ctx, host)
	for _, i := range rand.Perm(len(ips)) {
		var conn net.Conn
		if conn, err = (&net.Dialer{Timeout: 2 * time.Second}).DialContext(ctx, "tcp", net.JoinHostPort(ips[i], port)); err == nil {
			return conn, nil
		}
	}
	return nil, err
}
