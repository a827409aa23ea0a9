// Package result opens and installs the folder of one record, which several
// processes may use at once.
//
// A folder holds three layers. The analysis (package stored) is what the
// workers computed. The log (package labellog) is what readers did. The reading
// (package reading) follows from those two, and Publish rewrites the files that
// show it (package artifact). docs/results.md gives the formats.
package result

const (
	// stampFile holds the digest of result.json as the pipeline wrote it.
	stampFile = ".installed"
	// Two locks, so that saving a label never waits for artifacts.
	logLockFile     = ".labels.lock"
	publishLockFile = ".publish.lock"
)
