//go:build linux

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/keybeat/keybeat/internal/cluster/worker"
)

// severalWorkers share one record, so that most tasks land on a worker that made none of their input.
const severalWorkers = 4

// traffic prints the bytes that workers exchange with the archive and the store for one day, as
// they count them. For S3 it adds an independent count: all that crosses the server's connections.
func (b bench) traffic() (err error) {
	s3, err := b.startS3(b.path("archive"), "day0.hea", "day0.dat", "day0.atr")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s3.stop()) }()

	fmt.Println("\n| A day, in MB | Workers | Read from the archive | Read from the store | Written to the store | In all | On the wire |\n|---|--:|--:|--:|--:|--:|--:|")
	day := b.path("archive/day0.hea")
	for _, row := range []struct {
		title string
		site
	}{
		{"`file://`", b.onDisk("file://"+day, 1)},
		{"`file://`", b.onDisk("file://"+day, severalWorkers)},
		{"Uploaded", b.onDisk(day, severalWorkers)},
		{"`s3://`", s3.site("day0.hea", 1)},
		{"`s3://`", s3.site("day0.hea", severalWorkers)},
	} {
		_, workers, err := b.run(row.site)
		if err != nil {
			return err
		}
		t, err := trafficOf(workers)
		if err != nil {
			return err
		}
		wire := ""
		if bytes := s3.wireBytes.Swap(0); bytes > 0 {
			wire = inMB(bytes)
		}
		fmt.Printf("| %s | %d | %s | %s | %s | %s | %s |\n", row.title, row.workers, inMB(t.ArchiveReadBytes), inMB(t.StoreReadBytes), inMB(t.StoreWrittenBytes),
			inMB(t.ArchiveReadBytes+t.StoreReadBytes+t.StoreWrittenBytes), wire)
	}
	return nil
}

func inMB(bytes int64) string { return fmt.Sprintf("%.1f", float64(bytes)/1e6) }

// trafficOf sums the last lines of the workers' logs.
func trafficOf(workers []stoppedWorker) (sum worker.Traffic, _ error) {
	for _, w := range workers {
		var last struct {
			Msg string
			worker.Traffic
		}
		log := strings.TrimSpace(w.log)
		if err := json.Unmarshal([]byte(log[strings.LastIndexByte(log, '\n')+1:]), &last); err != nil || last.Msg != "stopped" {
			return sum, fmt.Errorf("a worker's log does not end with its traffic:\n%s", log)
		}
		sum = sum.Plus(last.Traffic)
	}
	return sum, nil
}
