package synth

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/pkg/wfdb"
)

// Write saves the recording as the WFDB record dir/name, with its true beats
// and the marks of any atrial fibrillation in name.atr.
func (s Spec) Write(dir, name string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := wfdb.Write(dir, name, s.Reader()); err != nil {
		return err
	}
	atr, err := s.Reference()
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name+".atr"), atr, 0o666)
}

// Reference returns the annotation file that Write saves.
func (s Spec) Reference() ([]byte, error) {
	var atr bytes.Buffer
	if err := wfdb.WriteBeats(&atr, s.Beats); err != nil || len(s.af) == 0 {
		return atr.Bytes(), err
	}
	annotations, err := wfdb.ReadAnnotations(&atr, s.Hz)
	if err != nil {
		return nil, err
	}
	mark := func(sample int64, rhythm string) {
		annotations = append(annotations, wfdb.Annotation{Sample: sample, Code: wfdb.CodeOf('+'), Aux: rhythm})
	}
	mark(0, "(N")
	for _, span := range s.af {
		mark(span.Start, "(AFIB")
		mark(span.End, "(N")
	}
	slices.SortStableFunc(annotations, func(a, b wfdb.Annotation) int { return cmp.Compare(a.Sample, b.Sample) })
	atr.Reset()
	err = wfdb.WriteAnnotations(&atr, annotations)
	return atr.Bytes(), err
}
