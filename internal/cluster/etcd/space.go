package etcd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/storage"
)

// Space is how full a member's database is.
type Space struct {
	// FileBytes is what the quota limits. It includes free pages, which UsedBytes does not.
	FileBytes, UsedBytes, QuotaBytes int64
	// Alarm says that etcd refuses all writes but deletes, and grants no lease.
	Alarm    bool
	Revision int64
}

func spaceOf(status *clientv3.StatusResponse) Space {
	return Space{
		FileBytes: status.DbSize, UsedBytes: status.DbSizeInUse, Revision: status.Header.Revision,
		QuotaBytes: cmp.Or(max(status.DbSizeQuota, 0), storage.DefaultQuotaBytes), // etcd tells it from version 3.6
		Alarm:      slices.ContainsFunc(status.Errors, func(e string) bool { return strings.Contains(e, etcdserverpb.AlarmType_NOSPACE.String()) }),
	}
}

// Measure asks any member.
func Measure(ctx context.Context, c *clientv3.Client) (Space, error) {
	members := c.Maintenance
	if conn := c.ActiveConnection(); conn != nil { // c would dial one member, which may be down
		members = clientv3.NewMaintenanceFromMaintenanceClient(clientv3.RetryMaintenanceClient(c, conn), c)
	}
	status, err := members.Status(ctx, "")
	if err != nil {
		return Space{}, err
	}
	return spaceOf(status), nil
}

// IsFull reports whether etcd refused a write for its quota.
func IsFull(err error) bool { return errors.Is(err, rpctypes.ErrNoSpace) }

// IsDenied reports whether etcd refused a call for the user's rights.
func IsDenied(err error) bool { return errors.Is(err, rpctypes.ErrPermissionDenied) }

// Compact drops the history before a revision, and returns when its pages are free.
// With revision 0 it only shows whether that is allowed.
func Compact(ctx context.Context, c *clientv3.Client, revision int64) error {
	if _, err := c.Compact(ctx, revision, clientv3.WithCompactPhysical()); !errors.Is(err, rpctypes.ErrCompacted) {
		return err
	}
	return nil
}

// Reclaim drops all history, shrinks the file of each member and ends the alarm.
// It fails if live data leaves too little room for that to last.
func Reclaim(ctx context.Context, c *clientv3.Client) error {
	now, err := Measure(ctx, c)
	if err == nil {
		err = Compact(ctx, c, now.Revision)
	}
	if err != nil {
		return fmt.Errorf("compacting: %w", err)
	}
	endpoints := c.Endpoints()
	if len(endpoints) == 0 {
		endpoints = []string{""} // an embedded member
	}
	for _, endpoint := range endpoints {
		if err := shrink(ctx, c, endpoint); err != nil {
			return err
		}
	}
	alarms, err := c.AlarmList(ctx)
	if err != nil {
		return err
	}
	for _, alarm := range alarms.Alarms {
		if alarm.Alarm == etcdserverpb.AlarmType_NOSPACE && err == nil {
			_, err = c.AlarmDisarm(ctx, &clientv3.AlarmMember{MemberID: alarm.MemberID, Alarm: alarm.Alarm})
		}
	}
	return err
}

func shrink(ctx context.Context, c *clientv3.Client, endpoint string) error {
	const mostPercent = 95
	asking, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	if _, err := c.Status(asking, endpoint); err != nil {
		return nil // a member that is down raises the alarm again when it is back
	}
	if _, err := c.Defragment(ctx, endpoint); err != nil {
		return fmt.Errorf("defragmenting: %w", err)
	}
	status, err := c.Status(ctx, endpoint)
	if err != nil {
		return err
	}
	if s := spaceOf(status); 100*s.FileBytes > mostPercent*s.QuotaBytes {
		return fmt.Errorf("live data takes %d KiB of its quota of %d KiB", s.FileBytes>>10, s.QuotaBytes>>10)
	}
	return nil
}
