package program

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The heap may grow by slackBytes between collections, but by no more than Go's
// usual 100% of what is live, and by no less than leastPercent.
const slackBytes, leastPercent = 64 << 20, 25

// paceCollector keeps garbage from doubling the memory of a long record. Its
// arrays hold no pointers, so collecting more often costs next to nothing.
// GOGC, if set, overrides this.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		afterCollection(100)
	}
}

func afterCollection(percent int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	next := int(max(leastPercent, min(100*slackBytes/(live[0].Value.Uint64()+1), 100)))
	if next != percent {
		debug.SetGCPercent(next)
	}
	runtime.AddCleanup(new(*byte), afterCollection, next) // the next collection frees it
}
