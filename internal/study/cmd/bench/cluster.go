//go:build linux

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"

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
	fmt.Printf("\n| Job of %d days | Coordinator, CPU s a record | Workers, CPU s a record | Coordinator's share | Peak MiB |\n|---|--:|--:|--:|--:|\n", clusterDays)
	if err := errors.Join(b.job("From a URL", "file://"+archive), b.job("Uploaded", archive)); err != nil {
		return err
	}
	in, errIn := megabytes(archive)
	out, errOut := megabytes(b.path("one/day"))
	fmt.Printf("\nA day is %.0f MB of input and %.0f MB of results.\n", in/clusterDays, out)
	return errors.Join(errIn, errOut)
}

func (b bench) job(title, source string) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	address, state := listener.Addr().String(), b.path("cluster")
	if err := errors.Join(listener.Close(), os.RemoveAll(state)); err != nil {
		return err
	}
	store := "file://" + filepath.Join(state, "store")
	coordinator, err := start(b.program("coordinator"), "--listen", address, "--store", store, "--data", filepath.Join(state, "etcd"), "--allow-root", "file://"+b.path("archive"))
	if err != nil {
		return err
	}
	worker, err := start(b.program("worker"), "--coordinator", address, "--store", store)
	if err != nil {
		return err
	}
	_, _, err = measure(b.program("keybeat"), "submit", source, "--coordinator", address, "--beats", "detect", "--wait")
	w, errWorker := worker.stop()
	c, errCoordinator := coordinator.stop()
	if err := errors.Join(err, errWorker, errCoordinator); err != nil {
		return err
	}
	fmt.Printf("| %s | %.3f | %.2f | %.2f%% | %.0f |\n", title, c.cpuSeconds/clusterDays, w.cpuSeconds/clusterDays, 100*c.cpuSeconds/(c.cpuSeconds+w.cpuSeconds), c.peakMiB)
	return nil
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
