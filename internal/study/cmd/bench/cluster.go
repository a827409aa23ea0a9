//go:build linux

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/keybeat/keybeat/internal/study/dayrecord"
)

// clusterDays is the number of day records in the job.
const clusterDays = 8

// cluster measures the coordinator's share of a job, with its embedded etcd
// and its start-up: once for an archive that the workers read themselves, and
// once for an upload, which passes through it.
func (b bench) cluster() error {
	archive := b.path("archive")
	if err := os.Mkdir(archive, 0o777); err != nil {
		return err
	}
	for i := range clusterDays {
		if err := dayrecord.Write(b.mitdb, archive, fmt.Sprint("day", i), 1); err != nil {
			return err
		}
		// Files of equal content would be uploaded only once.
		if err := setFirstByte(filepath.Join(archive, fmt.Sprint("day", i, ".dat")), byte(i)); err != nil {
			return err
		}
	}
	fmt.Printf("\n| Job of %d days | Coordinator, CPU s per record | Workers, CPU s per record | Coordinator's share | Peak MiB |\n|---|--:|--:|--:|--:|\n", clusterDays)
	if err := errors.Join(b.job("From a URL", "file://"+archive), b.job("Uploaded", archive)); err != nil {
		return err
	}
	in, errIn := megabytes(archive)
	out, errOut := megabytes(b.path("one/day"))
	fmt.Printf("\nA day is %.0f MB of input and %.0f MB of results.\n", in/clusterDays, out)
	if err := errors.Join(errIn, errOut); err != nil {
		return err
	}
	return b.traffic()
}

func (b bench) job(title, source string) error {
	c, workers, err := b.run(b.onDisk(source, 1))
	if err != nil {
		return err
	}
	w := workers[0]
	fmt.Printf("| %s | %.3f | %.2f | %.2f%% | %.0f |\n", title, c.cpuSeconds/clusterDays, w.cpuSeconds/clusterDays, 100*c.cpuSeconds/(c.cpuSeconds+w.cpuSeconds), c.peakMiB)
	return nil
}

// A site is a cluster for one job.
type site struct {
	source, root, store string
	workers             int
	// env comes before each command.
	env []string
}

func (b bench) onDisk(source string, workers int) site {
	return site{source: source, root: "file://" + b.path("archive"), store: "file://" + b.path("cluster/store"), workers: workers}
}

// A stoppedWorker is what a worker used, and its log in JSON.
type stoppedWorker struct {
	cost
	log string
}

// run starts a new cluster, and stops it when the job is done.
func (b bench) run(s site) (coordinator cost, workers []stoppedWorker, err error) {
	address, err := freeAddress()
	if err := errors.Join(err, os.RemoveAll(b.path("cluster"))); err != nil {
		return cost{}, nil, err
	}
	command := func(program string, args ...string) []string {
		return slices.Concat(s.env, []string{b.program(program)}, args)
	}
	leader, err := start(command("coordinator", "--listen", address, "--store", s.store, "--data", b.path("cluster/etcd"), "--allow-root", s.root)...)
	if err != nil {
		return cost{}, nil, err
	}
	running := make([]*process, s.workers)
	for i := range running {
		slots := fmt.Sprint(max(runtime.GOMAXPROCS(0)/s.workers, 1))
		if running[i], err = start(command("worker", "--coordinator", address, "--store", s.store, "--workers", slots, "--log-format", "json")...); err != nil {
			return cost{}, nil, err
		}
	}
	_, _, err = measure(command("keybeat", "submit", s.source, "--coordinator", address, "--beats", "detect", "--wait")...)
	for _, p := range running {
		c, stopping := p.stop()
		workers, err = append(workers, stoppedWorker{c, p.stderr.String()}), errors.Join(err, stopping)
	}
	coordinator, stopping := leader.stop()
	return coordinator, workers, errors.Join(err, stopping)
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func setFirstByte(file string, value byte) error {
	f, err := os.OpenFile(file, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = f.Write([]byte{value})
	return errors.Join(err, f.Close())
}

func megabytes(dir string) (total float64, err error) {
	err = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && info.Mode().IsRegular() {
			total += float64(info.Size()) / 1e6
		}
		return err
	})
	return total, err
}
