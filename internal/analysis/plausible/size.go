package plausible

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/keybeat/keybeat/internal/base/vec"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

const (
	// A wrong unit is off by a thousand at least. These limits lie between the complexes of
	// patients, from 0.1 to 10 mV, and what such a unit makes of them.
	leastMillivolts, mostMillivolts = 0.015, 50
	// A window holds a complex, and a cell the steep part of one but little wander.
	windowSeconds, cellSeconds = 2.5, 0.1
	// windowsPerPiece are measured. They are enough for a verdict, at a small cost.
	windowsPerPiece = 3
	// A complex is peakRatio times as high as the usual cell.
	peakRatio = 4
)

// A size counts the windows in which a lead moves.
type size struct {
	all, large, small int
	// smallPeaks are those of the small ones that show a complex.
	smallPeaks int
}

func (s *size) add(more size) {
	*s = size{s.all + more.all, s.large + more.large, s.small + more.small, s.smallPeaks + more.smallPeaks}
}

func (b *batch) measureSize(s *size, x []float32) {
	window := b.samples(windowSeconds)
	for from := 0; from < len(x); from += max(window, len(x)/windowsPerPiece+1) {
		heights := b.scratch[:0]
		for cell := range slices.Chunk(x[from:min(from+window, len(x))], b.samples(cellSeconds)) {
			low, high, whole := vec.Extremes(cell)
			if !whole {
				low, high = slices.Min(cell), slices.Max(cell)
			}
			if height := high - low; height >= 0 { // not NaN
				heights = append(heights, height)
			}
		}
		if b.scratch = heights; len(heights) == 0 || slices.Max(heights) == 0 {
			continue
		}
		s.all++
		switch height := slices.Max(heights); {
		case height > mostMillivolts:
			s.large++
		case height < leastMillivolts:
			if s.small++; height > peakRatio*numeric.Median(heights) {
				s.smallPeaks++
			}
		}
	}
}

// tiny allows for a lead that is off for most of the record.
func (s size) tiny() bool { return 10*s.small >= 9*s.all }

// Leads returns those of the recording, with a warning for each that claims to be calibrated and
// has complexes of an implausible height. Such a lead is returned as uncalibrated.
func (g *Gauge) Leads() (leads []ecg.Lead, warnings []string) {
	leads = slices.Clone(g.rec.Leads)
	// Beside a lead of a proper size, a tiny one without complexes is only off.
	alone := !slices.ContainsFunc(g.sizes, func(s size) bool { return !s.tiny() })
	for l, s := range g.sizes {
		var fault string
		switch {
		case !leads[l].Calibrated || leads[l].Unit != "mV" || s.all == 0:
			continue
		case 2*s.large > s.all:
			fault = fmt.Sprintf("over %d mV, as if µV were stated as mV", mostMillivolts)
		case s.tiny() && (alone || 2*s.smallPeaks > s.all):
			fault = fmt.Sprintf("under %g mV, as if mV were stated as µV", leastMillivolts)
		default:
			continue
		}
		leads[l].Calibrated = false
		warnings = append(warnings, fmt.Sprintf("the amplitude of lead %q is implausible, %s, so it is drawn as uncalibrated; check the unit and the gain that the file states", cmp.Or(leads[l].Name, fmt.Sprint("Lead ", l+1)), fault))
	}
	return leads, warnings
}
