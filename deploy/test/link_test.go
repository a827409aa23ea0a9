//go:build unix

package test

import (
	"net"
	"sync"
	"testing"
)

// A link passes connections on to an address. While it is cut nothing gets
// through and neither end is told; afterwards it all arrives late, as TCP has it.
type link struct {
	net.Listener
	cut sync.RWMutex
}

func newLink(t *testing.T, to string) *link {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { check(t, listener.Close()) })
	l := &link{Listener: listener}
	go func() {
		for {
			near, err := l.Accept()
			if err != nil {
				return
			}
			go l.serve(near, to)
		}
	}()
	return l
}

func (l *link) serve(near net.Conn, to string) {
	defer near.Close()
	far, err := net.Dial("tcp", to)
	if err != nil {
		return
	}
	go l.carry(far, near)
	l.carry(near, far)
}

func (l *link) carry(dst, src net.Conn) {
	defer dst.Close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := src.Read(buffer)
		l.cut.RLock()
		_, failed := dst.Write(buffer[:n])
		l.cut.RUnlock()
		if err != nil || failed != nil {
			return
		}
	}
}
