package queue

import (
	"cmp"
	"container/list"
	"context"
	"log/slog"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// The values that a zero field of Config stands for.
const (
	DefaultPrefix      = "/keybeat/"
	DefaultLeaseTTL    = 10 * time.Second
	DefaultAttempts    = 5
	DefaultBackoff     = time.Second
	DefaultTaskTimeout = 30 * time.Minute
	DefaultStopTimeout = 15 * time.Second
)

// etcdTimeout bounds one request to etcd.
const etcdTimeout = 7 * time.Second

// Config says where a queue lives and how patient it is.
type Config struct {
	Etcd *clientv3.Client
	// Prefix starts every key.
	Prefix string
	// LeaseTTL is how long a silent worker or leader keeps its claims. etcd
	// counts whole seconds, and grants at least 2.
	LeaseTTL time.Duration
	// Attempts is how many failures end a shard.
	Attempts int
	// Backoff is the wait after a first failure. It doubles, up to a minute.
	Backoff time.Duration
	// TaskTimeout is the deadline of one attempt.
	TaskTimeout time.Duration
	// CompactEvery is how often, and how far back, etcd's history is dropped.
	// That is sooner if much is written, and when etcd is full it is also
	// defragmented. With 0 none of this is done.
	CompactEvery time.Duration
	// StopTimeout is how long Delete waits for workers to stop writing.
	StopTimeout time.Duration
	// Version is what the workers of this release call themselves, and Build
	// tells this program from all others. Only a result of both is reused.
	Version, Build string
	// SharedProcess says that the workers run in the coordinator's process, so
	// that a task may be what ended the last term.
	SharedProcess bool
	Log           *slog.Logger
	// Ended, if set, is told of each attempt that ends, and must not block.
	Ended func(pb.Stage, pb.Outcome)
}

// WithDefaults returns c with its zero fields filled in.
func (c Config) WithDefaults() Config {
	c.Prefix = cmp.Or(c.Prefix, DefaultPrefix)
	c.LeaseTTL = cmp.Or(c.LeaseTTL, DefaultLeaseTTL)
	c.Attempts = cmp.Or(c.Attempts, DefaultAttempts)
	c.Backoff = cmp.Or(c.Backoff, DefaultBackoff)
	c.TaskTimeout = cmp.Or(c.TaskTimeout, DefaultTaskTimeout)
	c.StopTimeout = cmp.Or(c.StopTimeout, DefaultStopTimeout)
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	if c.Ended == nil {
		c.Ended = func(pb.Stage, pb.Outcome) {}
	}
	return c
}

func (c Config) ttlSeconds() int64 { return int64((c.LeaseTTL + time.Second - 1) / time.Second) }

// ErrNotLeading is the error of any call that outlasts the term.
var ErrNotLeading = status.Error(codes.Unavailable, "this coordinator does not lead")

// A Queue is the state during one leader's term. Its methods may be called at
// once from any number of goroutines.
type Queue struct {
	Config
	// Cluster is the id that the first leader gave to this state.
	Cluster string

	leading    []clientv3.Cmp // the fence of every transaction
	full       bool           // this is a term of Salvage
	over       <-chan struct{}
	end        context.CancelCauseFunc
	journalled chan struct{}
	chored     chan struct{}
	submitting sync.Mutex // so that two jobs are not both given the last room in etcd
	space      space

	mu           sync.Mutex
	open, newest *batch // the batch that takes writes; the last that has any
	jobs         map[string]*job
	runnable     map[*job]struct{} // the jobs that have a shard ready
	turn         uint64            // counts claims, to share workers between jobs
	sessions     map[int64]*session
	roomiest     roomiest
	results      results
	waiting      list.List // of *waiter, longest first
	chores       []Chore
	tidied       []*record // their chore is done, which etcd does not know yet
}

func newQueue(ctx context.Context, c Config, end context.CancelCauseFunc) *Queue {
	return &Queue{
		Config: c, over: ctx.Done(), end: end, journalled: make(chan struct{}, 1), chored: make(chan struct{}, 1),
		space: space{crowded: make(chan struct{}, 1)}, results: newResults(),
		open: newBatch(), jobs: map[string]*job{}, runnable: map[*job]struct{}{}, sessions: map[int64]*session{},
	}
}

// do runs change under the lock, and returns once all that it saw or did is in etcd.
func (q *Queue) do(ctx context.Context, change func() error) error {
	q.mu.Lock()
	err := change()
	q.dispatch()
	b := q.newest
	q.mu.Unlock()
	return cmp.Or(q.await(ctx, b.committed), err)
}

// await waits for c, as long as both the call and the term last.
func (q *Queue) await(ctx context.Context, c <-chan struct{}) error {
	select {
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	case <-q.over:
		return ErrNotLeading
	case <-c:
	}
	select {
	case <-q.over: // select picks at random when both are ready
		return ErrNotLeading
	default:
		return nil
	}
}

// withJob is do for a change to one job.
func (q *Queue) withJob(ctx context.Context, id string, change func(*job) error) error {
	return q.do(ctx, func() error {
		j := q.jobs[id]
		if j == nil || j.Deleting {
			return noSuchJob(id)
		}
		return change(j)
	})
}

// changeJob is withJob for a change that etcd must have room for.
func (q *Queue) changeJob(ctx context.Context, id string, change func(*job) error) error {
	if q.full {
		return q.refusal()
	}
	return q.withJob(ctx, id, change)
}

func noSuchJob(id string) error {
	return status.Errorf(codes.NotFound, "there is no job %.64q; 'keybeat jobs' lists them", id)
}
