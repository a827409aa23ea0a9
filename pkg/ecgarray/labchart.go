package ecgarray

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A labChart is the file that ADInstruments' LabChart exports. One vector, data,
// holds every block of every channel. Matrices with a row for each channel and a
// column for each block say where these lie, and give their rates and units.
type labChart struct {
	*workspace
	data, starts *array.Variable
	err          error
}

var errLabChart = errors.New("datastart, dataend and samplerate do not describe the variable data; export the file from LabChart again")

// labChart returns nil for any other file.
func (w *workspace) labChart() *labChart {
	l := &labChart{workspace: w, data: w.beside("", "data"), starts: w.beside("", "datastart")}
	if l.data == nil || l.starts == nil || l.data.Stream == nil || w.beside("", "dataend") == nil {
		return nil
	}
	return l
}

// numbers returns nil if the variable is absent, or has not that many.
func (l *labChart) numbers(name string, n int64) []float64 {
	v := l.beside("", name)
	if v == nil || v.Stream == nil || v.Len() != n || l.err != nil {
		return nil
	}
	values, err := v.Numbers(n)
	l.err = err
	return values
}

// lines returns the strings of a char matrix.
func (l *labChart) lines(name string) (texts []string) {
	if v := l.beside("", name); v != nil && l.err == nil {
		texts, l.err = readTexts([]*array.Variable{v})
	}
	return texts
}

// element returns the zero value for what a list lacks.
func element[T any](list []T, i int) (value T) {
	if i >= 0 && i < len(list) {
		return list[i]
	}
	return value
}

func (l *labChart) channels() (channels []channel, err error) {
	const mostPieces = 1 << 14
	n, data := l.starts.Len(), l.data.Column(0)
	if n == 0 || n > mostPieces || len(l.starts.Shape) != 2 || data.Len != l.data.Len() {
		return nil, errLabChart
	} else if err := source.CheckChannels(l.starts.Shape[0]); err != nil {
		return nil, err
	}
	count, blocks := int(l.starts.Shape[0]), int(l.starts.Shape[1])
	starts, ends, rates := l.numbers("datastart", n), l.numbers("dataend", n), l.numbers("samplerate", n)
	scales, offsets, unitOf := l.numbers("scaleunits", n), l.numbers("scaleoffset", n), l.numbers("unittextmap", n)
	titles, units, days := l.lines("titles"), l.lines("unittext"), l.numbers("blocktimes", int64(blocks))
	if l.err != nil || starts == nil || ends == nil || rates == nil {
		return nil, cmp.Or(l.err, errLabChart)
	}
	signals, stored := map[float64]*signal{}, int64(0)
	for row := range count {
		c := channel{Lead: ecg.Lead{Name: cmp.Or(element(titles, row), fmt.Sprintf("channel %d", row+1))}, pieces: make([]piece, blocks)}
		for b := range blocks {
			i := b*count + row
			if starts[i] < 1 { // the channel is empty in this block
				continue
			} else if !(starts[i] <= ends[i] && ends[i] <= float64(data.Len) && rates[i] > 0) {
				return nil, errLabChart
			}
			unit := ""
			if u := element(unitOf, i); u >= 1 && u <= mostPieces {
				unit = element(units, int(u)-1)
			}
			next := newChannel(c.Name, unit, data.Slice(int64(starts[i])-1, int64(ends[i])))
			p := next.pieces[0]
			if stored += p.Len; stored > data.Len {
				return nil, errLabChart
			}
			p.offset, p.scale = element(offsets, i), p.scale*cmp.Or(element(scales, i), 1)
			if c.signal == nil {
				signals[rates[i]] = cmp.Or(signals[rates[i]], &signal{Signal: Signal{Name: c.Name}, timing: timing{hz: rates[i]}, blocks: make([]block, blocks)})
				c.Lead, c.signal = next.Lead, signals[rates[i]]
			} else if c.signal.hz != rates[i] || c.Unit != next.Unit {
				c.signal = &signal{Signal: Signal{Name: c.Name, Err: fmt.Errorf("the rate or unit of %s changes in block %d; export those blocks to a file of their own", c.Name, b+1)}}
				break
			}
			c.pieces[b], c.signal.blocks[b].samples = p, max(c.signal.blocks[b].samples, p.Len)
		}
		if c.signal != nil {
			channels = append(channels, c)
		}
	}
	for _, s := range signals {
		s.placeBlocks(days)
	}
	if len(channels) == 0 {
		return nil, errLabChart
	}
	return channels, nil
}

// placeBlocks sets the gaps from the days, as MATLAB counts them, on which the
// blocks start. Where these do not tell, a second keeps any beat interval from
// spanning the break.
func (s *signal) placeBlocks(days []float64) {
	if s.Err = source.CheckHz(s.hz); s.Err != nil {
		return
	}
	if element(days, 0) > firstDay && element(days, 0) < lastDay {
		s.startAt(float64((days[0] - dayOf1970) * secondsPerDay))
	}
	at := 0.0
	for i := range s.blocks {
		b, gap := &s.blocks[i], 0.0
		if i > 0 {
			if gap = math.Round((element(days, i)-element(days, 0))*secondsPerDay*s.hz) - at; !(gap >= 1) || !s.start.HasDate {
				gap = math.Ceil(s.hz)
			}
			s.warnings.Addf("the recording has %d blocks; the samples between them are missing", len(s.blocks))
		}
		if at += gap + float64(b.samples); source.CheckLength(at, s.hz) != nil {
			s.Err = source.CheckLength(at, s.hz)
			return
		}
		b.gap, s.Samples = int64(gap), s.Samples+b.samples
	}
}
