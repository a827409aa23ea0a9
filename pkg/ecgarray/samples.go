package ecgarray

import (
	"errors"
	"io"
	"math"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

const blockRows = 2048

// samples is one pass over some channels of a signal.
type samples struct {
	*signal
	channels []channel

	block int         // the next to be opened
	rows  *array.Rows // of the channels and then the times
	left  int64       // rows of the open block
	raw   [][]float64
	gap   int64 // missing samples that are due

	// The rest is for a signal with times.
	follower *clock.Follower
	values   []float32 // rows that the follower has placed
	placed   int64
	time     float64 // of the latest row
}

func newSamples(channels []channel) *samples {
	s := &samples{signal: channels[0].signal, channels: channels}
	if s.times != nil {
		s.follower, s.time = clock.Follow(s.pace, len(channels), s.stampedRows), s.times.fit.Start
	}
	return s
}

// openBlock goes on to the next block, or returns io.EOF once the checksums are right.
func (s *samples) openBlock() error {
	if s.block == len(s.blocks) {
		if err := s.rows.Verify(); err != nil {
			return err
		}
		return io.EOF
	}
	var columns []array.Column
	for _, c := range s.channels {
		columns = append(columns, c.pieces[s.block].Column)
	}
	if s.times != nil {
		columns = append(columns, s.times.column)
	}
	for len(s.raw) < len(columns) {
		s.raw = append(s.raw, make([]float64, blockRows))
	}
	err := s.close()
	s.rows, s.left, s.gap = array.NewRows(columns), s.blocks[s.block].samples, s.blocks[s.block].gap
	s.block++
	return err
}

// fill reads up to most rows of the open block into raw.
func (s *samples) fill(most int) (int, error) {
	n := min(s.left, int64(most), blockRows)
	for i := range s.raw {
		s.raw[i] = s.raw[i][:n]
	}
	s.left -= n
	return int(n), s.rows.Fill(s.raw)
}

// convert puts the samples of a channel in raw into every stride-th place of dst.
func (s *samples) convert(dst []float32, stride, channel int) {
	p, nan := s.channels[channel].pieces[s.block-1], float32(math.NaN())
	for i, number := range s.raw[channel] {
		if v := (number + p.offset) * p.scale; math.Abs(v) <= math.MaxFloat32 && number != p.missing {
			dst[i*stride] = float32(v)
		} else {
			dst[i*stride] = nan
		}
	}
}

func (s *samples) read(dst [][]float32) (n int, err error) {
	for err == nil && s.gap == 0 && len(s.values) == 0 && (s.left == 0 || s.follower != nil) {
		if s.follower != nil {
			err = s.place()
		} else {
			err = s.openBlock()
		}
	}
	switch width := len(s.channels); {
	case err != nil:
	case s.gap > 0:
		n = int(min(s.gap, int64(len(dst[0]))))
		for _, lead := range dst {
			source.Missing(lead[:n])
		}
		s.gap -= int64(n)
	case s.follower != nil:
		n = min(len(s.values)/width, len(dst[0]))
		for c, lead := range dst {
			for i := range lead[:n] {
				lead[i] = s.values[i*width+c]
			}
		}
		s.values = s.values[n*width:]
	default:
		if n, err = s.fill(len(dst[0])); err != nil {
			return 0, err
		}
		for c, lead := range dst {
			s.convert(lead, 1, c)
		}
	}
	return n, err
}

// place takes the next rows from the follower.
func (s *samples) place() (err error) {
	if s.gap, s.values, err = s.follower.Next(); err != nil {
		return inRows(err)
	}
	s.placed += s.gap + int64(len(s.values)/len(s.channels))
	return source.CheckLength(float64(s.placed), s.hz)
}

// asRow rewords a message of package clock, which speaks of the lines of a text.
func asRow(message string) string {
	if rest, ok := strings.CutPrefix(message, "line "); ok {
		return "row " + rest
	}
	return message
}

func inRows(err error) error {
	if message := asRow(err.Error()); message != err.Error() {
		return errors.New(message)
	}
	return err
}

// stampedRows is the follower's source.
func (s *samples) stampedRows(t *clock.Table) error {
	for s.left == 0 {
		if err := s.openBlock(); err != nil {
			return err
		}
	}
	row, width := int(s.Samples-s.left), len(s.channels)
	n, err := s.fill(blockRows)
	if err != nil {
		return err
	}
	at := len(t.Values)
	t.Values = append(t.Values, make([]float32, n*width)...)
	for c := range s.channels {
		s.convert(t.Values[at+c:], width, c)
	}
	for i, value := range s.raw[width] {
		s.stamp(value, row+i)
		t.Rows = append(t.Rows, clock.Row{Time: s.time, Other: math.NaN(), Line: row + i + 1})
	}
	return nil
}

// stamp sets the time of a row. Without a value it keeps that of the row before.
func (s *samples) stamp(value float64, row int) {
	const singlePrecision = 0x1p-23
	stored, next := s.times.column.Type, s.time+1/s.pace.Hz
	switch t := float64((value - s.times.origin) * s.secondsPerValue); {
	case int64(row) >= s.times.column.Len:
		s.time = next
	case !(math.Abs(t) < farthest):
	case stored.Kind == array.Float && stored.Bytes == 4 && row > 0:
		// After some hours, 32 bits no longer tell one sample from the next.
		blur := float64(math.Abs(value) * singlePrecision * s.secondsPerValue)
		s.time = min(max(next, t-blur), t+blur)
	default:
		s.time = t
	}
}

func (s *samples) close() error {
	if s.rows == nil {
		return nil
	}
	return s.rows.Close()
}
