package etcd

import (
	"errors"
	"fmt"
	"os"
	"syscall"

	"go.etcd.io/bbolt"
	"go.etcd.io/etcd/server/v3/storage/datadir"
	"go.etcd.io/etcd/server/v3/storage/schema"
	"go.etcd.io/etcd/server/v3/storage/wal"
	"go.etcd.io/etcd/server/v3/storage/wal/walpb"
	"go.uber.org/zap"
)

// prepareFiles finds the faults in dir for which etcd would panic on a
// goroutine of its own, or wait for ever.
func prepareFiles(dir string) error {
	used, err := hasMembers(datadir.ToBackendFileName(dir))
	switch {
	case errors.Is(err, syscall.ENOMEM):
		return addressSpaceError()
	case err != nil:
		return fmt.Errorf("it is damaged: %w", err)
	case used:
		return nil
	}
	return removeEmptyLog(datadir.ToWALDir(dir))
}

// hasMembers reports whether the first entry of the log, which adds the member, has reached the database.
func hasMembers(file string) (found bool, err error) {
	if info, err := os.Stat(file); err != nil || info.Size() == 0 {
		return false, nil // etcd makes a new one
	}
	db, err := bbolt.Open(file, 0o600, &bbolt.Options{ReadOnly: true})
	if err != nil {
		return false, err
	}
	defer db.Close()
	err = db.View(func(tx *bbolt.Tx) error {
		if members := tx.Bucket(schema.Members.Name()); members != nil {
			first, _ := members.Cursor().First()
			found = first != nil
		}
		return nil
	})
	return found, err
}

// removeEmptyLog undoes a first start that ended before it wrote an entry. etcd
// would take that log for one of a cluster without members, which elects nobody.
func removeEmptyLog(dir string) error {
	if !wal.Exist(dir) {
		return nil
	}
	state, err := wal.Verify(zap.NewNop(), dir, &walpb.Snapshot{})
	if err != nil || state.GetCommit() > 0 {
		return nil //nolint:nilerr // etcd repairs the log, or says what is wrong with it
	}
	return os.RemoveAll(dir)
}
