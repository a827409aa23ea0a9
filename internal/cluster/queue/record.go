package queue

import (
	"cmp"
	"slices"
	"unique"

	"google.golang.org/protobuf/proto"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// A record is a pb.StoredRecord, and what is derived from it. A leader holds
// hundreds of thousands, so lists of files stay encoded, at a third of the size.
type record struct {
	name, fingerprint string
	// input and root are set until it is done, and result from then on.
	input  packed[pb.Input, *pb.Input]
	root   string // of the input's location
	result *result
	// These are as in pb.StoredRecord.
	doneShards, doneAttempts uint32
	tidy                     bool

	tally
	job    *job
	index  int
	state  pb.State
	stage  pb.Stage
	stages *stages // nil once it is done
}

type stages [pb.Stage_STAGE_FINISH + 1][]*shard

type message[T any] interface {
	*T
	proto.Message
}

// packed is an encoded message.
type packed[T any, M message[T]] []byte

// pack is for a message that has come through gRPC or from etcd, and so encodes.
func pack[T any, M message[T]](m M) packed[T, M] {
	encoded, _ := proto.Marshal(m)
	return encoded
}

func (p packed[T, M]) unpack() M {
	m := M(new(T))
	_ = proto.Unmarshal(p, m) // pack wrote it
	return m
}

func (j *job) add(input *pb.Input, fingerprint []byte) *record {
	r := &record{name: input.Name, job: j, index: len(j.records)}
	r.setInput(input, fingerprint)
	j.records = append(j.records, r)
	j.etcdBytes += recordBytes(input)
	return r
}

func (r *record) setInput(input *pb.Input, fingerprint []byte) {
	r.input, r.root, r.fingerprint = pack(input), unique.Make(input.Location.GetRoot()).Value(), string(fingerprint)
}

func (r *record) done() bool { return r.result != nil }

// origin is nil unless another job computed the result.
func (r *record) origin() *pb.Origin {
	if !r.done() || r.result.folder == r.job.Folder {
		return nil
	}
	return &pb.Origin{Folder: r.result.folder, Record: r.result.record}
}

func (q *Queue) putRecord(r *record) {
	stored := &pb.StoredRecord{
		Input: r.input.unpack(), Done: r.done(), Files: r.result.files(), Origin: r.origin(),
		Shards: r.doneShards, Attempts: r.doneAttempts, Tidy: r.tidy, Fingerprint: []byte(r.fingerprint),
	}
	stored.Input.Name = r.name
	q.put(r.key(), stored)
}

// restoreRecord is the reverse of putRecord.
func (q *Queue) restoreRecord(j *job, stored *pb.StoredRecord) {
	r := j.add(stored.Input, stored.Fingerprint)
	if r.doneShards, r.doneAttempts, r.tidy = stored.Shards, stored.Attempts, stored.Tidy; stored.Done {
		q.results.hold(r, q.results.at(cmp.Or(stored.Origin, r.place()), stored.Files))
	}
}

// place is where the record writes its own objects.
func (r *record) place() *pb.Origin { return &pb.Origin{Folder: r.job.Folder, Record: uint32(r.index)} }

// shardsOf returns the shards of a stage: none until prepare has planned it, and none once the record is done.
func (r *record) shardsOf(stage pb.Stage) []*shard {
	if r.done() {
		return nil
	} else if r.stages == nil {
		r.stages = new(stages)
	} else if r.stages[stage] != nil {
		return r.stages[stage]
	}
	n := uint32(1)
	switch {
	case stage != pb.Stage_STAGE_PREPARE && r.prepare().State != done:
		return nil
	case stage == pb.Stage_STAGE_SWEEP:
		n = r.prepare().Plan.GetSweep()
	case stage == pb.Stage_STAGE_MASTERS:
		n = r.prepare().Plan.GetMasters()
	}
	for i := range int(n) {
		r.stages[stage] = append(r.stages[stage], &shard{StoredShard: &pb.StoredShard{State: pending}, record: r, stage: stage, index: i})
	}
	return r.stages[stage]
}

func (r *record) prepare() *shard { return r.shardsOf(pb.Stage_STAGE_PREPARE)[0] }

// derive works out the record's stage, state and tally from its shards.
func (r *record) derive() {
	r.tally, r.stage = tally{}, pb.Stage_STAGE_UNSPECIFIED
	if r.done() {
		r.state, r.stage, r.progress = done, pb.Stage_STAGE_FINISH, 1
		r.recordsIn[done], r.shardsIn[done], r.attempts = 1, int32(r.doneShards), int32(r.doneAttempts)
		return
	}
	total := 0
	for stage := pb.Stage_STAGE_PREPARE; stage <= pb.Stage_STAGE_FINISH; stage++ {
		for _, s := range r.shardsOf(stage) {
			if s.State != done && r.stage == pb.Stage_STAGE_UNSPECIFIED {
				r.stage = stage
			}
			r.shardsIn[s.State]++
			r.attempts += int32(s.Attempts)
			total++
		}
	}
	r.state, r.progress = pending, float64(r.shardsIn[done])/float64(total)
	switch {
	case r.shardsIn[failed] > 0:
		r.state, r.progress = failed, 1
	case r.job.Cancelled:
		r.state = cancelled
	case r.shardsIn[running]+r.shardsIn[done] > 0:
		r.state = running
	}
	if r.state.Ended() {
		r.shardsIn[cancelled], r.shardsIn[pending] = r.shardsIn[pending], 0
	}
	r.recordsIn[r.state] = 1
}

func (r *record) allShards() []*shard {
	if r.stages == nil {
		return nil
	}
	return slices.Concat(r.stages[:]...)
}
