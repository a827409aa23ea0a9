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

// batchesAtOnce is how many batches of keys a bucket is deleting at a time.
const batchesAtOnce = 4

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
	deletes, lasting := errgroup.WithContext(ctx)
	deletes.SetLimit(batchesAtOnce)
	var batch []string
	flush := func(keys []string) { deletes.Go(func() error { return s.Delete(lasting, keys...) }) }
	err = list(lasting, s.bucket, blob.ListOptions{Prefix: prefix}, func(o *blob.ListObject) {
		if !keep(o.Key) {
			batch = append(batch, o.Key)
		}
		if len(batch) == MaxDelete {
			flush(batch)
			batch = nil
		}
	})
	flush(batch)
	return cmp.Or(deletes.Wait(), err)
}

// AbortUploads removes what writers that died have left below a prefix. A bucket
// keeps those pieces, and shows them in no listing; in a folder they are files.
func (s *Store) AbortUploads(ctx context.Context, prefix string) error {
	if s.dir != "" {
		return nil
	}
	return s.bulk.AbortUploads(ctx, prefix)
}
