package export

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/disk"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

const (
	headerExtension, samplesExtension, annotationsExtension = ".hea", ".dat", ".atr"
	// These are within what the WFDB library takes for the name of a record, of a signal, and for a line.
	maxNameBytes, maxLabelBytes, maxCommentBytes = 50, 60, 200
	// invalidSample is how format 16 stores a missing sample.
	invalidSample = math.MinInt16
)

var notInName = regexp.MustCompile(`\W+`)

func wfdbName(name string) string {
	name = cmp.Or(notInName.ReplaceAllString(ascii(name), "_"), "record")
	// Long names that are alike mostly differ in a date or a number at their end.
	return name[max(0, len(name)-maxNameBytes):]
}

// writeWFDB does not use wfdb.Write, whose fixed gain holds neither an offset nor raw counts.
func writeWFDB(ctx context.Context, r *record, name string, save sink) ([]string, error) {
	scales, warnings := r.scales(fitWFDB)
	first, sums := make([]int16, len(scales)), make([]int16, len(scales))
	err := save(samplesExtension, func(w io.Writer) error {
		var frames []byte
		return r.chunks(ctx, r.Samples, 1, 0, func(leads [][]float32, origin int64, _ ecg.Span) error {
			size := 2 * len(leads) * len(leads[0])
			frames = slices.Grow(frames[:0], size)[:size]
			for l, x := range leads {
				for i, v := range x {
					stored := int16(invalidSample)
					if !missing(v) {
						stored = scales[l].store(v)
					}
					sums[l] += stored
					binary.LittleEndian.PutUint16(frames[2*(i*len(leads)+l):], uint16(stored))
				}
				if origin == 0 {
					first[l] = int16(binary.LittleEndian.Uint16(frames[2*l:]))
				}
			}
			_, err := w.Write(frames)
			return err
		})
	})
	if err == nil {
		err = save(annotationsExtension, func(w io.Writer) error { return r.writeAnnotations(w, r.Hz, scales) })
	}
	if err == nil {
		err = save(headerExtension, disk.Bytes(r.wfdbHeader(name, scales, first, sums)))
	}
	return warnings, err
}

// fitWFDB keeps the baseline at 0 where the values allow it.
func fitWFDB(low, high, gain float64) (grid, bool) {
	g := grid{gain: gain, low: -math.MaxInt16, high: math.MaxInt16}
	bottom, top := int64(math.Round(low*gain)), int64(math.Round(high*gain))
	if max(-bottom, top) > math.MaxInt16 {
		g.offset = bottom + (top-bottom)/2
	}
	return g, top-bottom <= 2*math.MaxInt16
}

func (r *record) wfdbHeader(name string, scales []scale, first, sums []int16) []byte {
	decimal := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	head := fmt.Appendf(nil, "%s %d %s %d", name, len(scales), decimal(r.Hz), r.Samples)
	if r.HasClock || r.HasDate {
		head = r.start().AppendFormat(head, " 15:04:05.999999")
	}
	if r.HasDate {
		head = r.start().AppendFormat(head, " 02/01/2006")
	}
	for i, label := range r.labels(maxLabelBytes, "") {
		s, unit := scales[i], "NU" // no unit at all would mean mV
		if s.calibrated {
			unit = "mV"
		}
		head = fmt.Appendf(head, "\n%s%s 16 %s(%d)/%s 16 0 %d %d 0 %s", name, samplesExtension, decimal(s.gain), -s.offset, unit, first[i], sums[i], label)
	}
	for _, text := range append(r.remarks(), r.mark) {
		text = ascii(text)
		head = fmt.Appendf(head, "\n# %s", text[:min(len(text), maxCommentBytes)])
	}
	return append(head, '\n')
}

// writeAnnotations writes those of the record's .kb file, and comments for what that has no marks for.
func (r *record) writeAnnotations(w io.Writer, hz float64, scales []scale) error {
	var all []wfdb.Annotation
	for _, text := range append([]string{r.mark}, r.remarks()...) {
		all = append(all, artifact.Comment(0, text))
	}
	stretch := func(s ecg.Span, text string) {
		all = append(all, artifact.Comment(s.Start, fmt.Sprintf("%s, %.3f s", text, float64(s.End-s.Start)/r.Hz)))
	}
	for _, e := range r.reading.Rhythm().Episodes {
		stretch(e.Span(), "episode: "+string(e.Kind))
	}
	for i, label := range r.labels(maxLabelBytes, "") {
		for _, s := range scales[i].clipped {
			stretch(s, "clipped: "+label)
		}
	}
	if all = append(all, artifact.Annotations(r.reading)...); !artifact.HasEpisodeMarks(r.reading) {
		all = append(all, artifact.UnreadableMarks(r.reading.Rhythm(), r.Samples)...)
	}
	for i, a := range all {
		// Readers take a comment at sample 0 for a setting, and drop it.
		if a.Code.Symbol() == '"' {
			all[i].Sample = min(max(a.Sample, 1), r.Samples-1)
		}
	}
	slices.SortStableFunc(all, func(a, b wfdb.Annotation) int { return cmp.Compare(a.Sample, b.Sample) })
	return artifact.WriteAnnotationsAt(w, all, hz)
}
