package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// transfers is how many whole parts go up, or records come down, at once.
const transfers = 4

// minPartShare lets 64 small files go up at once. Each waits a round trip to the
// store, and only large parts cost the coordinator memory.
const minPartShare = transfers * pb.PartBytes / 64

// A part is a stretch of a file, or of the model.
type part struct {
	file         string
	model        []byte
	offset, size int64
}

// uploads finds each part of a submission by its digest.
type uploads map[string]part

// addRecords reads the records' files for their digests. A record that cannot
// be read is still submitted, and fails alone.
func (u uploads) addRecords(ctx context.Context, records []archive.Local, progress io.Writer) ([]*pb.Input, error) {
	bar := NewBar(progress)
	defer bar.Clear()
	inputs := make([]*pb.Input, len(records))
	for i, record := range records {
		bar.Show(float64(i)/float64(len(records)), "reading")
		inputs[i] = &pb.Input{Name: record.Name, Path: record.Path, Pieces: record.Pieces}
		for _, name := range record.Files {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			f, err := u.addFile(name, filepath.Join(record.Dir, filepath.FromSlash(name)))
			if err != nil {
				inputs[i].Files, inputs[i].Problem = nil, strings.ToValidUTF8(err.Error(), "?")
				break
			}
			inputs[i].Files = append(inputs[i].Files, f)
		}
	}
	return inputs, nil
}

func (u uploads) addFile(name, file string) (*pb.File, error) {
	r, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return u.add(name, r, part{file: file})
}

func (u uploads) addModel(model []byte) *pb.File {
	if model == nil {
		return nil
	}
	f, _ := u.add("model", bytes.NewReader(model), part{file: "the model", model: model}) // memory does not fail
	return f
}

func (u uploads) add(name string, r io.Reader, p part) (*pb.File, error) {
	f := &pb.File{Name: name}
	for {
		digest := sha256.New()
		n, err := io.Copy(digest, io.LimitReader(r, pb.PartBytes))
		if err != nil || n == 0 {
			return f, err
		}
		p.offset, p.size = f.Size, n
		f.Size, f.Parts = f.Size+n, append(f.Parts, digest.Sum(nil))
		u[string(digest.Sum(nil))] = p
	}
}

// send uploads the parts with these digests.
func (u uploads) send(ctx context.Context, c *Conn, job string, digests [][]byte, progress io.Writer) error {
	bar := NewBar(progress)
	defer bar.Clear()
	group, ctx := errgroup.WithContext(ctx)
	room := semaphore.NewWeighted(transfers * pb.PartBytes)
	for i, digest := range digests {
		bar.Show(float64(i)/float64(len(digests)), "uploading")
		p := u[string(digest)]
		share := max(p.size, minPartShare)
		if err := room.Acquire(ctx, share); err != nil {
			return cmp.Or(group.Wait(), err)
		}
		group.Go(func() error {
			defer room.Release(share)
			err := c.Call(ctx, 0, func(ctx context.Context, conn grpc.ClientConnInterface) error {
				return p.send(ctx, conn, &pb.UploadRequest{Job: job, Sha256: digest})
			})
			// The same submission may be under way elsewhere, and have started the job.
			if err != nil && status.Code(err) != codes.AlreadyExists {
				return fmt.Errorf("uploading %s: %w", p.file, err)
			}
			return nil
		})
	}
	return group.Wait()
}

func (p part) send(ctx context.Context, conn grpc.ClientConnInterface, first *pb.UploadRequest) error {
	var whole io.ReaderAt = bytes.NewReader(p.model)
	if p.model == nil {
		f, err := os.Open(p.file)
		if err != nil {
			return err
		}
		defer f.Close()
		whole = f
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := pb.NewJobsClient(conn).Upload(ctx)
	if err != nil {
		return err
	}
	err = stream.Send(first)
	for sent := int64(0); err == nil && sent < p.size; sent += pb.ChunkBytes {
		chunk := make([]byte, min(pb.ChunkBytes, p.size-sent))
		n, readErr := whole.ReadAt(chunk, p.offset+sent)
		if readErr != nil && !errors.Is(readErr, io.EOF) { // the coordinator tells if it has shrunk
			return readErr
		}
		err = stream.Send(&pb.UploadRequest{Data: chunk[:n]})
	}
	_, err = closeAndReceive(stream, err)
	return err
}
