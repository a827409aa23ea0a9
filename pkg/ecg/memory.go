package ecg

import (
	"errors"
	"io"
)

// NewReader returns a Reader of samples that are already in memory, one slice
// a lead. It sets rec.Samples.
func NewReader(rec Recording, leads [][]float32) Reader {
	rec.Samples = 0
	if len(leads) > 0 {
		rec.Samples = int64(len(leads[0]))
	}
	return &memory{rec: rec, leads: leads}
}

type memory struct {
	rec   Recording
	leads [][]float32
	at    int
}

func (m *memory) Recording() Recording { return m.rec }
func (m *memory) Warnings() []string   { return nil }
func (m *memory) Close() error         { return nil }

func (m *memory) Read(dst [][]float32) (int, error) {
	if int64(m.at) >= m.rec.Samples {
		return 0, io.EOF
	}
	n := 0
	for i, lead := range m.leads {
		n = copy(dst[i], lead[m.at:])
	}
	m.at += n
	return n, nil
}

// ReadAll reads the rest of r into memory, one slice per lead. It is for short
// recordings: a day takes hundreds of megabytes.
func ReadAll(r Reader) ([][]float32, error) {
	leads := make([][]float32, len(r.Recording().Leads))
	buf := NewBuffer(len(leads), 4096)
	for {
		n, err := r.Read(buf)
		for i := range leads {
			leads[i] = append(leads[i], buf[i][:n]...)
		}
		if errors.Is(err, io.EOF) {
			return leads, nil
		}
		if err != nil {
			return nil, err
		}
	}
}
