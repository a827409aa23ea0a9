package synth

import (
	"bytes"
	"os"
	"path/filepath"

	"github.com/keybeat/keybeat/pkg/wfdb"
)

// Write saves the recording as the WFDB record dir/name, with its true beats
// in name.atr.
func (s Spec) Write(dir, name string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := wfdb.Write(dir, name, s.Reader()); err != nil {
		return err
	}
	var atr bytes.Buffer
	if err := wfdb.WriteBeats(&atr, s.Beats); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name+".atr"), atr.Bytes(), 0o666)
}
