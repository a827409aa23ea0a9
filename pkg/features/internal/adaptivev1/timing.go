package adaptivev1

import (
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/column"
)

// A name that ends in Log is the logarithm of a ratio of intervals. A gain
// brings a column to the range of the others.
const (
	// How early a beat must be to count as early against each reference, and
	// over what range that verdict turns.
	earlyCycleLog, softCycleLog   = 0.08, 0.08
	earlyRecentLog, softRecentLog = 0.12, 0.07
	earlySinusLog, softSinusLog   = 0.15, 0.08

	// Surprise levels off at surpriseSteps times the local irregularity, which
	// counts as leastIrregularLog more, so that a paced rhythm has a unit too.
	surpriseSteps, leastIrregularLog, surpriseGain = 6, 0.02, 0.7
	// Irregular has the same floor, in a unit of 1/irregularGain.
	irregularGain = 20

	// After an interval below crowdedSeconds, the P wave lies on the T wave before.
	crowdedSeconds, crowdedGain = 0.6, 2
	// Time runs over a range of 1 in up to timeUnitSeconds, and of 2.6 in a day.
	timeUnitSeconds = 1800
)

// early is about -1/3 for a ratio well below -threshold, and 1/3 well above.
func early(ratio, threshold, softness float32) float32 {
	return saturate((ratio+threshold)/softness) / 3
}

// describeTiming fills in the columns of timing; usual marks the dominant shape.
func describeTiming(v ecg.Vectors, t ecg.Timeline, rr *beat.RR, usual []float32) {
	n := v.Len()
	recent, sinus := rr.LogSinus(usual)
	irregular, median := rr.Irregularity(), rr.LogMedianCycle()
	length := max(float32(t.Seconds(t.Beats[n-1])), timeUnitSeconds)
	perSecond := root4(length/timeUnitSeconds) / length

	beat.Each(n, func(i int) {
		row, pre, post, cycle, before := v.Row(i), rr.Log[i], rr.Log[i+1], rr.LogCycle[i], max(i-1, 0)
		row[column.Pre], row[column.Post] = pre-cycle, post-cycle
		row[column.Rate], row[column.Cycle] = pre-median, cycle-median
		row[column.Step], row[column.Pause] = pre-rr.Log[before], post-pre
		row[column.Recent], row[column.Sinus] = pre-recent[i], pre-sinus[i]
		row[column.Early] = early(row[column.Pre], earlyCycleLog, softCycleLog)
		row[column.EarlyRecent] = early(row[column.Recent], earlyRecentLog, softRecentLog)
		row[column.EarlySinus] = early(row[column.Sinus], earlySinusLog, softSinusLog)
		row[column.Surprise] = surpriseGain * saturate(row[column.Recent]/(surpriseSteps*(irregular[i]+leastIrregularLog)))
		row[column.Irregular] = logLength(float32(irregular[i]*irregularGain) + leastIrregularLog*irregularGain)
		row[column.PreBefore] = rr.Log[before] - rr.LogCycle[before]
		row[column.Crowded] = crowdedGain * (min(rr.Seconds[i], crowdedSeconds) - crowdedSeconds)
		row[column.Time] = perSecond * (float32(t.Seconds(t.Beats[i])) - float32(length/2))
	})
}
