package recording

import (
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

// ExportMark starts the word by which Keybeat knows its own exports. Never change it.
const ExportMark = "Keybeat_export_"

// unreadableOf returns the stretches that an export marks as unreadable. It lists no beats
// there, so they would pass for pauses. The marks of any other file are not read.
func unreadableOf(annotations []wfdb.Annotation) (gaps []ecg.Gap) {
	if !slices.ContainsFunc(annotations, func(a wfdb.Annotation) bool { return strings.HasPrefix(a.Aux, ExportMark) }) {
		return nil
	}
	start := int64(-1)
	for _, a := range annotations {
		switch {
		case a.Code.Symbol() != '~':
		case a.Subtype == -1:
			start = a.Sample
		case start >= 0:
			gaps, start = append(gaps, ecg.Gap{Span: ecg.Span{Start: start, End: a.Sample}, Cause: "noise"}), -1
		}
	}
	return gaps
}
