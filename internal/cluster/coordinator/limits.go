package coordinator

import (
	"crypto/sha256"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/keybeat/keybeat/internal/cluster/store"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// Limits on a submission, which docs/operations.md states.
const (
	maxRecords         = store.MaxRecords
	maxSubmissionBytes = 64 << 20
	maxInputBytes      = 512 << 10 // one record's description, which is one etcd value
	maxSkippedBytes    = 1 << 20
	maxNameBytes       = 1024
	maxJobNameBytes    = 200
	maxOptionsBytes    = 4096
	maxModelBytes      = 256 << 20
	maxCores           = 1 << 16
)

var errTooLarge = status.Errorf(codes.ResourceExhausted, "a job may have %d records, described in %d MiB: submit the archive in several jobs", maxRecords, maxSubmissionBytes>>20)

func invalid(format string, args ...any) error {
	return status.Errorf(codes.InvalidArgument, format, args...)
}

func checkSettings(request *pb.SubmitRequest) error {
	if len(request.Name) > maxJobNameBytes || strings.ContainsFunc(request.Name, unicode.IsControl) {
		return invalid("a job's name may have %d bytes, on one line and without tabs", maxJobNameBytes)
	}
	if request.ExpireAfter.AsDuration() < 0 {
		return invalid("a job cannot expire before it has ended")
	}
	return nil
}

// checkUploads checks what the submitter says of the files that it will send.
func (c *Coordinator) checkUploads(request *pb.SubmitRequest) error {
	if request.Sizing.GetCores() > maxCores {
		return invalid("a record may be cut for at most %d cores", maxCores)
	}
	if request.Model != nil {
		if err := checkParts(request.Model, maxModelBytes, "the limit for a model"); err != nil {
			return err
		}
	}
	var total int64
	for _, input := range request.Inputs {
		if input.Location != nil || input.WholeFolder {
			return invalid("%.200q: only the coordinator sets a location; submit a URL", input.Name)
		}
		for _, f := range input.Files {
			if err := checkParts(f, c.MaxFileBytes, "the coordinator's --max-file-mib"); err != nil {
				return err
			}
			if total += f.Size; total > c.MaxJobBytes {
				return status.Errorf(codes.ResourceExhausted, "the files exceed %d MiB, the coordinator's --max-job-mib: submit fewer at once, or submit a URL", c.MaxJobBytes>>20)
			}
		}
	}
	return nil
}

func checkParts(f *pb.File, limit int64, limitName string) error {
	if f.Size > limit {
		return status.Errorf(codes.ResourceExhausted, "%.200q exceeds %d MiB, %s", f.Name, limit>>20, limitName)
	}
	notDigest := func(part []byte) bool { return len(part) != sha256.Size }
	if f.Size < 0 || len(f.Name) > maxNameBytes || int64(len(f.Parts)) != (f.Size+pb.PartBytes-1)/pb.PartBytes || slices.ContainsFunc(f.Parts, notDigest) {
		return invalid("%.200q needs one SHA-256 digest for each %d MiB", f.Name, pb.PartBytes>>20)
	}
	return nil
}

// checkInputs makes sure that no name leads out of the folder it is used in,
// and that each record has a result folder to itself.
func checkInputs(inputs []*pb.Input) error {
	if len(inputs) == 0 {
		return invalid("the job has no records")
	}
	if len(inputs) > maxRecords {
		return errTooLarge
	}
	names := make(map[string]bool, len(inputs))
	for _, input := range inputs {
		if err := checkInput(input); err != nil {
			return err
		}
		if names[strings.ToLower(input.Name)] {
			return invalid("two records are named %q: submit the folder above both, or each in a job of its own", input.Name)
		}
		names[strings.ToLower(input.Name)] = true
	}
	for _, input := range inputs {
		for dir := path.Dir(input.Name); dir != "."; dir = path.Dir(dir) {
			if names[strings.ToLower(dir)] {
				return invalid("the results of %q would lie inside those of %q: submit each in a job of its own", input.Name, dir)
			}
		}
	}
	return nil
}

func checkInput(input *pb.Input) error {
	if !pb.ValidRecordName(input.Name) || len(input.Name) > maxNameBytes {
		return invalid("%.200q cannot name a result folder", input.Name)
	}
	if proto.Size(input) > maxInputBytes {
		return status.Errorf(codes.ResourceExhausted, "%q has too many files: their list may take %d KiB; if they are pieces, share them among several folders", input.Name, maxInputBytes>>10)
	}
	notAName := func(piece string) bool { return !fs.ValidPath(piece) || strings.Contains(piece, "/") }
	if !fs.ValidPath(input.Path) || slices.ContainsFunc(input.Pieces, notAName) || slices.ContainsFunc(input.Files, func(f *pb.File) bool { return !fs.ValidPath(f.Name) }) {
		return invalid("%q has a file whose name is not a relative path without '..'", input.Name)
	}
	return nil
}
