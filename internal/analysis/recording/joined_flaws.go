package recording

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/filename"
)

// flaws gathers the warnings of pieces, so that hundreds with the same flaw make one line.
type flaws struct {
	all    []*flaw
	byKind map[string]*flaw
}

// A flaw is the warning of the first piece that has it.
type flaw struct {
	piece, warning string
	// others counts the later pieces, of which latest is the last.
	others int
	latest string
}

var figures = regexp.MustCompile(`\d+`)

func (f *flaws) add(piece string, warnings ...string) {
	if f.byKind == nil {
		f.byKind = map[string]*flaw{}
	}
	for _, warning := range warnings {
		kind := figures.ReplaceAllString(strings.ReplaceAll(warning, filename.Stem(piece)+".", "."), "")
		if known := f.byKind[kind]; known == nil || known.piece == piece {
			f.byKind[kind] = &flaw{piece: piece, warning: warning}
			f.all = append(f.all, f.byKind[kind])
		} else if known.latest != piece {
			known.others, known.latest = known.others+1, piece
		}
	}
}

func (f *flaws) list() (warnings []string) {
	for _, flaw := range f.all {
		warning := flaw.piece + ": " + flaw.warning
		if flaw.others == 1 {
			warning += fmt.Sprintf(" (likewise in %s)", flaw.latest)
		} else if flaw.others > 1 {
			warning += fmt.Sprintf(" (likewise in %d more pieces, up to %s)", flaw.others, flaw.latest)
		}
		warnings = append(warnings, warning)
	}
	return warnings
}
