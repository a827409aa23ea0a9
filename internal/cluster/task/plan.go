package task

import (
	"cmp"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
)

const (
	// defaultShardFrames makes a shard of pass 1 a fraction of a second: long
	// beside the cost of scheduling it, and cheap to lose.
	defaultShardFrames = 32
	// maxMastersShards bounds how often the key-beats are read.
	maxMastersShards = 64
)

// plan shards a record of so many frames.
func plan(frames int, o pipeline.Options, s Sizing) Plan {
	perShard := cmp.Or(s.Frames, defaultShardFrames)

	// A run costs about its points times its K, so pass 2 equals this many frames of pass 1.
	ks := 0
	for _, k := range pipeline.MasterKs(o) {
		ks += k
	}
	frameKs := (o.KMin + o.KMax) * (o.KMax - o.KMin + 1) / 2
	// Its larger point sets also need several times the iterations.
	const slowerToConverge = 4
	equalFrames := slowerToConverge * frames * o.KMax * ks / (o.Frame * frameKs)

	shards := func(frames int) int {
		n := max((frames+perShard-1)/perShard, 1)
		if s.Cores > 1 {
			n += (s.Cores - n%s.Cores) % s.Cores // so that no core idles through the last round
		}
		return n
	}
	return Plan{Sweep: min(shards(frames), frames), Masters: min(shards(equalFrames), maxMastersShards)}
}

// frames returns the range of n frames that a shard of pass 1 takes. Where the same few
// cores take one shard after another, the shards grow ever smaller, down from twice the
// mean. The cores then end together, and do not wait for the last large one.
func (s Sizing) frames(n, shard, shards int) (start, end int) {
	const leastRounds = 4 // so that the first shard is well within a core's share
	edge := func(shard int) int { return n * shard / shards }
	if s.Frames == 0 && s.Cores > 1 && shards >= leastRounds*s.Cores {
		edge = func(shard int) int {
			left := shards - shard // each of which keeps a frame
			return n - left - (n-shards)*left*left/(shards*shards)
		}
	}
	return edge(shard), edge(shard + 1)
}
