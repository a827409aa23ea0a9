package corpus

import (
	"math"
	"path/filepath"
	"slices"

	"github.com/keybeat/keybeat/pkg/numeric"
)

// noiseHalfSeconds divides each record of nstdb into what may be trained on, and
// what is for reporting only.
const noiseHalfSeconds = 15 * 60

// Noise is the real noise of the MIT-BIH Noise Stress Test Database.
type Noise struct{ Motion, Muscle, Wander Record }

// TrainingNoise returns the first 15 minutes of the noise below root.
func TrainingNoise(root string) (Noise, error) {
	return readNoise(root, func(r Record, n int) Record { return r.Cut(0, n) })
}

// ReportNoise returns the last 15 minutes, which are for reporting only.
func ReportNoise(root string) (Noise, error) {
	return readNoise(root, func(r Record, n int) Record { return r.Cut(r.Len()-n, r.Len()) })
}

func readNoise(root string, half func(r Record, samples int) Record) (Noise, error) {
	records, err := load(filepath.Join(root, "nstdb"), []string{"em", "ma", "bw"}, nil)
	if err != nil {
		return Noise{}, err
	}
	for i, r := range records {
		records[i] = half(r, min(r.Len(), int(noiseHalfSeconds*r.Hz)))
	}
	return Noise{records[0], records[1], records[2]}, nil
}

// Deviation returns the root of the mean variance within a second of a lead of r.
func (r Record) Deviation(x []float32) float64 {
	var squares float64
	for second := range slices.Chunk(x, int(r.Hz)) {
		squares = addSquares(squares, second)
	}
	return math.Sqrt(squares / float64(len(x)))
}

// medianDeviation is the same for the median second, which leaves out the worst jolts.
func (r Record) medianDeviation(x []float32) float64 {
	var variances []float64
	for second := range slices.Chunk(x, int(r.Hz)) {
		variances = append(variances, addSquares(0, second)/float64(len(second)))
	}
	return math.Sqrt(numeric.Median(variances))
}

// addSquares adds those of the differences of x from its mean.
func addSquares(sum float64, x []float32) float64 {
	var mean float64
	for _, v := range x {
		mean += float64(v) / float64(len(x))
	}
	for _, v := range x {
		sum += float64((float64(v) - mean) * (float64(v) - mean))
	}
	return sum
}

// Stressed returns the first 15 minutes of r, with electrode motion added to every
// other 2 minutes, lead by lead. The square of a lead's QRS height, over 8, is 6 dB
// above the noise's variance within its median second.
func (n Noise) Stressed(r Record) Record {
	const turnSeconds, sixDecibels = 120, 1.9953
	out := r.Cut(0, min(r.Len(), int(noiseHalfSeconds*r.Hz)))
	for l, x := range out.Leads {
		noise := n.Motion.Leads[l%len(n.Motion.Leads)]
		gain := float32(out.Height(x) / math.Sqrt(8) / sixDecibels / n.Motion.medianDeviation(noise))
		for i := range x {
			if seconds := float64(i) / r.Hz; int(seconds/turnSeconds)%2 == 1 {
				x[i] += float32(gain * noise[min(int(float64(i)*n.Motion.Hz/r.Hz), len(noise)-1)])
			}
		}
	}
	return out
}
