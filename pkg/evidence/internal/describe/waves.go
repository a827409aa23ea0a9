package describe

import (
	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/internal/exact"
)

const (
	pLen = pEnd - pStart
	// The spectrum of the atrial waves is given from 3 Hz to 12.5 Hz.
	firstBin, atrialBins = 5, 20
	// quiet is a size, in heights of a complex, below which nothing can be told.
	quiet = 0.002
)

// The columns of a beat in one lead.
const (
	// For the P wave as it is, and without the T wave before it: its cosine with the peers'
	// mean and with the two nearest peers, and the sizes of itself, that mean and their difference.
	pAt, pDim = 0, 6
	// The size of the peers' P wave every 20 ms.
	outlineAt = pAt + 2*pDim
	// Between the complexes: the size of the atrial waves and of the noise, the highest
	// atrial wave, and the spectrum with its size.
	wavesAt          = outlineAt + pLen/2
	noiseAt          = wavesAt + 1
	highestAt        = noiseAt + 1
	atrialSpectrumAt = highestAt + 1
	// After the T wave of a long interval: the greatest level and slope, and the usual slope.
	diastoleAt = atrialSpectrumAt + atrialBins + 1
	// The cosine and the size, against the peers' P wave, of what is most like it midway
	// through the interval and anywhere in it; and how well the atrial waves repeat.
	blockedAt = diastoleAt + 3
	repeatsAt = blockedAt + 4
	// The width and the steepness of the complex, and the lead's weight.
	complexAt = repeatsAt + 1
	weightAt  = complexAt + 2

	// BeatDim is the number of columns.
	BeatDim = weightAt + 1
)

// waves is memory that each beat reuses.
type waves struct{ scores, passes []float32 }

func (d *Beats) row(i, lead int) []float32 {
	return d.block.Waves[(i*len(d.leads)+lead)*BeatDim:][:BeatDim]
}

func size(x float32) float32 { return exact.Log(x + quiet) }

func (d *Beats) describeWaves(i int, w *waves) {
	p, timing := d.beats[i], d.timing(i)
	timing[signalAt], timing[peersAt] = 1, float32(p.peerCount())/(2*peerReach)
	weights, total := d.block.Weights[i*len(d.leads):][:len(d.leads)], float32(0)
	for n := range d.leads {
		l, row := &d.leads[n], d.row(i, n)
		mean := (*[pLen]float32)(d.meanP(i, n))
		for k := range pLen / 2 {
			row[outlineAt+k] = exact.Squash(vec.Abs(mean[2*k]+mean[2*k+1]), 0.05)
		}
		between := part(l.atrial, min(p.before+qrsEnd, p.at+pStart), p.at+qrsStart)
		noise := roughness(part(l.level, p.at+pStart, p.at+pEnd))
		row[wavesAt], row[noiseAt], row[highestAt] = size(rms(between)), size(float32(4*noise)), size(peak(between))
		row[atrialSpectrumAt+atrialBins] = size(l.spectra.shares(row[atrialSpectrumAt:][:atrialBins], p.at/hz, firstBin))
		if diastole := part(l.slope, p.before+tEnd, p.at+pStart); len(diastole) > 0 {
			row[diastoleAt] = exact.Squash(peak(part(l.level, p.before+tEnd, p.at+pStart)), 0.3)
			row[diastoleAt+1], row[diastoleAt+2] = exact.Squash(peak(diastole)/(l.steepness+quiet), 0.3), exact.Squash(rms(diastole), 0.02)
		}
		steepness := peak(l.qrs(p))
		row[complexAt], row[complexAt+1] = logRatio(rms(l.level[p.at+qrsStart:p.at+qrsEnd]), steepness, 0.05), logRatio(steepness, l.steepness, 0.05)
		weights[n] = l.trust / (noise + quiet)
		total += weights[n]
	}
	exact.Scale(weights, 1/total)
	for n, weight := range weights {
		d.row(i, n)[weightAt] = weight * float32(len(weights))
	}
	d.describeBlock(i, w, weights)
}

// roughness returns the mean size of the second differences.
func roughness(x []float32) (sum float32) {
	for k := 2; k < len(x); k++ {
		sum += vec.Abs(x[k] + x[k-2] - x[k-1] - x[k-1])
	}
	return sum / float32(len(x))
}
