package artifact

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

// No cell of these tables holds text from outside, so none needs quoting.

// WriteQuestions prints questions as the rows of a masters.csv, header first.
func WriteQuestions(w io.Writer, t ecg.Timeline, questions []labels.Question) error {
	rows := make([]reading.Master, len(questions))
	for i, q := range questions {
		rows[i] = reading.Master{Beat: q.Beat, Beats: q.Beats, Suggested: q.Guess}
	}
	_, err := w.Write(mastersCSV(t, rows))
	return err
}

func mastersCSV(t ecg.Timeline, rows []reading.Master) []byte {
	table := []byte("sample,time_s,beats,suggested,label\n")
	for _, m := range rows {
		table = appendPosition(table, t, m.Beat)
		table = fmt.Appendf(table, "%d,%s,%s\n", m.Beats, m.Suggested, m.Label)
	}
	return table
}

func writeBeatsCSV(w io.Writer, r *reading.Reading) error {
	t := r.Timeline
	row := []byte("sample,time_s,class,label,source,master,confidence,family\n")
	if _, err := w.Write(row); err != nil {
		return err
	}
	for i, label := range r.Labels {
		row = appendPosition(row[:0], t, i)
		if class := label.Class(); class != ecg.X { // an artefact is no beat, so has no class
			row = append(row, class.String()...)
		}
		row = append(append(row, ','), label.String()...)
		row = append(append(row, ','), r.Source(i)...)
		row = append(strconv.AppendInt(append(row, ','), r.MasterSample(i), 10), ',')
		if r.Confidence != nil {
			row = appendThousandths(row, float64(r.Confidence[i]))
		}
		if row = append(row, ','); r.FamilyOf(i) > 0 {
			row = strconv.AppendInt(row, int64(r.FamilyOf(i)), 10)
		}
		row = append(row, '\n')
		if _, err := w.Write(row); err != nil {
			return err
		}
	}
	return nil
}

func episodesCSV(r *reading.Reading) []byte {
	table, t := []byte("kind,start_s,end_s,beats,bpm,confidence,status\n"), r.Timeline
	for _, e := range r.Rhythm().Rows() {
		table = append(table, e.Kind...)
		table = appendThousandths(append(table, ','), t.Seconds(e.First))
		table = appendThousandths(append(table, ','), t.Seconds(e.Last))
		table = strconv.AppendInt(append(table, ','), int64(e.Beats), 10)
		for _, x := range []float64{e.BPM, e.Confidence} {
			if table = append(table, ','); !math.IsNaN(x) {
				table = appendThousandths(table, x)
			}
		}
		table = append(table, ","+e.Status+"\n"...)
	}
	return table
}

// appendPosition appends the cells sample and time_s, each with its comma.
func appendPosition(row []byte, t ecg.Timeline, beat int) []byte {
	row = append(strconv.AppendInt(row, t.Beats[beat], 10), ',')
	return append(appendThousandths(row, t.Seconds(t.Beats[beat])), ',')
}

// appendThousandths formats x, which is not negative, with three decimals. It
// is several times as fast as strconv.AppendFloat with a precision.
func appendThousandths(row []byte, x float64) []byte {
	n := int64(float64(x*1000) + 0.5)
	return append(strconv.AppendInt(row, n/1000, 10), '.', byte('0'+n/100%10), byte('0'+n/10%10), byte('0'+n%10))
}
