package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/protobuf/proto"
)

// One transaction stays within etcd's default limits, 128 operations and 1.5 MiB.
const (
	maxTxnOps   = 128
	maxTxnBytes = 1 << 20
)

var errDeposed = errors.New("another coordinator has taken the lead")

// A write puts one key or, without a value, deletes all keys with a prefix.
type write struct {
	key   string
	value []byte
}

// A batch is the writes that gathered while the one before it was committed.
type batch struct {
	writes []write
	// needed is set by the first write, or to prove that the term still lasts.
	needed    bool
	committed chan struct{}
}

func newBatch() *batch { return &batch{committed: make(chan struct{})} }

// put journals a message as it is now. It needs q.mu, as do the next two.
func (q *Queue) put(key string, m proto.Message) {
	if q.full { // what a term of Salvage derives, the next leader derives again
		return
	}
	value, err := proto.MarshalOptions{}.MarshalAppend([]byte{}, m)
	if err != nil { // only invalid UTF-8 can cause it, and gRPC lets none in
		q.end(fmt.Errorf("encoding %s: %w", key, err))
		return
	}
	q.open.writes = append(q.open.writes, write{key, value})
	q.space.wrote(len(key) + len(value))
	q.fence()
}

func (q *Queue) deleteAll(prefix string) {
	q.open.writes = append(q.open.writes, write{key: prefix})
	q.fence()
}

// fence makes the present call wait for a transaction, even an empty one.
func (q *Queue) fence() {
	if !q.open.needed {
		q.open.needed, q.newest = true, q.open
		signal(q.journalled)
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// commitJournal commits batch after batch, until one fails.
func (q *Queue) commitJournal(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-q.journalled:
		}
		q.mu.Lock()
		b := q.open
		q.open = newBatch()
		q.mu.Unlock()

		for rest, more := b.writes, true; more; more = len(rest) > 0 {
			var txn []write
			txn, rest = nextTxn(rest)
			if err := q.commit(ctx, q.operations(txn)...); err != nil {
				return err
			}
		}
		b.writes = nil
		close(b.committed)
	}
}

// nextTxn takes as many writes as fit one transaction. etcd refuses to write a
// key twice in one, so of those the last stays.
func nextTxn(writes []write) (txn, rest []write) {
	size := 0
	for i, w := range writes {
		size += len(w.key) + len(w.value)
		full := len(txn) == maxTxnOps || size > maxTxnBytes && i > 0
		if full || slices.ContainsFunc(txn, func(before write) bool { return before.value == nil && before.covers(w) }) {
			return txn, writes[i:]
		}
		txn = append(slices.DeleteFunc(txn, w.covers), w)
	}
	return txn, nil
}

func (w write) covers(other write) bool {
	if w.value == nil {
		return strings.HasPrefix(other.key, w.key)
	}
	return other.value != nil && other.key == w.key
}

func (q *Queue) operations(writes []write) []clientv3.Op {
	ops := make([]clientv3.Op, len(writes))
	for i, w := range writes {
		if w.value == nil {
			ops[i] = clientv3.OpDelete(q.Prefix+w.key, clientv3.WithPrefix())
		} else {
			ops[i] = clientv3.OpPut(q.Prefix+w.key, string(w.value))
		}
	}
	return ops
}

// commit applies ops if this coordinator still leads.
func (q *Queue) commit(ctx context.Context, ops ...clientv3.Op) error {
	ctx, cancel := context.WithTimeout(ctx, etcdTimeout)
	defer cancel()
	response, err := q.Etcd.Txn(ctx).If(q.leading...).Then(ops...).Commit()
	if err != nil {
		return fmt.Errorf("writing to etcd: %w", err)
	}
	if !response.Succeeded {
		return errDeposed
	}
	return nil
}
