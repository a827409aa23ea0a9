package recording

import (
	"fmt"
	"math"
	"path"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/join"
)

// Marked takes the beats from annotation files only if every piece has one.
func (j *joined) Marked(choice string, _ float64) (Marks, error) {
	all := Marks{Samples: []int64{}}
	var damage, doubts flaws
	var unmarked []string
	for _, p := range j.pieces {
		marks, err := Marked(p.fsys, p.path, choice, p.Hz)
		if err != nil {
			return Marks{}, err
		}
		if damage.add(p.Name, marks.Warnings...); marks.File == "" {
			unmarked = append(unmarked, p.Name)
			continue
		}
		inside, warnings := p.doubtMarks(marks.Samples)
		doubts.add(p.Name, warnings...)
		all.Files = append(all.Files, marks.File)
		for _, sample := range inside {
			all.Samples = append(all.Samples, min(p.inRecord(sample), p.place.End-1))
		}
		for _, gap := range marks.Unreadable {
			gap.Start, gap.End = p.inRecord(gap.Start), p.inRecord(gap.End)
			all.Unreadable = append(all.Unreadable, gap)
		}
	}
	if len(unmarked) > 0 {
		warnings := damage.list()
		if len(all.Files) > 0 {
			warnings = append(warnings, fmt.Sprintf("the beats of all pieces are detected, because there is no usable annotation file for %s", join.Some(unmarked[0], len(unmarked))))
		}
		return Marks{Warnings: warnings, Seams: j.seams(nil)}, nil
	}
	all.Samples = slices.Compact(all.Samples)
	all.File, all.Warnings, all.Seams = all.Files[0], doubts.list(), j.seams(all.Samples)
	return all, nil
}

// inRecord returns where one of the piece's own samples lies in the record, and at most the piece's end.
func (p *piece) inRecord(sample int64) int64 {
	stretch := float64(p.place.End-p.place.Start) / float64(p.Samples)
	return p.place.Start + int64(math.Round(float64(min(sample, p.Samples))*stretch))
}

// doubtMarks returns the piece's own beats that lie within it, and the warnings about them.
func (p *piece) doubtMarks(own []int64) (inside []int64, warnings []string) {
	n, _ := slices.BinarySearch(own, p.Samples)
	if inside = own[:n]; n < len(own) {
		warnings = append(warnings, fmt.Sprintf("%d annotated beats lie outside the piece and were left out", len(own)-n))
	}
	unmarked := p.Samples
	if n > 0 {
		unmarked -= inside[n-1] - inside[0]
	}
	const mostUnmarkedSeconds = 30
	if seconds := float64(unmarked) / p.Hz; seconds > mostUnmarkedSeconds {
		warnings = append(warnings, fmt.Sprintf("%.0f s lie before its first annotated beat or after its last; use --beats detect to analyse them", seconds))
	}
	return inside, warnings
}

// seams returns the joins that no RR interval may span: those of pieces without times
// and, as annotators often miss the beats at a file's ends, those in a long annotated interval.
func (j *joined) seams(marked []int64) (seams []int64) {
	for i, p := range j.pieces[1:] {
		at := p.place.Start
		next, _ := slices.BinarySearch(marked, at)
		long := next > 0 && next < len(marked) && (next < 2 || 2*(marked[next]-marked[next-1]) > 3*(marked[next-1]-marked[next-2]))
		if p.place.Seam || long && at == j.pieces[i].place.End {
			seams = append(seams, at)
		}
	}
	return seams
}

// From names the annotation files without their folder.
func (m Marks) From() string { return join.Some(path.Base(m.File), len(m.Files)) }
