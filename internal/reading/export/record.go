package export

import (
	"context"
	"fmt"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/keybeat/keybeat/internal/analysis/trace"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// remarkPrefix starts with no beat's label: BioSig names an annotation after any earlier one that starts with its text.
const remarkPrefix = "Keybeat: "

// A record is what both formats write.
type record struct {
	ecg.Recording
	signal  *trace.File
	leads   []*lead
	reading *reading.Reading
	mark    string
	// status says in a few words how far the review has got.
	status string
}

func newRecord(ctx context.Context, r *reading.Reading) (*record, error) {
	a := r.Analysis
	rec := &record{Recording: a.Trace.Recording(), signal: a.Trace, reading: r, mark: markOf(a.Manifest), status: statusOf(r)}
	// The report's strips decide which leads are in true millivolts.
	drawn, err := excerpt.New(a.Trace, a.Timeline, a.Masters)
	if err != nil {
		return nil, err
	}
	for _, l := range drawn.Leads {
		rec.leads = append(rec.leads, &lead{name: l.Name, calibrated: l.Calibrated})
	}
	return rec, rec.survey(ctx)
}

func statusOf(r *reading.Reading) string {
	switch signed := r.Answers.Signed; {
	case r.Status() == reading.Signed:
		return fmt.Sprintf("signed by %s at %s", signed.Who, signed.Time.UTC().Format(time.RFC3339))
	case signed != nil:
		return "in progress, changed since it was signed"
	case r.Status() == reading.InProgress:
		return "in progress, not signed"
	}
	return reading.Unreviewed
}

// remarks returns what a reader of the export must know of all of it, the status first.
func (r *record) remarks() []string {
	all := []string{remarkPrefix + r.status, remarkPrefix + "for research use only, not a certified medical device"}
	if r.reading.Evidence == nil {
		all = append(all, remarkPrefix+"not searched for AF, flutter, VF or block")
	}
	if !r.HasClock {
		all = append(all, remarkPrefix+"start time unknown")
	}
	return all
}

// start returns the clock at sample 0, which is midnight where only the date is known.
func (r *record) start() time.Time {
	if r.HasClock {
		return r.Start
	}
	return r.Start.Truncate(24 * time.Hour)
}

// chunks visits the samples up to end in stretches of some multiple of unit. The slices, one
// for each lead, start at the sample origin and reach margin beyond the stretch where they can.
func (r *record) chunks(ctx context.Context, end, unit, margin int64, visit func(leads [][]float32, origin int64, stretch ecg.Span) error) error {
	const values, leastSamples = 1 << 19, 1 << 15
	size := (max(values/int64(len(r.leads)), leastSamples)/unit + 1) * unit
	for at := int64(0); at < end; at += size {
		if err := ctx.Err(); err != nil {
			return err
		}
		origin := max(at-margin, 0)
		leads, err := r.signal.Read(origin, min(at+size+margin, end))
		if err == nil {
			err = visit(leads, origin, ecg.Span{Start: at, End: min(at+size, end)})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// labels returns the names of the leads as distinct ASCII texts of at most width bytes, none of them reserved.
func (r *record) labels(width int, reserved string) (all []string) {
	taken := map[string]bool{"": true, strings.ToLower(reserved): true}
	for i, l := range r.leads {
		name := ascii(l.name)
		name = strings.TrimSpace(name[:min(len(name), width)])
		for n := i + 1; taken[strings.ToLower(name)]; n++ {
			name = fmt.Sprint("ECG ", n)
		}
		all, taken[strings.ToLower(name)] = append(all, name), true
	}
	return all
}

// ascii drops the accents of a text, and puts one space for whatever else is not printable ASCII.
func ascii(text string) string {
	return strings.Join(strings.Fields(strings.Map(func(c rune) rune {
		switch {
		case unicode.Is(unicode.Mn, c):
			return -1
		case c == 'μ':
			return 'u'
		case c < ' ' || c > '~':
			return ' '
		}
		return c
	}, norm.NFKD.String(text))), " ")
}
