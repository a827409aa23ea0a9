package queue

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// fixtureFrom starts from etcd's keys as a release wrote them. The file stands for
// what users have stored: never rewrite it.
func fixtureFrom(t *testing.T, file string) *fixture {
	f := newFixture(t, Config{})
	f.resign()
	data, err := os.ReadFile(file)
	f.check(err)
	var stored map[string][]byte
	f.check(json.Unmarshal(data, &stored))
	for key, value := range stored {
		_, err := f.Etcd.Put(t.Context(), f.Prefix+key, string(value))
		f.check(err)
	}
	f.elect()
	return f
}

func TestStateOfVersion1GoesOn(t *testing.T) {
	f := fixtureFrom(t, "testdata/v1.json")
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

// testdata/v2.json holds a job whose first record reuses the result of a job that
// is gone, and one that a full etcd has left without its records.
func TestStateOfVersion2GoesOn(t *testing.T) {
	f := fixtureFrom(t, "testdata/v2.json")
	job, records := f.status("grown")
	if job.Name != "cohort" || job.Priority != -3 || job.Reused != 1 || records[0].Origin.GetFolder() == "" || records[0].Files[0].Name != "beats.csv" {
		t.Fatalf("the job is %v, with %v", job, records)
	}
	chore, err := f.NextChore(t.Context())
	if f.check(err); !strings.HasPrefix(chore.Folder(), "salvaged-") || len(chore.Keep[records[0].Origin.Folder](0)) != 1 {
		t.Errorf("the chore of %s does not keep the result", chore.Folder())
	}
	wantTasks(t, f.drain(f.join()), allTasks)
	if job, _ = f.status("grown"); job.Expires.AsTime().Sub(job.Ended.AsTime()) != 720*time.Hour {
		t.Errorf("the job is %v", job)
	}
}
