package queue

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"

	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxOriginFolders keeps the list of them within one value of etcd.
const maxOriginFolders = 20_000

// A result is the files of a record that is done, which any number of jobs may share.
type result struct {
	origin      *pb.Origin
	files       []*pb.ResultFile
	fingerprint string
	users       int
}

// results holds those of all jobs that are not being deleted. It is derived from
// their records, so no count in etcd can be wrong. A result that has lost its
// last user is never found again, which makes it safe to delete its objects.
type results struct {
	byOrigin      map[string]map[uint32]*result // by folder and record
	byFingerprint map[string][]*result          // the newest last
}

func newResults() results {
	return results{map[string]map[uint32]*result{}, map[string][]*result{}}
}

func (r *record) origin() *pb.Origin {
	if r.Origin != nil {
		return r.Origin
	}
	return &pb.Origin{Folder: r.job.Folder, Record: uint32(r.index)}
}

// hold counts a record that is done among the users of its result.
func (rs results) hold(r *record) {
	origin := r.origin()
	if rs.byOrigin[origin.Folder] == nil {
		rs.byOrigin[origin.Folder] = map[uint32]*result{}
	}
	held := rs.byOrigin[origin.Folder][origin.Record]
	if held == nil {
		held = &result{origin: origin, files: r.Files, fingerprint: string(r.Fingerprint)}
		rs.byOrigin[origin.Folder][origin.Record] = held
		if held.fingerprint != "" {
			rs.byFingerprint[held.fingerprint] = append(rs.byFingerprint[held.fingerprint], held)
		}
	}
	if held.users++; r.Fingerprint == nil { // one of its jobs has found it lost
		rs.hide(held)
	}
	if r.Files = held.files; r.Origin != nil { // one copy in memory
		r.Origin = held.origin
		r.job.reused++
	}
}

func (rs results) of(r *record) *result {
	origin := r.origin()
	return rs.byOrigin[origin.Folder][origin.Record]
}

func (rs results) release(r *record) {
	held := rs.of(r)
	if held.users--; held.users > 0 {
		return
	}
	rs.hide(held)
	folder := rs.byOrigin[held.origin.Folder]
	if delete(folder, held.origin.Record); len(folder) == 0 {
		delete(rs.byOrigin, held.origin.Folder)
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
		if held := records[a.GetRecord()]; held != nil && slices.ContainsFunc(held.files, func(f *pb.ResultFile) bool { return f.Token == a.GetToken() }) {
			return true
		}
	}
	return false
}

// in returns the files that jobs still use in a folder, by record.
func (rs results) in(folder string) map[uint32][]*pb.ResultFile {
	used := make(map[uint32][]*pb.ResultFile, len(rs.byOrigin[folder]))
	for record, held := range rs.byOrigin[folder] {
		used[record] = held.files
	}
	return used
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
}

// reuse finishes those records of a new job that another job has computed.
func (q *Queue) reuse(j *job) {
	folders := map[string]bool{}
	for _, r := range j.records {
		same := q.results.byFingerprint[string(r.Fingerprint)]
		if len(same) == 0 {
			continue
		}
		newest := same[len(same)-1]
		if folder := newest.origin.Folder; !folders[folder] {
			if len(folders) == maxOriginFolders {
				continue
			}
			folders[folder], j.OriginFolders = true, append(j.OriginFolders, folder)
		}
		r.Done, r.Tidy, r.Origin, r.Input = true, true, newest.origin, &pb.Input{Name: r.Input.Name}
		q.results.hold(r)
	}
}

// neverReuse keeps what a record computes, or has computed, from other jobs.
func (q *Queue) neverReuse(r *record) {
	if r.Fingerprint != nil {
		r.Fingerprint = nil
		q.put(r.key(), r.StoredRecord)
	}
}

// Lost notes that the store no longer has a record's result whole, so that the next job computes it.
func (q *Queue) Lost(ctx context.Context, id string, record uint32) error {
	return q.withJob(ctx, id, func(j *job) error {
		if int(record) < len(j.records) && j.records[record].Done {
			q.results.hide(q.results.of(j.records[record]))
			q.neverReuse(j.records[record])
		}
		return nil
	})
}
