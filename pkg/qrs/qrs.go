package qrs

import (
	"fmt"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/survey"
)

// minHz is the lowest rate at which a QRS complex spans a few samples.
const minHz = 50

// Detect reads a raw, unfiltered recording to its end and returns its length,
// its beats, each on the main peak of its QRS complex, and the gaps in which no
// lead can be read. A pause on a quiet baseline is not a gap. A recording
// without beats is not an error. Detect does not close r.
func Detect(r ecg.Reader) (ecg.Timeline, error) { return Model{}.Detect(r) }

// Search is Detect for a recording that is known to be readable. It lists no gap
// for noise, and where the rhythm lacks a beat it takes the best of the candidates
// that Detect rejects. So it misses fewer beats, and finds more false ones. A pause
// on a quiet baseline stays empty. Search does not close r.
func Search(r ecg.Reader) (ecg.Timeline, error) {
	if err := check(r.Recording(), minHz); err != nil {
		return ecg.Timeline{}, err
	}
	return detect.Search(r, detect.Trained())
}

// Survey reads a raw recording to its end and returns a timeline without beats:
// the length, and the gaps in which every lead is missing, flat or clipped. It
// serves when the beats are known, and costs little beyond the reading. Survey
// does not close r.
func Survey(r ecg.Reader) (ecg.Timeline, error) {
	if err := check(r.Recording(), 1); err != nil {
		return ecg.Timeline{}, err
	}
	return survey.Run(r)
}

func check(rec ecg.Recording, leastHz float64) error {
	if len(rec.Leads) == 0 {
		return fmt.Errorf("the recording has no leads")
	}
	if !(rec.Hz >= leastHz && rec.Hz <= ecg.MaxHz) {
		return fmt.Errorf("a rate of %g Hz is outside the usable %g to %d Hz: check the recording's sampling rate", rec.Hz, leastHz, ecg.MaxHz)
	}
	return nil
}
