package finding

import (
	"math"
	"slices"

	"github.com/keybeat/keybeat/internal/analysis/episode"
)

// Figures are the episodes as one flat row. A figure is nil where it was not assessed, or is undefined.
type Figures struct {
	AFEpisodes *int     `json:"af_episodes"`
	AFSeconds  *float64 `json:"af_s"`
	// AFPercent is the share of the readable time.
	AFPercent  *float64 `json:"af_burden_pct"`
	VFEpisodes *int     `json:"vf_episodes"`
	VTRuns     *int     `json:"vt_runs"`
	// PacedPercent is the share of the beats.
	PacedPercent *float64 `json:"paced_pct"`

	AFLongestSeconds *float64 `json:"af_longest_s"`
	AFMeanBPM        *float64 `json:"af_mean_bpm"`
	FlutterEpisodes  *int     `json:"atrial_flutter_episodes"`
	FlutterSeconds   *float64 `json:"atrial_flutter_s"`
	VFSeconds        *float64 `json:"vf_s"`
	BlockEpisodes    *int     `json:"av_block_episodes"`
	BlockSeconds     *float64 `json:"av_block_s"`
	PacedEpisodes    *int     `json:"paced_episodes"`
	DoubtfulPauses   *int     `json:"doubtful_pauses"`
	// LongestPauseSeconds leaves out the doubtful ones.
	LongestPauseSeconds *float64 `json:"longest_pause_s"`
}

// Rounded returns a figure with three decimals, as rhythm.Headline has them, or nil if it is undefined.
func Rounded(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	if x = math.Round(x*1000) / 1000; x == 0 {
		return new(0.0) // and not a negative zero
	}
	return &x
}

func (l lister) figures(r *Result) (f Figures) {
	tally := func(kind Kind) (*int, *float64) {
		all := r.Of(kind)
		return new(len(all)), Rounded(l.Timeline.Seconds(Samples(all)))
	}
	if n := len(fastRuns(examiner{Result: r})); n > 0 || r.classified || r.Whole.Beats == 0 {
		f.VTRuns = &n
	}
	if l.TellsPacing {
		paced := 0
		for _, label := range l.Labels {
			if episode.Paced(label) {
				paced++
			}
		}
		f.PacedPercent = Rounded(100 * float64(paced) / float64(r.Whole.Beats))
		f.PacedEpisodes, _ = tally(Paced)
	}
	pauses := r.Of(Pause)
	sure := slices.DeleteFunc(slices.Clone(pauses), Episode.Doubtful)
	f.LongestPauseSeconds = l.longestSeconds(sure)
	if l.Evidence != nil {
		f.DoubtfulPauses = new(len(pauses) - len(sure))
	}
	// Without evidence, only what a reader has marked is known.
	known := func(kind Kind) (*int, *float64) {
		if n, seconds := tally(kind); l.Evidence != nil || *n > 0 {
			return n, seconds
		}
		return nil, nil
	}
	f.FlutterEpisodes, f.FlutterSeconds = known(Flutter)
	f.VFEpisodes, f.VFSeconds = known(VF)
	f.BlockEpisodes, f.BlockSeconds = known(Block)
	if f.AFEpisodes, f.AFSeconds = known(AF); f.AFEpisodes == nil {
		return f
	}

	af, unreadable := r.Of(AF), SpansOf(r.Of(Unreadable))
	var readable int64
	var intervals, minutes float64
	for _, e := range af {
		readable += e.Last - e.First - episode.Shared(unreadable, e.Span())
		if e.BPM > 0 {
			intervals, minutes = intervals+float64(e.Beats-1), minutes+float64(e.Beats-1)/e.BPM
		}
	}
	f.AFPercent, f.AFMeanBPM = Rounded(100*l.Timeline.Seconds(readable)/r.Whole.AnalysedSeconds), Rounded(intervals/minutes)
	f.AFLongestSeconds = l.longestSeconds(af)
	return f
}

func (l lister) longestSeconds(all []Episode) *float64 {
	e, found := Longest(all)
	if !found {
		return nil
	}
	return Rounded(l.Timeline.Seconds(e.Last - e.First))
}
