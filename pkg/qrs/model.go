package qrs

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/neural"
	"github.com/keybeat/keybeat/pkg/qrs/internal/detect"
	"github.com/keybeat/keybeat/pkg/qrs/internal/fit"
)

// A Model is the learnt part of the detector. The zero Model is the embedded one,
// which the function Detect uses. A Model is safe for concurrent use.
type Model struct{ fitted *detect.Model }

func (m Model) nets() detect.Model {
	if m.fitted == nil {
		return detect.Trained()
	}
	return *m.fitted
}

// Detect does what the function Detect does, with this model.
func (m Model) Detect(r ecg.Reader) (ecg.Timeline, error) {
	if err := check(r.Recording(), minHz); err != nil {
		return ecg.Timeline{}, err
	}
	return detect.Run(r, m.nets(), nil)
}

// Encode returns the model as the file that this release embeds. The file is for
// building Keybeat with: its layout may differ in another release.
func (m Model) Encode() []byte { return neural.FormatDetectorV1(m.nets().Layers()) }

// An Excerpt is a piece of a recording to learn from, of a minute or two.
type Excerpt struct {
	// Signal is raw, as for Detect. FitModel reads it to its end, and does not close it.
	Signal ecg.Reader
	// Beats holds the sample of every true beat, in order. There may be none.
	Beats []int64
	// Skip lists the spans in which the lack of a beat means nothing, such as
	// episodes of ventricular flutter.
	Skip []ecg.Span
}

// FitModel trains a model. For each round it calls next some hundreds of times,
// and is done with one excerpt before it asks for another. It learns no more than
// the excerpts show, so they should vary in patients, leads, rates and noise. A
// round takes about a second; the embedded model had 180. An error from next ends
// the training and is returned, which is also the way to cancel it.
//
// FitModel makes its random choices with random, which next may use too. The same
// excerpts and the same state of random give the same model in one release on one
// kind of processor.
func FitModel(next func() (Excerpt, error), rounds int, random *rand.Rand) (Model, error) {
	if rounds < 1 {
		return Model{}, fmt.Errorf("the number of rounds is %d: give at least 1", rounds)
	}
	nets, err := fit.Model(func() (fit.Excerpt, error) {
		e, err := next()
		if err == nil {
			err = e.check()
		}
		return fit.Excerpt{Signal: e.Signal, Beats: e.Beats, Skip: e.Skip}, err
	}, rounds, random)
	if err != nil {
		return Model{}, err
	}
	return Model{&nets}, nil
}

func (e Excerpt) check() error {
	if e.Signal == nil || !slices.IsSorted(e.Beats) {
		return errors.New("an excerpt needs a signal, and its beats in order")
	}
	return check(e.Signal.Recording(), minHz)
}
