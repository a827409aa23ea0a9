package result

import (
	"errors"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/version"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// carryOver readies the labels in dir for the analysis in staging, which next
// describes. It refuses to overwrite a newer format, or to pass one recording's
// labels to another that merely has the same name. The caller holds the log's lock.
func carryOver(log labellog.Log, dir, staging string, next artifact.Meta) error {
	old, err := artifact.ReadMeta(dir)
	if errors.As(err, new(version.NewerFormat)) {
		return err
	}
	if len(log.Entries) == 0 {
		return nil
	}
	was, is := stored.Salvage(dir, old.Manifest), stored.Salvage(staging, next.Manifest)
	sameFile := len(next.Inputs) > 0 && len(old.Inputs) > 0 && keepsSignals(old, next)
	// The same recording may come back in another format; its beats then tell.
	if len(old.Inputs) > 0 && !sameFile && !sameBeats(was, is) && !allOnBeats(log, was, old.Recording.OtherHz, is) {
		return fmt.Errorf("%s holds expert labels for a different recording of the same name, and was left as it is: move it away or choose another --out", dir)
	}
	if sameFile && retimed(was, is) {
		return fmt.Errorf("%s holds expert labels, and was left as it is: its file is now read with other gaps or repeats, so the labels would fall on other beats; move it away or choose another --out", dir)
	}

	// The old analysis is all that tells the rate of version 1 entries, so that
	// goes into the log before the analysis is replaced. Where there are other rates,
	// it does so for the same beats too: a program that still has the old result.json
	// may write that again, and the rates would be lost with it.
	base := labellog.BaseOf(was)
	unchanged := base == labellog.BaseOf(is) && slices.Equal(was.Beats, is.Beats) && next.Recording.OtherHz == nil
	if !log.Undeclared() || !base.Known() || unchanged {
		return nil
	}
	otherHz := old.Recording.OtherHz
	if reading.SameDuration(base, labellog.BaseOf(is)) {
		otherHz = slices.DeleteFunc(append([]float64{is.Hz}, next.Recording.OtherHz...), func(hz float64) bool { return hz == was.Hz })
	}
	return log.Declare(now(), reading.SureTimeBases(log, was, otherHz))
}

// keepsSignals reports whether next has each signal file of old, at the same time. So a
// joined record may gain pieces, as long as it loses none and none of them moves.
func keepsSignals(old, next artifact.Meta) bool {
	is := signalsByStart(next)
	for start, was := range signalsByStart(old) {
		if is[start].SHA256 != was.SHA256 {
			return false
		}
	}
	return true
}

// signalsByStart returns the largest input of each piece, which is its signal: headers
// are edited more often than recordings are.
func signalsByStart(m artifact.Meta) map[float64]pipeline.Input {
	signals := map[float64]pipeline.Input{}
	for _, input := range m.Inputs {
		if largest, ok := signals[input.StartSeconds]; !ok || input.Bytes > largest.Bytes {
			signals[input.StartSeconds] = input
		}
	}
	return signals
}

// allOnBeats reports whether every label of the log is on the sample of a beat in is. Edits without any label prove nothing.
func allOnBeats(log labellog.Log, was ecg.Timeline, otherHz []float64, is ecg.Timeline) bool {
	moments := reading.Moments(log, was, otherHz)
	labelled := slices.ContainsFunc(moments, func(m reading.Moment) bool { return m.Label != 0 })
	edited := slices.ContainsFunc(log.Entries, func(e labellog.Entry) bool { return e.Edits != nil || e.Signature != nil })
	return was.Hz == is.Hz && was.Samples > 0 && (labelled || !edited) && !slices.ContainsFunc(moments, func(m reading.Moment) bool {
		_, found := is.Index(m.Sample)
		return !found && m.Label != 0
	})
}

// Two timelines are of one recording if they are as long, and nearly all of many
// beats coincide. Two hearts drift apart within a few beats.
const (
	leastBeatsToCompare = 60
	leastPercentShared  = 95
	sameBeatSeconds     = 0.05
)

func sameBeats(a, b ecg.Timeline) bool {
	if len(a.Beats) < leastBeatsToCompare || !reading.SameDuration(labellog.BaseOf(a), labellog.BaseOf(b)) {
		return false
	}
	shared := 0
	for _, sample := range a.Beats {
		if _, seconds := reading.NearestBeat(b, int64(a.Seconds(sample)*b.Hz)); seconds <= sameBeatSeconds {
			shared++
		}
	}
	return 100*shared >= leastPercentShared*max(len(a.Beats), len(b.Beats))
}

// retimed reports whether one file has been read with samples put in or left out, so
// that no factor takes its last beats from one timeline to the other.
func retimed(was, is ecg.Timeline) bool {
	const leastPercentInPlace = 70
	if was.Samples == is.Samples || len(was.Beats) == 0 || len(is.Beats) == 0 || reading.SameDuration(labellog.BaseOf(was), labellog.BaseOf(is)) {
		return false
	}
	last := was.Beats[max(0, len(was.Beats)-leastBeatsToCompare):]
	return !slices.ContainsFunc([]float64{is.Hz / was.Hz, 1, float64(is.Samples) / float64(was.Samples)}, func(factor float64) bool {
		inPlace := 0
		for _, sample := range last {
			if _, seconds := reading.NearestBeat(is, int64(float64(sample)*factor)); seconds <= sameBeatSeconds {
				inPlace++
			}
		}
		return 100*inPlace >= leastPercentInPlace*len(last)
	})
}
