// Package recording decodes one recording: it tells the formats apart, picks the
// ECG leads and reads the annotation file beside it.
package recording

import (
	"errors"
	"io/fs"

	"github.com/keybeat/keybeat/internal/analysis/filename"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// Options say how to read a recording.
type Options struct {
	// Leads names the leads to use, by name or by number from 0. Without any,
	// the ECG leads are picked by name, unit and content.
	Leads []string
	// Hz is the rate of a text file that does not state one.
	Hz float64
	// IgnoreTimes has every text file read at Hz, whatever its times and metadata say.
	IgnoreTimes bool
}

// A channelReader is what the reader of each format offers.
type channelReader interface {
	ecg.Reader
	ChannelHz(channel int) float64
	// Select restricts the reader to some channels and rewinds it.
	Select(channels []int) error
}

// A Channel is one signal of a recording, whether ECG or not.
type Channel struct {
	ecg.Lead
	Hz float64 `json:"hz"`
	// Used is true for the leads that the reader gives.
	Used bool `json:"used"`

	column int // of a text file, from 1
}

// Open returns a reader of a recording's ECG leads. The same file and options
// always give the same leads.
func Open(fsys fs.FS, path string, o Options) (ecg.Reader, error) {
	r, _, err := Inspect(fsys, path, o)
	return r, err
}

// Inspect is Open that also lists all channels. It does so even when the
// error is that no lead could be picked among them.
func Inspect(fsys fs.FS, path string, o Options) (ecg.Reader, []Channel, error) {
	r, format, err := openFormat(fsys, path, o)
	if err != nil {
		return nil, nil, err
	}
	channels := channelsOf(r)
	leads, notes, err := choose(r, channels, format, o)
	if err == nil {
		err = r.Select(leads)
	}
	if err != nil {
		return nil, channels, errors.Join(filename.About(path, err), r.Close())
	}
	for _, c := range leads {
		channels[c].Used = true
	}
	return noted{r, notes}, channels, nil
}

// choose returns the leads that the options name, or else picks them.
func choose(r channelReader, channels []Channel, f *format, o Options) (leads []int, notes []string, err error) {
	if len(o.Leads) > 0 {
		leads, err = namedLeads(channels, o.Leads)
		return leads, nil, err
	}
	return pickLeads(r, channels, f.onlyECG)
}

func channelsOf(r channelReader) []Channel {
	var channels []Channel
	for i, lead := range r.Recording().Leads {
		channels = append(channels, Channel{Lead: lead, Hz: r.ChannelHz(i)})
		if table, ok := r.(interface{ Column(int) int }); ok {
			channels[i].column = table.Column(i)
		}
	}
	return channels
}

// noted adds the warnings of lead picking to a reader's own.
type noted struct {
	ecg.Reader
	notes []string
}

func (n noted) Warnings() []string { return append(n.Reader.Warnings(), n.notes...) }
