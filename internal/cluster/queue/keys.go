package queue

import (
	"fmt"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// FormatVersion is the version of the keys, and of the messages in state.proto.
// Version 1 reads as it is. A coordinator of that version would delete the
// results that other jobs reuse, so the first leader of this one shuts it out.
const FormatVersion = 2

// The keys below Config.Prefix.
const (
	clusterKey    = "cluster"
	electionKey   = "leader"
	workersPrefix = "workers/"
	jobsPrefix    = "jobs/"
	recordsPrefix = "records/"
	shardsPrefix  = "shards/"
)

func workerKey(session int64) string { return fmt.Sprintf("%s%016x", workersPrefix, session) }

func (j *job) key() string        { return jobsPrefix + j.Id }
func (j *job) recordKeys() string { return recordsPrefix + j.Id + "/" }
func (j *job) shardKeys() string  { return shardsPrefix + j.Id + "/" }

// Numbers are padded, so that etcd lists records in their order.
func (r *record) key() string       { return fmt.Sprintf("%s%06d", r.job.recordKeys(), r.index) }
func (r *record) shardKeys() string { return fmt.Sprintf("%s%06d/", r.job.shardKeys(), r.index) }

func (s *shard) key() string { return shardKey(s.record, s.stage, s.index) }

func shardKey(r *record, stage pb.Stage, index int) string {
	return fmt.Sprintf("%s%d/%d", r.shardKeys(), stage, index)
}
