//go:build unix

package test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"sync/atomic"
	"testing"
	"time"
)

// await polls until something has come about. It fails with the last reason why not.
func await(t testing.TB, what string, whyNot func() error) {
	t.Helper()
	for deadline, tick := time.Now().Add(patience), time.Tick(50*time.Millisecond); ; <-tick {
		err := whyNot()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s: %v", what, err)
		}
	}
}

func unless(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

var web = &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{}}

// request returns the body of a 200 answer.
func request(method, url string) (string, error) {
	r, err := http.NewRequest(method, url, nil)
	if err != nil {
		return "", err
	}
	response, err := web.Do(r)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), errors.Join(err, unless(response.StatusCode == http.StatusOK, "%s: %s", url, response.Status))
}

func awaitOK(t testing.TB, method, url string) {
	t.Helper()
	await(t, url, func() error {
		_, err := request(method, url)
		return err
	})
}

var (
	firstPort  = 10000 + rand.Int32N(20000)
	portsTaken atomic.Int32
)

// freeAddress returns a loopback address that stays free while its server is
// down: the port is below those that the system hands out by itself.
func freeAddress(t testing.TB) string {
	t.Helper()
	for range 100 {
		if l, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", firstPort+portsTaken.Add(1))); err == nil {
			check(t, l.Close())
			return l.Addr().String()
		}
	}
	t.Fatal("no port is free")
	return ""
}
