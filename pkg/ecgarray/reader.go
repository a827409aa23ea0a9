package ecgarray

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/array"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

// A Reader streams a recording. It is an [ecg.Reader] of all channels, or of those
// given to [Reader.Select]. If a file has several signals, Read fails until the
// channels of one are selected. NaN and infinite samples are missing.
type Reader struct {
	name, format string
	channels     []channel

	selected []channel
	err      error // of Read
	samples  *samples
}

// Open opens the .mat, .npy or .npz file with this name. hz is the rate if the
// file gives none, or 0. It fails unless some signal can be read.
func Open(fsys fs.FS, name string, hz float64) (*Reader, error) {
	var variables []*array.Variable
	format, err := list(fsys, name, func(v *array.Variable) error {
		variables = append(variables, v)
		return nil
	})
	r := &Reader{name: name, format: format}
	if err == nil {
		r.channels, err = newWorkspace(variables, name).channels(hz)
	}
	if err == nil && !slices.ContainsFunc(r.channels, func(c channel) bool { return c.signal.Err == nil }) {
		err = slices.MaxFunc(r.channels, func(a, b channel) int { return cmp.Compare(a.signal.Samples, b.signal.Samples) }).signal.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.use(r.channels)
	return r, nil
}

// Signal describes the signal that a channel belongs to. It is the same for
// channels that can be selected together.
func (r *Reader) Signal(channel int) Signal { return r.channels[channel].signal.Signal }

// ChannelHz returns the rate of a channel, or 0 if it cannot be read.
func (r *Reader) ChannelHz(channel int) float64 { return r.channels[channel].signal.hz }

// Origin returns the time of sample 0 of the selected signal by its vector of
// times, in seconds, and whether it has one.
func (r *Reader) Origin() (seconds float64, ok bool) {
	t := r.signal().times
	if t == nil || t.fit.Hz == 0 {
		return 0, false
	}
	return float64(t.origin*t.seconds) + t.fit.Start, true
}

// Select restricts the reader to these channels, counted from 0, in this order,
// and takes it back to the first sample. They must belong to one signal.
func (r *Reader) Select(channels []int) error {
	if err := source.CheckSelection(channels, len(r.channels)); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	} else if err := r.Close(); err != nil {
		return err
	}
	selected := make([]channel, len(channels))
	for i, c := range channels {
		selected[i] = r.channels[c]
	}
	r.use(selected)
	return r.err
}

func (r *Reader) use(selected []channel) {
	const mostListed = 12
	r.selected, r.samples = selected, nil
	var signals []*signal
	var choices []string
	for _, c := range selected {
		if !slices.Contains(signals, c.signal) {
			signals, choices = append(signals, c.signal), append(choices, fmt.Sprintf("%q (%d samples)", c.Name, c.signal.Samples))
		}
	}
	if len(choices) > mostListed {
		choices = append(choices[:mostListed], "...")
	}
	if r.err = signals[0].Err; len(signals) > 1 {
		r.err = errors.New("the file holds several signals that cannot be leads of one recording; choose with --lead among " + strings.Join(choices, ", "))
	}
	if r.err != nil {
		r.err = fmt.Errorf("%s: %w", r.name, r.err)
	}
}

// signal returns that of the selected channels or, of several, the first that can be read.
func (r *Reader) signal() *signal {
	return r.selected[max(0, slices.IndexFunc(r.selected, func(c channel) bool { return c.signal.Err == nil }))].signal
}

// Recording describes the selected channels.
func (r *Reader) Recording() ecg.Recording {
	s := r.signal()
	rec := s.start.Recording(r.format, s.hz)
	if s.times == nil {
		for _, b := range s.blocks {
			rec.Samples += b.gap + b.samples
		}
	}
	for _, c := range r.selected {
		rec.Leads = append(rec.Leads, c.Lead)
	}
	return rec
}

// Warnings lists the flaws of the selected signal.
func (r *Reader) Warnings() []string {
	var flaws source.Warnings
	if r.samples != nil && r.samples.follower != nil {
		r.samples.follower.Report(&flaws)
	}
	warnings := r.signal().warnings.List()
	for _, flaw := range flaws.List() {
		warnings = append(warnings, asRow(flaw))
	}
	return warnings
}

// Read implements [ecg.Reader]. A wrong checksum is an error in place of io.EOF.
func (r *Reader) Read(dst [][]float32) (n int, err error) {
	if r.err != nil {
		return 0, r.err
	}
	if r.samples == nil {
		r.samples = newSamples(r.selected)
	}
	if n, r.err = r.samples.read(dst); r.err != nil && !errors.Is(r.err, io.EOF) {
		r.err = fmt.Errorf("%s: %w", r.name, r.err)
	}
	return n, r.err
}

// Close closes the file. Later reads give io.EOF.
func (r *Reader) Close() error {
	if r.err = io.EOF; r.samples == nil {
		return nil
	}
	return r.samples.close()
}
