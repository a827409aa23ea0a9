package queue

import (
	"encoding/json"
	"os"
	"slices"
	"testing"
)

// testdata/v1.json holds etcd's keys as format version 1 wrote them. It stands
// for what users have stored: never rewrite it.
func TestStateOfVersion1GoesOn(t *testing.T) {
	f := newFixture(t, Config{})
	f.resign()
	data, err := os.ReadFile("testdata/v1.json")
	f.check(err)
	var stored map[string][]byte
	f.check(json.Unmarshal(data, &stored))
	for key, value := range stored {
		_, err := f.Etcd.Put(t.Context(), f.Prefix+key, string(value))
		f.check(err)
	}
	f.elect()

	if job, records := f.status("finished"); job.State != done || records[0].Files[0].Name != "beats.csv" {
		t.Errorf("the finished job is %v, with %v", job, records)
	}
	w := f.join()
	var tasks []string
	f.until(func() bool {
		tasks = append(tasks, f.drain(w)...)
		job, _ := f.status("underway")
		return job.State.Ended()
	})
	// Its shards are of an earlier task protocol, so both unfinished records start again.
	if want := slices.Repeat([]string{"prepare 0", "sweep 0", "sweep 1", "masters 0", "masters 1", "finish 0"}, 2); !slices.Equal(tasks, want) {
		t.Errorf("the tasks left were %q, want %q", tasks, want)
	}
	if _, records := f.status("underway"); len(records) != 2 || records[0].State != done || records[1].State != done {
		t.Errorf("records: %v", records)
	}
}
