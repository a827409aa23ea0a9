package queue

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxOriginFolders keeps the list of them within one value of etcd.
const maxOriginFolders = 20_000

// A result is the files of a record that is done, which any number of jobs may share.
type result struct {
	// folder and record are its origin.
	folder      string
	record      uint32
	users       int32
	list        packed[pb.StoredRecord, *pb.StoredRecord] // with only its files
	fingerprint string
	// submitted is when the first of its jobs was, in Unix nanoseconds.
	submitted int64
}

func (r *result) files() []*pb.ResultFile {
	if r == nil {
		return nil
	}
	return r.list.unpack().Files
}

// results holds those of all jobs that are not being deleted. It is derived from
// their records, so no count in etcd can be wrong. A result that has lost its
// last user is never found again, which makes it safe to delete its objects.
type results struct {
	byOrigin      map[string]map[uint32]*result // by folder and record
	byFingerprint map[string][]*result
}

func newResults() results {
	return results{map[string]map[uint32]*result{}, map[string][]*result{}}
}

// at returns the result at an origin, which has these files if it is new.
func (rs results) at(origin *pb.Origin, files []*pb.ResultFile) *result {
	if rs.byOrigin[origin.Folder] == nil {
		rs.byOrigin[origin.Folder] = map[uint32]*result{}
	}
	records := rs.byOrigin[origin.Folder]
	if records[origin.Record] == nil {
		records[origin.Record] = &result{folder: origin.Folder, record: origin.Record, list: pack(&pb.StoredRecord{Files: files}), submitted: math.MaxInt64}
	}
	return records[origin.Record]
}

// hold makes a record done, and one of the users of a result.
func (rs results) hold(r *record, held *result) {
	if r.fingerprint == "" { // if it had one, its job has found the result lost
		rs.hide(held)
	} else if held.users == 0 {
		held.fingerprint = r.fingerprint
		rs.byFingerprint[held.fingerprint] = append(rs.byFingerprint[held.fingerprint], held)
	}
	held.users++
	held.submitted = min(held.submitted, r.job.Created.AsTime().UnixNano())
	if r.result, r.input, r.root, r.stages = held, nil, "", nil; held.folder != r.job.Folder {
		r.job.reused++
	}
}

func (rs results) release(held *result) {
	if held.users--; held.users > 0 {
		return
	}
	rs.hide(held)
	folder := rs.byOrigin[held.folder]
	if delete(folder, held.record); len(folder) == 0 {
		delete(rs.byOrigin, held.folder)
	}
}

// hide keeps a result from jobs to come.
func (rs results) hide(hidden *result) {
	rest := slices.DeleteFunc(rs.byFingerprint[hidden.fingerprint], func(other *result) bool { return other == hidden })
	if rs.byFingerprint[hidden.fingerprint] = rest; len(rest) == 0 {
		delete(rs.byFingerprint, hidden.fingerprint)
	}
}

// holds reports whether an attempt wrote files of a result that is in use. Its
// own job may be gone by the time that a worker repeats its report.
func (rs results) holds(a *pb.Attempt) bool {
	for _, records := range rs.byOrigin {
		if slices.ContainsFunc(records[a.GetRecord()].files(), func(f *pb.ResultFile) bool { return f.Token == a.GetToken() }) {
			return true
		}
	}
	return false
}

// in returns what gives, for a record of a folder, the files that jobs use now. That needs no lock.
func (rs results) in(folder string) func(record uint32) []*pb.ResultFile {
	used := maps.Clone(rs.byOrigin[folder])
	return func(record uint32) []*pb.ResultFile { return used[record].files() }
}

// fingerprint is a digest of all that decides a record's result, its name included,
// which the result holds. It is nil if the input does not show all that.
func (c Config) fingerprint(j *pb.StoredJob, input *pb.Input) []byte {
	if len(input.Files) == 0 || input.Problem != "" {
		return nil
	}
	h := sha256.New()
	fmt.Fprintf(h, "%d %q %q %x\n", task.Protocol, c.Build, j.OptionsJson, j.Model.GetParts())
	DigestInput(h, input)
	return h.Sum(nil)[:16]
}

// DigestInput writes what identifies a record and the content of its files. The ids of jobs depend on it.
func DigestInput(h io.Writer, input *pb.Input) {
	fmt.Fprintf(h, "%q %q %q %q\n", input.Name, input.Path, input.Location.GetRoot(), input.Location.GetFolder())
	for _, f := range input.Files {
		fmt.Fprintf(h, "\t%q %d %d %x\n", f.Name, f.Size, f.Modified, f.Parts)
	}
	for _, piece := range input.Pieces {
		fmt.Fprintf(h, "\t\t%q\n", piece)
	}
}

// reuse finishes those records of a new job that another job has computed.
func (q *Queue) reuse(j *job) {
	folders := map[string]bool{}
	for _, r := range j.records {
		same := q.results.byFingerprint[r.fingerprint]
		if len(same) == 0 {
			continue
		}
		newest := slices.MaxFunc(same, func(a, b *result) int { return cmp.Compare(a.submitted, b.submitted) })
		if folder := newest.folder; !folders[folder] {
			if len(folders) == maxOriginFolders {
				continue
			}
			folders[folder], j.OriginFolders = true, append(j.OriginFolders, folder)
		}
		r.tidy = true
		q.results.hold(r, newest)
	}
}

// neverReuse keeps what a record computes, or has computed, from other jobs.
func (q *Queue) neverReuse(r *record) {
	if r.fingerprint != "" {
		r.fingerprint = ""
		q.putRecord(r)
	}
}

// Lost notes that the store no longer has a record's result whole, so that the next job computes it.
func (q *Queue) Lost(ctx context.Context, id string, record uint32) error {
	return q.withJob(ctx, id, func(j *job) error {
		if int(record) < len(j.records) && j.records[record].done() {
			q.results.hide(j.records[record].result)
			q.neverReuse(j.records[record])
		}
		return nil
	})
}
