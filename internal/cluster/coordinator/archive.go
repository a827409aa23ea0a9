package coordinator

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	"github.com/keybeat/keybeat/internal/cluster/store"
	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

const (
	listingsAtOnce = 32
	// judgeTimeout is well within the time that a worker gives a claim.
	judgeTimeout = 15 * time.Second
)

// listAgain returns the records as their locations show them now.
func listAgain(ctx context.Context, inputs map[uint32]*pb.Input) (map[uint32]*pb.Input, error) {
	var mu sync.Mutex
	listed, finders := map[uint32]*pb.Input{}, map[[2]string]*store.Finder{}
	group, lasting := errgroup.WithContext(ctx)
	group.SetLimit(listingsAtOnce)
	for index, was := range inputs {
		place := [2]string{was.Location.Root, was.Location.Folder}
		if finders[place] == nil {
			finder, err := store.NewFinder(lasting, was.Location)
			if err != nil {
				group.Go(func() error { return err })
				break
			}
			defer finder.Close()
			finders[place] = finder
		}
		finder := finders[place]
		group.Go(func() error {
			now, err := finder.Anew(was)
			mu.Lock()
			defer mu.Unlock()
			listed[index] = now
			return err
		})
	}
	return listed, group.Wait()
}

// judge looks at the files that a worker did not find as they were listed, and
// reports whether the worker is at fault. If it is not, judge corrects the report.
func judge(ctx context.Context, t *term, report *pb.Report) (workerAtFault bool) {
	was := t.InputOf(report.Attempt)
	if was.GetLocation() == nil {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, judgeTimeout)
	defer cancel()
	// If the whole archive is out of reach, the worker waits for it as for one of its own faults.
	finder, err := store.NewFinder(ctx, was.Location)
	if err != nil {
		return true
	}
	defer finder.Close()
	now, err := finder.Again(was)
	if err != nil {
		return true
	}
	if now.Problem != "" {
		report.Outcome, report.Cause = pb.Outcome_OUTCOME_BAD_INPUT, now.Problem
		return false
	}
	if err := finder.MarkForbidden(now); err != nil {
		report.Outcome, report.Cause = pb.Outcome_OUTCOME_FAILED, "the coordinator cannot read it either: "+err.Error()
		return false
	}
	if proto.Equal(now, was) {
		if report.ReadsOthers { // it goes to other workers, and fails alone if none can read it
			report.Outcome = pb.Outcome_OUTCOME_FAILED
		}
		return !report.ReadsOthers
	}
	t.SetInput(report.Attempt, now)
	report.Cause = "its files were not as they had been listed, and were listed again"
	return false
}
