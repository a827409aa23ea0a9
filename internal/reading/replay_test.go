package reading

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// beatTimes draws the times of 200 beats, in seconds, and the length of their recording.
func beatTimes(random *rand.Rand) (times []float64, seconds int64) {
	at := 0.0
	for range 200 {
		at += 0.5 + 0.6*random.Float64()
		times = append(times, at)
	}
	return times, int64(at) + 2
}

func timeline(times []float64, seconds int64, hz, shift float64) ecg.Timeline {
	t := ecg.Timeline{Hz: hz, Samples: seconds * int64(hz)}
	for _, at := range times {
		t.Beats = append(t.Beats, int64(math.Round((at+shift)*hz)))
	}
	return t
}

func entry(base labellog.TimeBase, sample int64, label ecg.Label) labellog.Entry {
	return labellog.Entry{Base: base, Changes: []labellog.Change{{Sample: sample, Label: label}}}
}

// give extends a log as a folder with the timeline t would.
func give(log labellog.Log, t ecg.Timeline, sample int64, label ecg.Label) labellog.Log {
	changes, _ := Replay(log, t, rates).Amend(t, []labellog.Change{{Sample: sample, Label: label}})
	log.Entries = append(log.Entries, labellog.Entry{Base: labellog.BaseOf(t), Changes: changes})
	return log
}

// rates are those of the leads of one recording.
var rates = []float64{128, 180, 250, 257, 360, 1000}

func TestALabelStaysOnItsBeatThroughAnyReruns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		times, seconds := beatTimes(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		var log labellog.Log
		want := map[int]ecg.Label{}
		for range rapid.IntRange(1, 4).Draw(t, "runs") {
			run := timeline(times, seconds, rapid.SampledFrom(rates).Draw(t, "hz"), rapid.Float64Range(0, 0.13).Draw(t, "shift"))
			for _, beat := range rapid.SliceOfN(rapid.IntRange(150, 170), 0, 10).Draw(t, "beats") {
				label := rapid.SampledFrom([]ecg.Label{'N', 'V', '/', 0}).Draw(t, "label")
				log = give(log, run, run.Beats[beat], label)
				if want[beat] = label; label == 0 {
					delete(want, beat)
				}
			}
			if got := Replay(log, run, rates); !maps.Equal(got.ByBeat(), want) || got.Unmatched > 0 {
				t.Fatalf("got %v and %d unmatched, want %v", got.ByBeat(), got.Unmatched, want)
			}
		}
	})
}

// The first release could leave a log with labels of one rate, then labels of
// the folder's, and nothing to tell which is which. Chance can mislead, mostly at
// the first or last label of the earlier run, so this counts the labels that go astray.
func TestVersion1EntriesOfAnotherRateAreFound(t *testing.T) {
	const logs = 1000
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ before, since, mostAstray int }{{0, 20, 0}, {25, 0, 25}, {25, 2, 25}, {25, 20, 25}, {5, 0, 100}} {
		astray := 0
		for range logs {
			times, seconds := beatTimes(random)
			hz := random.Perm(len(rates))
			earlier, present := timeline(times, seconds, rates[hz[0]], 0.03), timeline(times, seconds, rates[hz[1]], 0)
			beats := random.Perm(len(times))[:c.before+c.since]
			var log labellog.Log
			for i, beat := range beats {
				run := present
				if i < c.before {
					run = earlier
				}
				log.Entries = append(log.Entries, entry(labellog.TimeBase{}, run.Beats[beat], 'V'))
			}
			got := Replay(log, present, []float64{rates[hz[2]], rates[hz[0]]}).ByBeat()
			astray += len(slices.DeleteFunc(beats, func(beat int) bool { return got[beat] != 0 }))
		}
		t.Logf("%d labels before the rerun and %d since: %d astray in %d logs", c.before, c.since, astray, logs)
		if astray > c.mostAstray {
			t.Errorf("want at most %d", c.mostAstray)
		}
	}
}

