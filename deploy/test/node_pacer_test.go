//go:build linux && kubernetes

package test

import (
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"
)

// pace is the least time between the starts of two records.
const pace = 3 * time.Second

// A pacer makes a job last, however fast the machine is, and at no cost in CPU
// time. It holds a kernel lease on each signal file of the archive, so whoever
// opens one waits: a worker on a volume, or the S3 server.
type pacer struct {
	mu   sync.Mutex
	held []*os.File
	// last is when a record was last let through.
	last         time.Time
	longestPause time.Duration
}

func startPacer(t *testing.T, folder string, records []string) *pacer {
	p := &pacer{last: time.Now()}
	for _, record := range records {
		file, err := os.Open(filepath.Join(folder, record+".dat"))
		check(t, err)
		await(t, "a lease on "+record, func() error { // it is refused while another has the file open
			_, err := fcntl(file, syscall.F_SETLEASE, syscall.F_WRLCK)
			return err
		})
		p.held = append(p.held, file)
	}
	go func() {
		for tick := time.Tick(pace); t.Context().Err() == nil; <-tick {
			p.admitOne()
		}
	}()
	return p
}

func fcntl(file *os.File, command, argument uintptr) (uintptr, error) {
	result, _, errno := syscall.Syscall(syscall.SYS_FCNTL, file.Fd(), command, argument)
	if errno != 0 {
		return 0, errno
	}
	return result, nil
}

// admitOne gives up a file for which someone waits, if there is one.
func (p *pacer) admitOne() {
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.held, func(file *os.File) bool {
		lease, _ := fcntl(file, syscall.F_GETLEASE, 0) // the kernel reports what the waiter wants it lowered to
		return lease != syscall.F_WRLCK
	})
	if i >= 0 {
		release(p.held[i])
		p.held = slices.Delete(p.held, i, i+1)
		p.longestPause, p.last = max(p.longestPause, time.Since(p.last)), time.Now()
	}
}

func release(file *os.File) { _ = file.Close() } // it was never written

// admitAll lets the job run to its end.
func (p *pacer) admitAll() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, file := range p.held {
		release(file)
	}
	p.held = nil
}

// lap returns the longest time in which no record started, since the last lap.
func (p *pacer) lap() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	longest := max(p.longestPause, time.Since(p.last))
	p.longestPause, p.last = 0, time.Now()
	return longest
}
