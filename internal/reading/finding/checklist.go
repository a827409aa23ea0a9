package finding

import (
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/rhythm"
)

// These can be checked as episodes are, but have no row in episodes.csv. So can VBurden and SBurden.
const (
	LowestRate  Kind = "lowest_rate"
	HighestRate Kind = "highest_rate"
	LongestRR   Kind = "longest_rr"
)

// Extremes lists those three, and Checkable all that a reader can confirm.
var (
	Extremes  = []Kind{LowestRate, HighestRate, LongestRR}
	Checkable = slices.Concat(Kinds, Extremes, []Kind{VBurden, SBurden})
)

var names = map[Kind]string{
	AF: "atrial fibrillation", Flutter: "atrial flutter", VF: "VF or flutter", VRun: "V run", SRun: "S run", Pause: "pause", Block: "AV block",
	Paced: "pacing", Tachycardia: "tachycardia", Bradycardia: "bradycardia", Unreadable: "unreadable stretch",
	LowestRate: "lowest rate", HighestRate: "highest rate", LongestRR: "longest RR interval", VBurden: "high V burden", SBurden: "high S burden",
}

// Name returns the kind as it is written within a sentence.
func (k Kind) Name() string {
	if name, known := names[k]; known {
		return name
	}
	return string(k)
}

// Capitalised returns a name as it starts a sentence.
func Capitalised(name string) string { return strings.ToUpper(name[:1]) + name[1:] }

// Standing returns what there is to check of a Checkable kind.
func (r *Result) Standing(kind Kind) []Episode {
	e, single := map[Kind]*rhythm.Episode{LowestRate: r.Slowest, HighestRate: r.Fastest, LongestRR: r.LongestInterval, VBurden: nil, SBurden: nil}[kind]
	if !single {
		return r.Of(kind)
	}
	if slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Word == string(kind) }) {
		e = &rhythm.Episode{Last: r.Whole.End - 1, Beats: r.Whole.Beats, BPM: r.Whole.MeanBPM}
	}
	if e == nil {
		return nil
	}
	one := Episode{Kind: kind, Episode: *e, Confidence: math.NaN()}
	one.Status, one.By = r.checks.verdict(kind, one.Span())
	// A pause has one verdict, under its own kind.
	if kind == LongestRR {
		if i := slices.IndexFunc(r.Episodes, func(p Episode) bool { return p.Kind == Pause && p.Span() == one.Span() }); i >= 0 {
			one = r.Episodes[i]
		}
	}
	return []Episode{one}
}

// Rejections returns all that readers have rejected, in order of time.
func (r *Result) Rejections() []Episode { return r.rejected(Checkable...) }

// ToCheck returns what a reader checks for a finding: its episodes, or for one about the whole record what stands behind that.
func (r *Result) ToCheck(f Finding) []Episode {
	if f.Episodes != nil {
		return f.Episodes
	}
	return r.Standing(Kind(f.Word))
}

// CountUnchecked returns how many of some episodes no reader has confirmed or marked.
func CountUnchecked(all []Episode) (n int) {
	for _, e := range all {
		if !e.Checked() {
			n++
		}
	}
	return n
}

// Unchecked returns the findings that have such an episode, the most urgent first.
func (r *Result) Unchecked() []Finding {
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f Finding) bool { return CountUnchecked(r.ToCheck(f)) == 0 })
}
