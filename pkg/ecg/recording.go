package ecg

import "time"

// Limits on what a reader accepts, all well above real use. A header that
// claims more is refused before anything is allocated.
const (
	MaxDuration = 30 * 24 * time.Hour
	MaxHz       = 4000
	MaxChannels = 512
)

// A Lead is one channel of a recording.
type Lead struct {
	Name string `json:"name"`
	// Unit is the unit of the samples. Readers convert every voltage to "mV".
	Unit string `json:"unit"`
	// Calibrated is false when the file does not state the gain, so that
	// amplitudes are only relative.
	Calibrated bool `json:"calibrated"`
}

// A Recording describes a signal. It never holds a patient's name, number or
// date of birth.
type Recording struct {
	// Format names the file format, such as "wfdb" or "edf".
	Format string
	// Hz is the rate of every lead, and may be fractional.
	Hz float64
	// Samples is the length of each lead, or 0 if only reading to the end tells.
	Samples int64
	Leads   []Lead
	// Start is the recorder's wall clock at sample 0, expressed in UTC without
	// conversion. HasClock and HasDate tell which parts of it are known.
	Start             time.Time
	HasClock, HasDate bool
}

// A Reader streams a recording from its first sample to its last.
type Reader interface {
	Recording() Recording
	// Read fills dst, which holds one slice per lead, all of one length, and
	// returns the number of samples written to each. Missing or invalid
	// samples are NaN. It may return fewer than asked for; after the last
	// sample it returns 0 and io.EOF.
	Read(dst [][]float32) (int, error)
	// Warnings lists the flaws that the reader has worked around. The list is
	// complete once Read has returned io.EOF.
	Warnings() []string
	Close() error
}

// NewBuffer returns a buffer of n samples per lead, for Reader.Read.
func NewBuffer(leads, n int) [][]float32 {
	all := make([]float32, leads*n)
	buf := make([][]float32, leads)
	for i := range buf {
		buf[i] = all[i*n : (i+1)*n : (i+1)*n]
	}
	return buf
}
