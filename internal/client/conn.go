// Package client calls a coordinator: it finds the one that leads, repeats
// calls through a failover, uploads recordings and collects results.
package client

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
)

// Config says how to reach the coordinators.
type Config struct {
	// Addresses are HOST:PORT. A host may stand for several coordinators,
	// through DNS or a load balancer.
	Addresses []string
	// Options give at least the transport's credentials.
	Options []grpc.DialOption
	// Patience is how long a call goes on failing before it gives up; 0 is for ever.
	Patience time.Duration
	// Waiting, if set, is told why a call has been failing for some seconds.
	Waiting func(cause error)
}

// A Conn is a connection to whichever coordinator leads. Any number of
// goroutines may use it at once.
type Conn struct {
	config Config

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
		err = try(conn, func() { failingSince, wait = time.Time{}, 0 })
		if err != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil || !transient(err) {
			return plain(err)
		}
		c.drop(conn)
		if failingSince.IsZero() {
			failingSince = time.Now()
		}
		if c.config.Patience > 0 && time.Since(failingSince) > c.config.Patience {
			return fmt.Errorf("no coordinator at %s answered for %v: %w", strings.Join(c.config.Addresses, ", "), c.config.Patience, plain(err))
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

// transient reports whether another coordinator, or the same one later, may do better.
func transient(err error) bool {
	s, _ := status.FromError(err)
	switch s.Code() {
	case codes.Unavailable: // as gRPC also calls a failed handshake
		return !strings.Contains(s.Message(), "tls: ")
	case codes.DeadlineExceeded, codes.Canceled:
		return true
	}
	return false
}

// plain strips "rpc error: code = ..." from an error, and explains those of the transport.
func plain(err error) error {
	s, ok := status.FromError(err)
	if err == nil || !ok || errors.As(err, new(statusError)) {
		return err
	}
	text := s.Message()
	if _, cause, found := strings.Cut(text, "connection error: desc = "); found {
		text = strings.TrimPrefix(strings.TrimPrefix(strings.Trim(cause, `"`), "transport: "), "Error while dialing: ")
	}
	switch {
	case strings.Contains(text, "does not look like a TLS handshake"):
		text += "; the coordinator has no TLS, so give --insecure and no --tls flags"
	case strings.Contains(text, "x509: "):
		text += "; see --tls-ca and --tls-server-name"
	case strings.Contains(text, "server preface"):
		text += "; if the coordinator uses TLS, give --tls-ca"
	}
	return statusError{s, text}
}

type statusError struct {
	status *status.Status
	text   string
}

func (e statusError) Error() string              { return e.text }
func (e statusError) GRPCStatus() *status.Status { return e.status }
