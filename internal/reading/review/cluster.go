package review

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// steppedMembers can be visited from each end of a cluster.
	steppedMembers = 50
	// overlaidMembers are drawn on a card, from before their P wave to after their T.
	overlaidMembers             = 16
	beforeSeconds, afterSeconds = 0.3, 0.5
)

// A cluster is the beats nearer to one beat than to any other master or
// labelled beat: those that its label says most about.
type cluster struct {
	// Size counts the beat itself; the lists leave it out.
	Size     int     `json:"size"`
	Nearest  []int64 `json:"nearest"`
	Farthest []int64 `json:"farthest"`
	// Overlay spans the cluster from its nearest member to its farthest. Each
	// wave starts relative to its beat.
	Overlay []wave `json:"overlay"`
}

func (r *record) cluster(req request) (any, error) {
	sample, err := req.integer("sample", 0, r.Timeline.Samples)
	if err != nil {
		return nil, err
	}
	_, standing := r.History()
	b, ok := standing.Edits.At(sample)
	if !ok {
		return nil, refuse("there is no beat at sample %d", sample)
	}
	var members ranking
	samples := func(ranks []int) []int64 {
		all := make([]int64, len(ranks))
		for i, beat := range members.at(ranks) {
			all[i] = standing.Edits.SampleOf(beat)
		}
		return all
	}
	if b.ID < len(r.Timeline.Beats) { // one that a reader added has no features
		centres := slices.Clone(r.Masters)
		for _, a := range standing.List {
			centres = append(centres, a.Beat)
		}
		members = r.clusters.members(b.ID, centres, r.eligible(b.ID))
	}
	var nearest, farthest, overlaid []int
	for rank := range min(len(members), steppedMembers) {
		nearest, farthest = append(nearest, rank), append(farthest, len(members)-1-rank)
	}
	for i, n := 0, min(len(members), overlaidMembers); i < n; i++ {
		overlaid = append(overlaid, i*(len(members)-1)/max(n-1, 1))
	}
	members.settle(slices.Concat(nearest, farthest, overlaid))
	c := cluster{Size: len(members) + 1, Nearest: samples(nearest), Farthest: samples(farthest)}
	c.Overlay, err = r.around(samples(overlaid), r.signal.Chosen(cardLeads))
	return c, err
}

// eligible tells which detections may be in the cluster of another.
func (r *record) eligible(beat int) func(member int) bool {
	if r.Model.Learns {
		// Such a model has few masters, and a label does not go to whatever is nearest.
		latest := r.latest()
		l := latest.DetectionLabels()
		return func(member int) bool { return l[member].Class() == l[beat].Class() && latest.Has(member) }
	}
	latest := r.edited()
	return func(member int) bool { return latest == nil || latest.Has(member) }
}

// around returns the signal of some beats. Each wave starts relative to its beat.
func (r *record) around(samples []int64, leads []int) ([]wave, error) {
	waves := make([]wave, len(samples))
	return waves, inParallel(len(samples), func(i int) error {
		e, err := r.signal.FilteredLeads(samples[i]-r.signal.Samples(beforeSeconds), samples[i]+r.signal.Samples(afterSeconds), leads)
		e.Start -= samples[i]
		waves[i] = newWave(e, nil)
		return err
	})
}

// inParallel calls do with each number up to n, on all processors.
func inParallel(n int, do func(int) error) error {
	var group errgroup.Group
	workers := runtime.GOMAXPROCS(0)
	for first := range min(workers, n) {
		group.Go(func() (err error) {
			for i := first; i < n && err == nil; i += workers {
				err = do(i)
			}
			return err
		})
	}
	return group.Wait()
}

// clusters remembers each beat's nearest centre, so that a new label or a new
// card costs one pass over the beats.
type clusters struct {
	vectors ecg.Vectors
	// dim counts the leading columns in which plain distance has a meaning.
	dim int

	mu      sync.Mutex
	centres map[int]bool
	nearest []neighbour
}

func newClusters(f *result.Folder) *clusters {
	return &clusters{vectors: f.Vectors, dim: f.Features.SweepDim(f.Vectors)}
}

func (c *clusters) point(beat int) []float32 { return c.vectors.Row(beat)[:c.dim] }

type neighbour struct {
	beat     int
	distance float32
}

var nobody = neighbour{-1, math.MaxFloat32}

// members returns the eligible beats that would be nearest to beat if it were
// among the centres, without beat itself.
func (c *clusters) members(beat int, centres []int, eligible func(beat int) bool) ranking {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.update(centres)
	var found ranking
	row, isCentre := c.point(beat), c.centres[beat]
	for i, n := range c.nearest {
		if i == beat || isCentre && n.beat != beat || !eligible(i) {
			continue
		}
		if !isCentre {
			n = nearer(n, beat, row, c.point(i))
		}
		if n.beat == beat {
			found = found.add(i, n.distance)
		}
	}
	return found
}

func (c *clusters) update(centres []int) {
	if c.nearest == nil {
		c.nearest = slices.Repeat([]neighbour{nobody}, c.vectors.Len())
	}
	wanted := make(map[int]bool, len(centres))
	var added []int
	for _, centre := range centres {
		if !wanted[centre] && !c.centres[centre] {
			added = append(added, centre)
		}
		wanted[centre] = true
	}
	withdrawn := len(c.centres)+len(added) > len(wanted)
	c.centres = wanted
	for i := 0; i < len(c.nearest) && (withdrawn || len(added) > 0); i++ {
		n, candidates := c.nearest[i], added
		if withdrawn && !wanted[n.beat] {
			n, candidates = nobody, centres
		}
		for _, centre := range candidates {
			n = nearer(n, centre, c.point(centre), c.point(i))
		}
		c.nearest[i] = n
	}
}

// nearer returns the centre with that row if it is nearer to a point than n is, or else n.
func nearer(n neighbour, centre int, row, point []float32) neighbour {
	if d := numeric.SquaredDistanceBelow(row, point, n.distance); d < n.distance {
		return neighbour{centre, d}
	}
	return n
}
