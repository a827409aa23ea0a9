// Package result writes and opens result folders.
//
// A folder holds three kinds of file. The analysis (analysis.bin, vectors.bin
// and signal.trace) is what the pipeline computed, and changes only when the
// record is run again. The label log is what the expert said, and only grows.
// The artifacts (beats.csv, masters.csv, NAME.kb, report.html and result.json)
// follow from those two and are rewritten by Publish. docs/results.md gives
// the formats.
package result

// FormatVersion is the version of the folder and of each file in it that
// carries one.
const FormatVersion = 1

// The files of a result folder.
const (
	BeatsFile    = "beats.csv"
	MastersFile  = "masters.csv"
	MetaFile     = "result.json"
	ReportFile   = "report.html"
	LogFile      = "labels.jsonl"
	AnalysisFile = "analysis.bin"
	VectorsFile  = "vectors.bin"
	TraceFile    = "signal.trace"
	// SummaryFile is in the folder above the records.
	SummaryFile = "summary.csv"

	annotationExt = ".kb"
	// stampFile holds the digest of result.json as the pipeline wrote it.
	stampFile = ".installed"
	// Two locks, so that saving a label never waits for artifacts.
	logLockFile     = ".labels.lock"
	publishLockFile = ".publish.lock"
	summaryLockFile = ".summary.lock"
)
