package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"gocloud.dev/blob"
	"golang.org/x/sync/errgroup"
)

// listingsAtOnce is how many stretches of a large folder a bucket is listing and deleting at a time.
const listingsAtOnce = 8

// List returns the keys below a folder of the store; prefix ends in a slash.
func (s *Store) List(ctx context.Context, prefix string) (keys []string, err error) {
	visit := func(key string) { keys = append(keys, key) }
	if s.dir != "" {
		err = s.walk(prefix, visit, func(string) {})
	} else {
		err = list(ctx, s.bucket, blob.ListOptions{Prefix: prefix}, func(o *blob.ListObject) { visit(o.Key) })
	}
	return keys, err
}

// walk visits the files below a prefix of a store that is a folder, and leaves
// each folder after them. Go CDK walks anew for every page, and passes over errors.
func (s *Store) walk(prefix string, visit, leave func(key string)) error {
	entries, err := os.ReadDir(s.Path(prefix))
	if errors.Is(err, fs.ErrNotExist) {
		return s.checkFolder()
	}
	for _, e := range entries {
		if e.IsDir() {
			err = cmp.Or(err, s.walk(prefix+e.Name()+"/", visit, leave))
		} else {
			visit(prefix + e.Name())
		}
	}
	leave(prefix)
	return err
}

// Delete removes those of the objects that exist.
func (s *Store) Delete(ctx context.Context, keys ...string) (err error) {
	if s.dir != "" {
		for _, key := range keys {
			if removing := os.Remove(s.Path(key)); !errors.Is(removing, fs.ErrNotExist) {
				err = cmp.Or(err, removing)
			}
		}
	} else {
		for batch := range slices.Chunk(keys, MaxDelete) {
			err = cmp.Or(err, s.bulk.Delete(ctx, batch))
		}
	}
	if err != nil {
		return fmt.Errorf("deleting from the store: %w", err)
	}
	return nil
}

// DeleteAll removes a folder of the store; prefix ends in a slash.
func (s *Store) DeleteAll(ctx context.Context, prefix string) error {
	return s.DeleteExcept(ctx, prefix, func(string) bool { return false })
}

// DeleteExcept is DeleteAll that spares the objects for which keep returns true.
func (s *Store) DeleteExcept(ctx context.Context, prefix string, keep func(key string) bool) (err error) {
	if s.dir != "" {
		walking := s.walk(prefix, func(key string) {
			if !keep(key) {
				err = cmp.Or(err, s.Delete(ctx, key))
			}
		}, func(folder string) { _ = os.Remove(s.Path(folder)) }) // fails if something is kept
		return cmp.Or(walking, err)
	}
	for page := blob.FirstPageToken; len(page) > 0; {
		var objects []*blob.ListObject
		if objects, page, err = s.bucket.ListPage(ctx, page, MaxDelete, &blob.ListOptions{Prefix: prefix}); err != nil {
			return err
		}
		if err := s.deleteListed(ctx, objects, keep); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) deleteListed(ctx context.Context, objects []*blob.ListObject, keep func(key string) bool) error {
	var keys []string
	for _, o := range objects {
		if !keep(o.Key) {
			keys = append(keys, o.Key)
		}
	}
	return s.Delete(ctx, keys...)
}

// DeleteJob is DeleteExcept for a job's folder. The pages of a listing come one
// after another, so a folder of many is taken in stretches.
func (s *Store) DeleteJob(ctx context.Context, folder string, keep func(key string) bool) error {
	if s.dir != "" {
		return s.DeleteExcept(ctx, JobPrefix(folder), keep)
	}
	objects, more, err := s.bucket.ListPage(ctx, blob.FirstPageToken, MaxDelete, &blob.ListOptions{Prefix: JobPrefix(folder)})
	if err != nil || len(more) == 0 {
		return cmp.Or(err, s.deleteListed(ctx, objects, keep))
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(listingsAtOnce)
	for _, prefix := range stretchesOf(folder) {
		group.Go(func() error { return s.DeleteExcept(ctx, prefix, keep) })
	}
	return group.Wait()
}

// AbortUploads removes what writers that died have left below a prefix. A bucket
// keeps those pieces, and shows them in no listing; in a folder they are files.
func (s *Store) AbortUploads(ctx context.Context, prefix string) error {
	if s.dir != "" {
		return nil
	}
	return s.bulk.AbortUploads(ctx, prefix)
}
