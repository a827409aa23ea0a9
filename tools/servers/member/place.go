package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"time"
)

// settings are variables for etcd, in place of those that it was given.
type settings map[string]string

// awaitPlace returns once it is safe to start etcd, or ctx has ended.
func (m *member) awaitPlace(ctx context.Context) (s settings, err error) {
	hasData, err := m.hasData()
	if err != nil {
		return nil, err
	}
	_, err = os.Stat(m.snapshot())
	restoring := m.founder && err == nil
	if hasData && !restoring {
		return nil, nil
	}
	stop, err := m.serveWhileWaiting(hasData)
	if err != nil {
		return nil, err
	}
	defer stop()

	err = persist(ctx, "waiting for a cluster", func(ctx context.Context) (err error) {
		peers, silence := m.cluster(ctx)
		if silence == nil && restoring {
			// Left there, it would turn back time at some later loss.
			slog.Warn("another member has data, so the snapshot is deleted and not restored")
			if err := os.Remove(m.snapshot()); err != nil {
				return err
			}
			restoring = false
		}
		switch {
		case hasData && !restoring:
			return nil
		case silence == nil:
			s, err = m.join(ctx, peers)
			return err
		case !m.founder:
			return silence
		}
		if err := m.othersAreEmpty(ctx); err != nil {
			return fmt.Errorf("another member may have data: %w", err)
		}
		s, err = m.found(restoring)
		return err
	})
	return s, err
}

// persist repeats try until it succeeds or ctx ends, and now and then logs why.
func persist(ctx context.Context, waiting string, try func(context.Context) error) error {
	for nextLog := time.Now().Add(3 * time.Second); ; {
		bounded, cancel := context.WithTimeout(ctx, 15*time.Second)
		err := try(bounded)
		cancel()
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		if time.Now().After(nextLog) {
			slog.Warn(waiting, "error", err)
			nextLog = time.Now().Add(30 * time.Second)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(500 * time.Millisecond):
		}
	}
}
