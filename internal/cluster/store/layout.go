package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// FormatVersion is the version of the layout, and starts every key:
//
//	v1/clusters/CLUSTER                 marks the store as that cluster's
//	v1/probes/WORKER                    shows that a worker can write, and goes at once
//	v1/jobs/FOLDER/WORKER               the same, for one job
//	v1/jobs/FOLDER/parts/SHA256         an uploaded part of a file
//	v1/jobs/FOLDER/RECORD/TOKEN-NAME    an object of one attempt
//
// A result that other jobs reuse stays in the folder of the job that computed it.
//
// Keys appear in errors and access logs, so they hold no name of a patient's
// file: RECORD is a number, and NAME and WORKER are digests.
const FormatVersion = 1

var root = fmt.Sprintf("v%d/", FormatVersion)

// JobPrefix starts the keys of all objects of the job with that folder.
func JobPrefix(folder string) string { return root + "jobs/" + folder + "/" }

// PartsPrefix starts the keys of a job's uploads.
func PartsPrefix(folder string) string { return JobPrefix(folder) + "parts/" }

// PartKey is the key of an uploaded part.
func PartKey(folder string, digest []byte) string {
	return fmt.Sprintf("%s%x", PartsPrefix(folder), digest)
}

// RecordPrefix starts the keys of all that a record's tasks write.
func RecordPrefix(folder string, record uint32) string {
	return fmt.Sprintf("%s%06d/", JobPrefix(folder), record)
}

// ObjectKey is the key of what an attempt writes under that name. No two
// attempts share one, so a worker that wakes late overwrites nothing.
func ObjectKey(folder string, record uint32, token uint64, name string) string {
	digest := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s%016x-%x", RecordPrefix(folder, record), token, digest[:8])
}

// ResultKey is the key of a file of a record's result.
func ResultKey(folder string, record uint32, f *pb.ResultFile) string {
	return ObjectKey(folder, record, f.Token, task.ResultPrefix+f.Name)
}

// MaxRecords is the most that a job may have.
const MaxRecords = 100_000

// stretchesOf returns prefixes that between them start every key of a job's folder.
func stretchesOf(folder string) []string {
	prefixes := []string{JobPrefix(folder) + probeName}
	for thousand := range MaxRecords / 1000 {
		prefixes = append(prefixes, fmt.Sprintf("%s%03d", JobPrefix(folder), thousand))
	}
	for digit := range 16 {
		prefixes = append(prefixes, fmt.Sprintf("%s%x", PartsPrefix(folder), digit))
	}
	return prefixes
}

// OriginOf returns where the result of a job's record lies.
func OriginOf(job *pb.Job, r *pb.Record) *pb.Origin {
	return cmp.Or(r.Origin, &pb.Origin{Folder: job.Folder, Record: r.Index})
}

// RecordOf returns the number of the record that an object of the folder belongs to.
func RecordOf(folder, key string) (record uint32, ok bool) {
	number, _, _ := strings.Cut(strings.TrimPrefix(key, JobPrefix(folder)), "/")
	n, err := strconv.ParseUint(number, 10, 32)
	return uint32(n), err == nil
}

func markKey(cluster string) string { return root + "clusters/" + cluster }

// Mark makes the store recognisable to the cluster's workers.
func (s *Store) Mark(ctx context.Context, cluster string) error {
	return s.Put(ctx, markKey(cluster), func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "{\"format_version\": %d}\n", FormatVersion)
		return err
	})
}

// Marked reports whether the store is the cluster's. An error means that it
// cannot be reached.
func (s *Store) Marked(ctx context.Context, cluster string) (bool, error) {
	return s.bucket.Exists(ctx, markKey(cluster))
}

const probeName = "probe-"

// Probe writes an object of that size for a worker, reads it back and deletes it.
// With a job's folder, it does so there.
func (s *Store) Probe(ctx context.Context, folder, worker string, size int64) error {
	prefix, name := root+"probes/", sha256.Sum256([]byte(worker))
	if folder != "" {
		prefix = JobPrefix(folder)
	}
	key := fmt.Sprintf("%s%s%x", prefix, probeName, name[:8])
	err := s.Put(ctx, key, func(w io.Writer) error { return WriteNoise(w, size) })
	if err != nil {
		return err
	}
	defer func() { _ = s.Delete(ctx, key) }() // no task depends on it, and the next probe takes its place
	r, err := s.Read(ctx, key, 0, 1)
	if err != nil {
		return err
	}
	return r.Close()
}

// WriteNoise writes bytes that take their full room even on a disk that compresses.
func WriteNoise(w io.Writer, size int64) error {
	_, err := io.CopyN(w, rand.Reader, size)
	return err
}
