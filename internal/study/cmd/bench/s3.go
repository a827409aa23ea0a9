//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

// s3Env gives a command the test server's keys, and nothing of the user's own settings.
var s3Env = []string{"env", "-i", "TMPDIR=" + os.TempDir(), "AWS_ACCESS_KEY_ID=keybeat", "AWS_SECRET_ACCESS_KEY=only-for-tests", "AWS_EC2_METADATA_DISABLED=true",
	"AWS_CONFIG_FILE=" + os.DevNull, "AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull}

// An s3Server is that of tools/servers, behind a relay that counts the bytes of both directions.
type s3Server struct {
	server    *process
	relay     net.Listener
	wireBytes atomic.Int64
}

// startS3 serves some files of a folder as s3://keybeat/archive.
func (b bench) startS3(dir string, files ...string) (*s3Server, error) {
	archive := b.path("s3/buckets/keybeat/archive")
	address, err := freeAddress()
	err = errors.Join(err, os.MkdirAll(archive, 0o777))
	for _, name := range files {
		err = errors.Join(err, os.Link(filepath.Join(dir, name), filepath.Join(archive, name)))
	}
	if err != nil {
		return nil, err
	}
	s := new(s3Server)
	if s.server, err = start(append(s3Env, b.program("s3"), "-listen", address, "-dir", b.path("s3"), "keybeat")...); err != nil {
		return nil, err
	}
	if err := awaitServer(address); err != nil {
		return nil, err
	}
	if s.relay, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
		return nil, err
	}
	go func() {
		for caller, err := s.relay.Accept(); err == nil; caller, err = s.relay.Accept() {
			go s.pass(caller, address)
		}
	}()
	return s, nil
}

func awaitServer(address string) error {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			return conn.Close()
		} else if time.Now().After(deadline) {
			return fmt.Errorf("the S3 server has not started: %w", err)
		}
	}
}

// pass relays a connection until either side ends it. The caller learns of any failure.
func (s *s3Server) pass(caller net.Conn, address string) {
	defer caller.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	go func() {
		defer server.Close()
		_, _ = io.Copy(server, io.TeeReader(caller, s))
	}()
	_, _ = io.Copy(caller, io.TeeReader(server, s))
}

// Write counts.
func (s *s3Server) Write(p []byte) (int, error) {
	s.wireBytes.Add(int64(len(p)))
	return len(p), nil
}

func (s *s3Server) site(record string, workers int) site {
	const bucket = "s3://keybeat/"
	settings := "?region=us-east-1&use_path_style=true&endpoint=http://" + s.relay.Addr().String()
	return site{source: bucket + "archive/" + record, root: bucket + "archive" + settings, store: bucket + "store" + settings, workers: workers, env: s3Env}
}

func (s *s3Server) stop() error {
	err := errors.Join(s.relay.Close(), s.server.Process.Kill())
	_ = s.server.Wait() // reports only that it was killed
	return err
}
