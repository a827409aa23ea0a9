package program

import (
	"runtime"
	"runtime/metrics"
	"testing"
)

func TestTheCollectorFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	paceCollector()
	reaches := func(percent uint64) {
		t.Helper()
		setting := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for range 1000 { // the pace changes on another goroutine, some time after a collection
			runtime.GC()
			if metrics.Read(setting); setting[0].Value.Uint64() == percent {
				return
			}
		}
		t.Fatalf("the heap may grow by %d%%, want %d%%", setting[0].Value.Uint64(), percent)
	}
	record := make([]byte, 5*slackBytes)
	reaches(leastPercent)
	runtime.KeepAlive(record)
	reaches(100)
}
