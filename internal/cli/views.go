package cli

import (
	"encoding/json"
	"fmt"
	"time"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

// The views are what --json prints. Scripts rely on their fields: add, never change.

type jobView struct {
	ID               string          `json:"id"`
	State            string          `json:"state"`
	Created          time.Time       `json:"created"`
	Ended            *time.Time      `json:"ended"`
	Options          json.RawMessage `json:"options"`
	RecordCounts     countsView      `json:"record_counts"`
	ShardCounts      countsView      `json:"shard_counts"`
	Attempts         uint32          `json:"attempts"`
	Progress         float64         `json:"progress"`
	RecordsPerMinute float64         `json:"records_per_minute"`
	SecondsLeft      *float64        `json:"seconds_left"`
	Name             string          `json:"name"`
	Priority         int32           `json:"priority"`
	Expires          *time.Time      `json:"expires"`
	Reused           uint32          `json:"reused"`
	WaitingFor       string          `json:"waiting_for"`
	Records          []recordView    `json:"records,omitempty"`
}

type countsView struct {
	Total     uint32 `json:"total"`
	Pending   uint32 `json:"pending"`
	Running   uint32 `json:"running"`
	Done      uint32 `json:"done"`
	Failed    uint32 `json:"failed"`
	Cancelled uint32 `json:"cancelled"`
}

type recordView struct {
	Index       uint32      `json:"index"`
	Record      string      `json:"record"`
	State       string      `json:"state"`
	Stage       string      `json:"stage"`
	Cause       string      `json:"cause"`
	ShardCounts countsView  `json:"shard_counts"`
	Attempts    uint32      `json:"attempts"`
	Shards      []shardView `json:"shards"`
	Reused      bool        `json:"reused"`
}

type shardView struct {
	Stage    string `json:"stage"`
	Shard    uint32 `json:"shard"`
	State    string `json:"state"`
	Attempts uint32 `json:"attempts"`
	Cause    string `json:"cause"`
	Worker   string `json:"worker"`
}

func viewJob(job *pb.Job, records ...*pb.Record) jobView {
	v := jobView{
		ID: job.Id, State: job.State.Word(), Created: job.Created.AsTime(), Options: json.RawMessage(job.OptionsJson),
		RecordCounts: viewCounts(job.Records), ShardCounts: viewCounts(job.Shards), Attempts: job.Attempts,
		Progress: job.Progress, RecordsPerMinute: job.RecordsPerMinute, SecondsLeft: job.SecondsLeft,
		Name: job.Name, Priority: job.Priority, Reused: job.Reused, WaitingFor: job.WaitingFor,
	}
	if job.Expires != nil {
		v.Expires = new(job.Expires.AsTime())
	}
	if job.Ended != nil {
		v.Ended = new(job.Ended.AsTime())
	}
	for _, r := range records {
		shards := []shardView{}
		for _, s := range r.Notable {
			shards = append(shards, shardView{s.Stage.Word(), s.Index, s.State.Word(), s.Attempts, s.Cause, s.Worker})
		}
		v.Records = append(v.Records, recordView{r.Index, r.Name, r.State.Word(), r.Stage.Word(), r.Cause, viewCounts(r.Shards), r.Attempts, shards, r.Origin != nil})
	}
	return v
}

func localTime(t time.Time) string { return t.Local().Format(time.DateTime) }

func viewCounts(c *pb.Counts) countsView {
	return countsView{c.Total, c.Pending, c.Running, c.Done, c.Failed, c.Cancelled}
}

func (c countsView) String() string {
	text := fmt.Sprintf("%d of %d done", c.Done, c.Total)
	for _, other := range []struct {
		n     uint32
		state string
	}{{c.Running, "running"}, {c.Pending, "pending"}, {c.Failed, "failed"}, {c.Cancelled, "cancelled"}} {
		if other.n > 0 {
			text += fmt.Sprintf(", %d %s", other.n, other.state)
		}
	}
	return text
}
