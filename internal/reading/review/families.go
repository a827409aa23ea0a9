package review

import (
	"cmp"
	"math"
	"slices"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/numeric"
)

// A family is a group of beats of one shape.
type family struct {
	// Number is its place by size in a folder of version 1, where beats.csv has none.
	Number int `json:"number"`
	Beats  int `json:"beats"`
	// Classes counts them by class letter, which is empty for those with no label.
	Classes map[string]int `json:"classes"`
	// Typical is the sample of one beat, and Overlay those of some from all through the recording.
	Typical int64   `json:"typical"`
	Overlay []int64 `json:"overlay"`
}

func (r *record) families(request) (any, error) {
	latest, all := r.latest(), []family{}
	for k, f := range latest.Families() {
		one := family{Number: cmp.Or(f.Number, k+1), Beats: len(f.Beats), Classes: map[string]int{}, Typical: latest.Timeline.Beats[f.Typical]}
		var counts [ecg.X + 1]int
		for _, beat := range f.Beats {
			counts[latest.Labels[beat].Class()]++
		}
		for class, n := range counts {
			if n > 0 {
				one.Classes[ecg.Class(class).String()] = n
			}
		}
		for i, n := 0, min(len(f.Beats), overlaidMembers); i < n; i++ {
			one.Overlay = append(one.Overlay, latest.Timeline.Beats[f.Beats[(2*i+1)*len(f.Beats)/(2*n)]])
		}
		all = append(all, one)
	}
	return all, nil
}

// members returns the samples of all beats of a family, of a class, or of a class within a family.
// The page keeps the list, so that no beat leaves its place in the grid when it is relabelled.
func (r *record) members(req request) (any, error) {
	latest := r.latest()
	key, known := map[string]func(int) float32{"doubt": latest.certainty, "prematurity": latest.lateness, "time": func(int) float32 { return 0 }}[req.FormValue("sort")]
	if !known {
		return nil, refuse("sort is %q: give doubt, prematurity or time", req.FormValue("sort"))
	}
	var ranked ranking
	class := req.FormValue("class")
	take := func(beat int) {
		if class == "" || latest.Labels[beat].Class().String() == class {
			ranked = ranked.add(beat, key(beat))
		}
	}
	if req.FormValue("family") == "" {
		for beat := range latest.Labels {
			take(beat)
		}
	} else if number, err := req.integer("family", 1, math.MaxInt32); err != nil {
		return nil, err
	} else {
		for k, f := range latest.Families() {
			for i := 0; int64(cmp.Or(f.Number, k+1)) == number && i < len(f.Beats); i++ {
				take(f.Beats[i])
			}
		}
	}
	slices.Sort(ranked)
	samples := make([]int64, len(ranked))
	for i, entry := range ranked {
		samples[i] = latest.Timeline.Beats[uint32(entry)]
	}
	return samples, nil
}

// certainty is the confidence in a beat's class. A method that has none is surer of a beat that is nearer to its master.
func (s *spread) certainty(beat int) float32 {
	if s.Confidence != nil {
		return s.Confidence[beat]
	}
	origin, detected := s.Origin(beat)
	if !detected || s.Author(beat) != nil {
		return 1
	}
	v := s.Analysis.Vectors
	return 1 / (1 + numeric.SquaredDistance(v.Row(origin), v.Row(int(s.Masters[beat]))))
}

// lateness is the interval before a beat over the mean of those around it, or 1 if there is none.
func (s *spread) lateness(beat int) float32 {
	const reachBeats = 4
	t, before := s.Timeline, beat-1
	for before >= max(beat-reachBeats, 0) && s.Labels[before].Class() == ecg.X {
		before--
	}
	if before < 0 || len(t.Gaps) > 0 && t.Broken(t.Beats[before], t.Beats[beat]) {
		return 1
	}
	var intervals, samples int64
	for i := max(beat-reachBeats, 1); i <= min(beat+reachBeats, len(t.Beats)-1); i++ {
		const longestSeconds = 3 // and so no gap
		if rr := t.Beats[i] - t.Beats[i-1]; t.Seconds(rr) < longestSeconds || i == beat {
			intervals, samples = intervals+1, samples+rr
		}
	}
	return float32((t.Beats[beat]-t.Beats[before])*intervals) / float32(samples)
}

// A tile is a beat in the grid, or in the overlay of a family.
type tile struct {
	Sample int64 `json:"sample"`
	// Gone is true of one that is no longer in the reading.
	Gone  bool   `json:"gone"`
	Label string `json:"label"`
	Who   string `json:"who"`
	// Early is by how many percent, and is negative for a late beat.
	Early      int    `json:"early"`
	Confidence figure `json:"confidence"`
	// Wave starts relative to the beat.
	Wave wave `json:"wave"`
}

func (r *record) beats(req request) (any, error) {
	const mostTiles = 2000
	samples, err := req.integers("samples", mostTiles, 0, r.Timeline.Samples)
	if err != nil {
		return nil, err
	}
	lead, err := req.integer("lead", 0, int64(len(r.signal.Leads)-1))
	if err != nil {
		return nil, err
	}
	waves, err := r.around(samples, []int{int(lead)})
	if err != nil {
		return nil, err
	}
	latest, tiles := r.latest(), make([]tile, len(samples))
	for i, sample := range samples {
		beat, present := latest.Timeline.Index(sample)
		if tiles[i] = (tile{Sample: sample, Gone: !present, Confidence: figure(math.NaN()), Wave: waves[i]}); !present {
			continue
		}
		tiles[i].Label, tiles[i].Who, tiles[i].Early = latest.Labels[beat].String(), latest.who(beat), int(math.Round(100*float64(1-latest.lateness(beat))))
		if latest.Confidence != nil {
			tiles[i].Confidence = figure(latest.Confidence[beat])
		}
	}
	return tiles, nil
}
