package stored

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// SignalFiles lists the signal and what else only labelling needs. A folder
// that was collected without the signal has none of them.
func SignalFiles() []string { return []string{TraceFile, VectorsFile, AnalysisFile} }

// CheckSignal returns an error for the user if dir has none of SignalFiles. A
// folder that lacks only some is damaged, which Open reports.
func CheckSignal(dir string) error {
	for _, name := range SignalFiles() {
		if _, err := os.Stat(filepath.Join(dir, name)); !errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	return fmt.Errorf("%s has tables and a report but no signal, as 'keybeat collect --no-signal' leaves it: to review, label, sign or export the record, collect it again without --no-signal", dir)
}
