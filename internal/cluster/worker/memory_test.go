package worker

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
)

func TestTasksAreAdmittedByTheirMemory(t *testing.T) {
	m := newMemory(4 * taskBytes)
	_, first := m.newGrant(t.Context())
	_, second := m.newGrant(t.Context())
	ended, end := context.WithCancel(t.Context())
	end()
	if err := errors.Join(first.need(ended, 2*taskBytes+1), second.grow(ended, taskBytes)); err != nil {
		t.Fatalf("tasks that fit had to wait: %v", err)
	}
	if err := second.need(t.Context(), 4*taskBytes+1); !errors.Is(err, errMemory) || second.release() != 5*taskBytes {
		t.Fatalf("a task that can never fit got %v", err)
	}

	_, third := m.newGrant(t.Context())
	admitted := make(chan error)
	go func() { admitted <- third.need(t.Context(), 2*taskBytes) }()
	for !m.contended() {
		select {
		case err := <-admitted:
			t.Fatalf("a task was admitted beyond the memory: %v", err)
		default:
			runtime.Gosched()
		}
	}
	first.release()
	if err := <-admitted; err != nil || m.contended() {
		t.Errorf("once there was room: %v", err)
	}
}

func TestATaskThatTakesTooMuchIsStoppedAndThenGivenMore(t *testing.T) {
	m := newMemory(4 * taskBytes)
	smallCtx, small := m.newGrant(t.Context())
	if err := small.grow(t.Context(), taskBytes); err != nil {
		t.Fatal(err)
	}
	var hog atomic.Bool
	go m.watch(t.Context(), func() int64 { return map[bool]int64{true: 5 * taskBytes}[hog.Load()] })
	needed := int64(2 * taskBytes)
	for _, want := range []int64{4 * taskBytes, 5 * taskBytes} { // all of this worker, and then a larger one
		ctx, large := m.newGrant(t.Context())
		if err := large.grow(t.Context(), needed); err != nil {
			t.Fatal(err)
		}
		hog.Store(true)
		<-ctx.Done()
		hog.Store(false)
		if needed = large.release(); needed != want || !errors.Is(context.Cause(ctx), errMemory) || smallCtx.Err() != nil {
			t.Fatalf("it needs %d, want %d; its neighbour has %v", needed, want, smallCtx.Err())
		}
		small.release()
	}
}
