package coordinator

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/keybeat/keybeat/internal/cluster/queue"
	"github.com/keybeat/keybeat/internal/cluster/store"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// maxMissing bounds the answer of Start.
const maxMissing = 10_000

// storeDown makes the caller try again.
func (c *Coordinator) storeDown(err error) error {
	if !errors.Is(err, context.Canceled) {
		c.log.Warn("the store failed", "error", err)
	}
	return status.Errorf(codes.Unavailable, "the coordinator's store failed: %v", err)
}

func (s jobsService) Start(ctx context.Context, request *pb.StartRequest) (*pb.StartResponse, error) {
	t, err := s.leading()
	if err != nil {
		return nil, err
	}
	folder, parts, err := t.Parts(ctx, request.Job)
	if err != nil {
		return nil, err
	}
	response := &pb.StartResponse{}
	if len(parts) > 0 {
		keys, err := s.Store.List(ctx, store.PartsPrefix(folder))
		if err != nil {
			return nil, s.storeDown(err)
		}
		slices.Sort(keys)
		for part := range parts {
			if _, stored := slices.BinarySearch(keys, store.PartKey(folder, part[:])); !stored && len(response.Missing) < maxMissing {
				response.Missing = append(response.Missing, part[:])
			}
		}
	}
	if len(response.Missing) > 0 {
		return response, nil
	}
	return response, t.Start(ctx, request.Job)
}

// Upload accepts only a part that the job named, so the limits that Submit
// checked hold for what is stored.
func (s jobsService) Upload(stream pb.Jobs_UploadServer) error {
	ctx := stream.Context()
	t, err := s.leading()
	if err != nil {
		return err
	}
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	if len(first.Sha256) != sha256.Size {
		return invalid("the first message needs the part's SHA-256 digest")
	}
	folder, size, err := t.Part(ctx, first.Job, queue.Digest(first.Sha256))
	if err != nil {
		return err
	}
	if size == 0 {
		return status.Errorf(codes.AlreadyExists, "job %s does not need this part", first.Job)
	}
	key := store.PartKey(folder, first.Sha256)
	err = s.Store.Put(ctx, key, func(w io.Writer) error { return receivePart(w, first, stream, size) })
	// If the job was deleted meanwhile, nothing else would remove this part.
	lasting, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	if now, _, gone := t.Part(lasting, first.Job, queue.Digest(first.Sha256)); status.Code(gone) == codes.NotFound || gone == nil && now != folder {
		_ = s.Store.DeleteAll(lasting, store.PartsPrefix(folder)) // the caller's error is the missing job
		return status.Errorf(codes.NotFound, "job %s was deleted during its upload", first.Job)
	}
	if _, isStatus := status.FromError(err); !isStatus {
		return s.storeDown(err)
	} else if err != nil {
		return err
	}
	return stream.SendAndClose(&pb.UploadResponse{})
}

func receivePart(w io.Writer, first *pb.UploadRequest, stream pb.Jobs_UploadServer, size int64) error {
	digest := sha256.New()
	w = io.MultiWriter(w, digest)
	next := &uploadChunk{data: first.Data}
	defer next.free()
	for {
		if size -= int64(len(next.data)); size < 0 {
			break
		}
		if _, err := w.Write(next.data); err != nil {
			return err
		}
		if err := stream.RecvMsg(next); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	if size != 0 || !bytes.Equal(digest.Sum(nil), first.Sha256) {
		return status.Error(codes.DataLoss, "it no longer has the size and digest that were submitted; if it is still being written, wait, and submit again")
	}
	return nil
}

func (s jobsService) Download(request *pb.DownloadRequest, stream pb.Jobs_DownloadServer) error {
	t, err := s.leading()
	if err != nil {
		return err
	}
	page, err := t.Records(stream.Context(), request.Job, int(request.Record), 1)
	if err != nil {
		return err
	}
	files := page.Records[0].Files
	i := slices.IndexFunc(files, func(f *pb.ResultFile) bool { return f.Name == request.Name })
	if i < 0 {
		return status.Errorf(codes.NotFound, "record %d of job %s has no result %.200q", request.Record, request.Job, request.Name)
	}
	if request.Offset < 0 || request.Offset > files[i].Size {
		return status.Errorf(codes.OutOfRange, "%s has %d bytes", request.Name, files[i].Size)
	}
	if request.Offset == files[i].Size { // S3 refuses an empty range
		return nil
	}
	origin := store.OriginOf(page.Job, page.Records[0])
	lost := func(how string) error {
		return cmp.Or(t.Lost(stream.Context(), request.Job, request.Record), status.Error(codes.DataLoss, how))
	}
	r, err := s.Store.Read(stream.Context(), store.ResultKey(origin.Folder, origin.Record, files[i]), request.Offset, -1)
	if store.IsMissing(err) {
		return lost("it is missing from the store")
	} else if err != nil {
		return s.storeDown(err)
	}
	defer r.Close()
	if r.Size() != files[i].Size {
		return lost("it has the wrong size in the store")
	}
	chunk := make([]byte, min(pb.ChunkBytes, files[i].Size))
	for left := files[i].Size - request.Offset; left > 0; left -= int64(len(chunk)) {
		chunk = chunk[:min(int64(len(chunk)), left)]
		if _, err := io.ReadFull(r, chunk); err != nil {
			return s.storeDown(err)
		}
		if err := stream.Send(&pb.DownloadResponse{Data: chunk}); err != nil { // Send has copied it when it returns
			return err
		}
	}
	return nil
}
