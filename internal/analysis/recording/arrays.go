package recording

import (
	"cmp"
	"fmt"
	"io/fs"
	"regexp"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgarray"
)

// arrays reads a MATLAB or NumPy file, which may hold several signals. All their
// channels are listed, so that --lead can name any. Those of a signal that is less
// likely the ECG than another show no rate, which keeps them from being picked.
type arrays struct {
	*ecgarray.Reader
	claims map[ecgarray.Signal]claim
	best   claim
	// others are the signals that may be an ECG too, each by a channel's name.
	others   []string
	selected int // a channel of the signal that is read
}

// A claim is how likely a signal is the ECG.
type claim struct {
	// whole is false for a snippet, such as a template, beside a much longer signal.
	whole   bool
	verdict verdict // of its best channel
	// long says that it has at least half the length of the longest with that verdict.
	long, usuallyNamed bool
}

// rank lists the parts in the order in which they count.
func (c claim) rank() []int {
	score := map[bool]int{true: 1}
	return []int{score[c.whole && c.verdict != notECG], int(c.verdict), score[c.long], score[c.usuallyNamed], score[c.whole]}
}

// usualName matches what people call the one signal that matters to them.
var usualName = regexp.MustCompile(`(?i)(^|[._])(data|signals?|sig|val|samples)$`)

func openArrays(fsys fs.FS, name string, hz float64) (channelReader, error) {
	r, err := ecgarray.Open(fsys, name, hz)
	if err != nil {
		return nil, err
	}
	a := &arrays{Reader: r, claims: map[ecgarray.Signal]claim{}}
	leads := r.Recording().Leads
	a.weigh(leads)
	var failure error
	readable := false
	for c, lead := range leads {
		s := r.Signal(c)
		switch claim := a.claims[s]; {
		case claim == a.best && s.Err != nil:
			failure = cmp.Or(failure, s.Err)
		case claim == a.best:
			readable = true
		case s.Err != nil && !claim.whole:
		case claim.verdict >= max(maybeECG, a.best.verdict) && (c == 0 || r.Signal(c-1) != s):
			a.others = append(a.others, lead.Name)
		}
	}
	// Of a channel that is named as a lead, whyNoLead tells the failure, and --lead can still choose another.
	if !readable && a.best.verdict != namedECG {
		return nil, filename.About(name, failure)
	}
	return a, nil
}

// weigh sets the claims and the best of them.
func (a *arrays) weigh(leads []ecg.Lead) {
	const snippetSamples = 2000
	verdicts := map[ecgarray.Signal]verdict{}
	for c, lead := range leads {
		s := a.Signal(c)
		verdicts[s] = max(verdicts[s], judge(Channel{Lead: lead, Hz: cmp.Or(a.Reader.ChannelHz(c), minLeadHz)}))
	}
	longest := map[verdict]int64{}
	for s, v := range verdicts {
		longest[v] = max(longest[v], s.Samples)
	}
	for s, v := range verdicts {
		snippet := s.Samples > 0 && s.Samples < min(snippetSamples, max(longest[maybeECG], longest[namedECG])/10)
		c := claim{!snippet, v, 2*s.Samples >= longest[v], usualName.MatchString(s.Name)}
		if a.claims[s] = c; slices.Compare(c.rank(), a.best.rank()) > 0 {
			a.best = c
		}
	}
}

func (a *arrays) ChannelHz(channel int) float64 {
	if claim := a.claims[a.Signal(channel)]; claim != a.best && claim.verdict != notECG {
		return 0
	}
	return a.Reader.ChannelHz(channel)
}

func (a *arrays) Select(channels []int) error {
	if len(channels) > 0 {
		a.selected = channels[0]
	}
	return a.Reader.Select(channels)
}

func (a *arrays) Warnings() []string {
	warnings := a.Reader.Warnings()
	if len(a.others) > 0 && a.claims[a.Signal(a.selected)] == a.best {
		const mostListed = 6
		warnings = append(warnings, fmt.Sprintf("other variables that may be an ECG are left out, such as %q; --lead chooses another", a.others[:min(mostListed, len(a.others))]))
	}
	return warnings
}