func TestAnotherRateAndDuration(t *testing.T) {
	given := ecg.Timeline{Hz: 250, Samples: 5000, Beats: []int64{1000, 1900, 3100, 4300}}
	log := labellog.Log{Entries: []labellog.Entry{entry(labellog.BaseOf(given), 1900, 'V'), entry(labellog.BaseOf(given), 3100, 'N')}}
	for name, now := range map[string]ecg.Timeline{
		"the rate was corrected":       {Hz: 500, Samples: 5000, Beats: []int64{1003, 1903, 3103, 3800}},
		"corrected, on a slower lead":  {Hz: 180, Samples: 2500, Beats: []int64{500, 950, 1550, 2150}},
		"corrected, with the length":   {Hz: 360, Samples: 7200, Beats: []int64{1000, 1900, 3100, 4300, 5500}},
		"a longer file":                {Hz: 250, Samples: 10000, Beats: []int64{1000, 1900, 3100, 3800, 6200}},
		"a longer file, a slower lead": {Hz: 125, Samples: 5000, Beats: []int64{500, 950, 1550, 2150}},
	} {
		if got := Replay(log, now, nil).ByBeat(); !maps.Equal(got, map[int]ecg.Label{1: 'V', 2: 'N'}) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestOneLabelKeepsItsTimeOnAnotherLeadOfALongerFile(t *testing.T) {
	log := labellog.Log{Entries: []labellog.Entry{entry(labellog.TimeBase{Hz: 180, Samples: 2000}, 1000, 'V')}}
	now := ecg.Timeline{Hz: 360, Samples: 6000, Beats: []int64{1000, 2010, 3000}}
	if got := Replay(log, now, []float64{180}).ByBeat(); !maps.Equal(got, map[int]ecg.Label{1: 'V'}) {
		t.Error(got)
	}
}

func TestAnOverruledLabelStaysOverruled(t *testing.T) {
	first := ecg.Timeline{Hz: 1000, Samples: 5000, Beats: []int64{1000, 2000}}
	second := ecg.Timeline{Hz: 1000, Samples: 5000, Beats: []int64{1100, 2100}}
	for label, want := range map[ecg.Label]map[int]ecg.Label{'X': {}, 0: {}, 'N': {0: 'N'}} {
		log := give(give(labellog.Log{}, first, 1000, 'V'), second, 1100, label)
		if got := Replay(log, first, nil).ByBeat(); !maps.Equal(got, want) {
			t.Errorf("after %q: %v", label, got)
		}
	}
}

func TestARateThatNothingFitsIsNotDeclared(t *testing.T) {
	times, seconds := beatTimes(rand.New(rand.NewPCG(1, 1)))
	earlier, present := timeline(times, seconds, 180, 0.03), timeline(times, seconds, 360, 0)
	var log labellog.Log
	for _, sample := range append(earlier.Beats[100:120:120], present.Beats[5]) {
		log.Entries = append(log.Entries, entry(labellog.TimeBase{}, sample, 'V'))
	}
	for want, otherHz := range map[float64][]float64{0: nil, 180: {180}} {
		if bases := SureTimeBases(log, present, otherHz); bases[0].Hz != want || bases[20].Hz != 360 {
			t.Errorf("with the other rates %v: %v and %v", otherHz, bases[0], bases[20])
		}
	}
}

func TestWhatWasSaidOfADetectionStaysOffTheBeatBesideIt(t *testing.T) {
	now := ecg.Timeline{Hz: 1000, Samples: 5000, Beats: []int64{1000, 2000}}
	base := labellog.BaseOf(now)
	for name, c := range map[string]struct {
		then      []labellog.Entry
		unmatched int
	}{
		"a beat":                     {[]labellog.Entry{entry(base, 1120, 'V')}, 1},
		"a beat, withdrawn":          {[]labellog.Entry{entry(base, 1120, 'V'), entry(base, 1120, 0)}, 0},
		"an artefact":                {[]labellog.Entry{entry(base, 1120, 'X')}, 1},
		"an artefact, withdrawn":     {[]labellog.Entry{entry(base, 1120, 'X'), entry(base, 1120, 0)}, 0},
		"a beat, then an artefact":   {[]labellog.Entry{entry(base, 1120, 'V'), entry(base, 1120, 'X')}, 1},
		"a label of version 1":       {[]labellog.Entry{entry(labellog.TimeBase{}, 1120, 'V')}, 1},
		"a beat that is now missing": {[]labellog.Entry{entry(base, 1200, 'V')}, 1},
	} {
		got := Replay(labellog.Log{Entries: append([]labellog.Entry{entry(base, 1000, 'N')}, c.then...)}, now, nil)
		if !maps.Equal(got.ByBeat(), map[int]ecg.Label{0: 'N'}) || got.Unmatched != c.unmatched {
			t.Errorf("%s: %v and %d unmatched", name, got.ByBeat(), got.Unmatched)
		}
	}
}
