package pipeline

import (
	"github.com/keybeat/keybeat/pkg/ecg"
)

// withSeams adds a gap of one sample before each seam of a joined record, unless one
// is there. So no RR interval spans the seam, and no beat is lost to it.
func withSeams(gaps []ecg.Gap, seams []int64) []ecg.Gap {
	if len(seams) == 0 {
		return gaps
	}
	var all []ecg.Gap
	for _, seam := range seams {
		for ; len(gaps) > 0 && gaps[0].Start <= seam; gaps = gaps[1:] {
			all = append(all, gaps[0])
		}
		if len(all) == 0 || all[len(all)-1].End < seam {
			all = append(all, ecg.Gap{Span: ecg.Span{Start: seam - 1, End: seam}, Cause: "missing"})
		}
	}
	return append(all, gaps...)
}
