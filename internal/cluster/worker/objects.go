package worker

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"hash"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/keybeat/keybeat/internal/cluster/store"
	"github.com/keybeat/keybeat/internal/cluster/task"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// objects is one attempt's view of the store. It reads only what committed
// attempts wrote, and writes only under its own token.
type objects struct {
	store  *store.Store
	task   *pb.Task
	meters *meters

	mu      sync.Mutex
	keys    []string
	results []*pb.ResultFile
	written int64
	// writeErr is the first failure of the store to take an object.
	writeErr error
}

func (o *objects) key(token uint64, name string) string {
	return store.ObjectKey(o.task.Folder, o.task.Attempt.Record, token, name)
}

func (o *objects) Open(ctx context.Context, stage task.Stage, shard int, name string, offset, length int64) (io.ReadCloser, error) {
	i := slices.Index(stages, stage)
	if i < 0 || i >= len(o.task.Earlier) || shard < 0 || shard >= len(o.task.Earlier[i].Tokens) {
		return nil, fmt.Errorf("%s shard %d does not come before this task", stage, shard)
	}
	r, err := o.store.Read(ctx, o.key(o.task.Earlier[i].Tokens[shard], name), offset, length)
	if err != nil {
		return nil, err
	}
	return meteredReader{r, &o.meters.storeRead}, nil
}

func (o *objects) Create(ctx context.Context, name string) (io.WriteCloser, error) {
	key := o.key(o.task.Attempt.Token, name)
	w, err := o.store.Create(ctx, key)
	if err != nil {
		return nil, o.note(ctx, 0, err)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.keys = append(o.keys, key)
	w = notingWriter{w, ctx, o}
	if file, isResult := strings.CutPrefix(name, task.ResultPrefix); isResult {
		return &resultWriter{w, key, o, &pb.ResultFile{Name: file}, sha256.New()}, nil
	}
	return w, nil
}

// note counts a write, and returns its error. That of an abandoned object is not the store's.
func (o *objects) note(ctx context.Context, bytes int, err error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.written += int64(bytes); ctx.Err() == nil {
		o.writeErr = cmp.Or(o.writeErr, err)
	}
	return err
}

type notingWriter struct {
	w       io.WriteCloser
	ctx     context.Context
	objects *objects
}

func (n notingWriter) Write(p []byte) (int, error) {
	written, err := n.objects.meters.storeWritten.count(n.w.Write(p))
	return written, n.objects.note(n.ctx, len(p), err)
}

func (n notingWriter) Close() error { return n.objects.note(n.ctx, 0, n.w.Close()) }

// discard deletes what the attempt wrote. What it misses goes when the record is done.
func (o *objects) discard(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTimeout)
	defer cancel()
	_ = o.store.Delete(ctx, o.keys...)
	o.keys = nil
}

// A resultWriter notes the size and digest of a file of the result.
type resultWriter struct {
	w       io.WriteCloser
	key     string
	objects *objects
	file    *pb.ResultFile
	digest  hash.Hash
}

func (r *resultWriter) Write(p []byte) (int, error) {
	n, err := r.w.Write(p)
	r.digest.Write(p[:n])
	r.file.Size += int64(n)
	return n, err
}

func (r *resultWriter) Close() error {
	if err := r.w.Close(); err != nil {
		return err
	}
	r.objects.store.WillKeep(r.key)
	r.file.Sha256 = r.digest.Sum(nil)
	r.objects.mu.Lock()
	defer r.objects.mu.Unlock()
	r.objects.results = append(r.objects.results, r.file)
	// A task may write several at once.
	slices.SortFunc(r.objects.results, func(a, b *pb.ResultFile) int { return strings.Compare(a.Name, b.Name) })
	return nil
}
