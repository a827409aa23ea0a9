package inputs

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/classify/internal/relative"
	"github.com/keybeat/keybeat/pkg/internal/beat"
	"github.com/keybeat/keybeat/pkg/internal/exact"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// The columns of Block.Timing after those of package relative. Intervals run
// between the centres of the complexes, which are steadier than their marks.
const (
	logPre = relative.Dim + iota
	logCycle
	// The step from the interval before to this one, on a coarse and a fine scale.
	step
	fineStep
	// The usual size of such steps nearby, which is tiny under a pacemaker.
	fineUnevenness
	// The interval against the commonest one of the beat's family.
	toFamily
	// How constant the rate of the beat's family is, and that of the family that has the
	// most beats at a constant rate. A sinus rate wanders, and a pacemaker's does not.
	familyConstancy
	blockConstancy
	// The cycle against the one before its latest sudden fall, and the beats since
	// then; and the same towards its next sudden rise.
	sinceFall
	beatsSinceFall
	untilRise
	beatsUntilRise
	// The share of usual beats nearby, and the length of the block.
	usualNear
	blockBeats

	// BeatDim is the number of columns.
	BeatDim
)

const (
	shortestSeconds = 0.1
	// The steps, as logarithms, at which a column is half way to its limit.
	stepKnee, fineKnee = 0.2, 0.015
	// The reaches of the local statistics, in beats on each side.
	cycleReach, evenReach, usualReach = 2, 10, 40
)

func (d *describer) describeTiming() {
	n := d.Beats
	logs, steps, usual := make([]float32, n), make([]float32, n), make([]float32, n+1)
	byFamily := make([][]float32, len(d.Families))
	for i := range logs {
		before := max(i-1, 0)
		logs[i] = exact.Log(max(d.Pre[i]+d.ShiftSeconds(i)-d.ShiftSeconds(before), shortestSeconds) / shortestSeconds)
		steps[i], usual[i+1] = vec.Abs(logs[i]-logs[before]), usual[i]
		if d.Usual[i] {
			usual[i+1]++
		}
		byFamily[d.Family[i]] = append(byFamily[d.Family[i]], logs[i])
	}
	commonest, constant := make([]float32, len(byFamily)), make([]float32, len(byFamily))
	var mostConstant, mostBeats float32
	for k, x := range byFamily {
		constant[k] = constancy(x)
		commonest[k] = numeric.Median(x) // which reorders them
		if beats := constant[k] * float32(len(x)); beats > mostBeats {
			mostConstant, mostBeats = constant[k], beats
		}
	}
	cycles, unevenness := beat.MovingMedian(logs, cycleReach), beat.MovingMedian(steps, evenReach)
	for i := range logs {
		row, change := d.timing(i), logs[i]-logs[max(i-1, 0)]
		row[logPre], row[logCycle] = logs[i], cycles[i]
		row[step], row[fineStep] = exact.Squash(change, stepKnee), exact.Squash(steps[i], fineKnee)
		row[fineUnevenness], row[toFamily] = exact.Squash(unevenness[i], fineKnee), exact.Squash(vec.Abs(logs[i]-commonest[d.Family[i]]), fineKnee)
		from, to := max(i-usualReach, 0), min(i+usualReach+1, n)
		row[usualNear] = (usual[to] - usual[from]) / float32(to-from)
		row[familyConstancy], row[blockConstancy] = constant[d.Family[i]], mostConstant
		row[blockBeats] = exact.Squash(float32(n), 100)
	}
	d.followRuns(cycles, 1, sinceFall, beatsSinceFall)
	d.followRuns(cycles, -1, untilRise, beatsUntilRise)
}

// constancy returns the share of the means of eight successive intervals that lie within 1%
// of their median. The means cancel a tape's flutter. A few intervals score low.
func constancy(logs []float32) float32 {
	const meanBeats, slack, priorBeats = 8, 0.01, 20
	var means []float32
	for i := meanBeats; i <= len(logs); i++ {
		var sum float32
		for _, v := range logs[i-meanBeats : i] {
			sum += v
		}
		means = append(means, sum/meanBeats)
	}
	median, within := numeric.Median(means), 0
	for _, mean := range means {
		if vec.Abs(mean-median) < slack {
			within++
		}
	}
	return float32(within) / float32(len(means)+priorBeats)
}

func (d *describer) timing(i int) []float32 { return d.Block.Timing[i*BeatDim:][:BeatDim] }

// followRuns goes through the beats in one direction, and remembers the cycle before
// a sudden fall for as long as the heart stays faster. A tachycardia from an atrial
// focus starts and stops so, however long it lasts; a sinus one does not.
func (d *describer) followRuns(cycles []float32, direction, depthColumn, lengthColumn int) {
	const suddenBeats, suddenLog, recoveredLog, lengthKnee = 2, 0.2, 0.12, 20
	var before, beats float32 // before is 0 outside a run
	for k := range cycles {
		i := k
		if direction < 0 {
			i = len(cycles) - 1 - k
		}
		if cycles[i] > before-recoveredLog {
			before, beats = 0, 0
		}
		if earlier := cycles[max(0, min(i-suddenBeats*direction, len(cycles)-1))]; before == 0 && earlier-cycles[i] > suddenLog {
			before = earlier
		}
		row := d.timing(i)
		if row[depthColumn], row[lengthColumn] = 0, 0; before > 0 {
			beats++
			row[depthColumn], row[lengthColumn] = before-cycles[i], exact.Squash(beats, lengthKnee)
		}
	}
}
