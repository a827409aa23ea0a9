package rhythm

import (
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// Headline is the analysis as one flat row, for a table of many recordings.
// Fractions are rounded to three decimals. A figure is nil where it is
// undefined; all that need classes are nil while no beat has one.
type Headline struct {
	DurationSeconds   float64  `json:"duration_s"`
	AnalysablePercent *float64 `json:"analysable_pct"`
	Beats             int      `json:"beats"`

	NBeats    *int     `json:"n_beats"`
	SBeats    *int     `json:"s_beats"`
	VBeats    *int     `json:"v_beats"`
	FBeats    *int     `json:"f_beats"`
	QBeats    *int     `json:"q_beats"`
	Artefacts *int     `json:"artefacts"`
	SPercent  *float64 `json:"s_burden_pct"`
	VPercent  *float64 `json:"v_burden_pct"`

	MeanBPM *float64 `json:"mean_bpm"`
	MinBPM  *float64 `json:"min_bpm"`
	// MinAtSeconds and MaxAtSeconds are the time of the first beat of the extreme.
	MinAtSeconds       *float64 `json:"min_bpm_at_s"`
	MaxBPM             *float64 `json:"max_bpm"`
	MaxAtSeconds       *float64 `json:"max_bpm_at_s"`
	Pauses             int      `json:"pauses"`
	LongestRRSeconds   *float64 `json:"longest_rr_s"`
	Tachycardias       int      `json:"tachycardia_episodes"`
	TachycardiaSeconds float64  `json:"tachycardia_s"`
	Bradycardias       int      `json:"bradycardia_episodes"`
	BradycardiaSeconds float64  `json:"bradycardia_s"`

	VSingles    *int `json:"v_singles"`
	VCouplets   *int `json:"v_couplets"`
	VRuns       *int `json:"v_runs"`
	VLongestRun *int `json:"v_longest_run_beats"`
	VBigeminy   *int `json:"v_bigeminy_episodes"`
	VTrigeminy  *int `json:"v_trigeminy_episodes"`
	SSingles    *int `json:"s_singles"`
	SCouplets   *int `json:"s_couplets"`
	SRuns       *int `json:"s_runs"`
	SLongestRun *int `json:"s_longest_run_beats"`
	SBigeminy   *int `json:"s_bigeminy_episodes"`
	STrigeminy  *int `json:"s_trigeminy_episodes"`

	SDNNMs       *float64 `json:"sdnn_ms"`
	SDANNMs      *float64 `json:"sdann_ms"`
	RMSSDMs      *float64 `json:"rmssd_ms"`
	PNN50Percent *float64 `json:"pnn50_pct"`
}

func rounded(x float64) float64 { return math.Round(x*1000) / 1000 }

func defined(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return new(rounded(x))
}

func (a *Analysis) headline() Headline {
	w, hrv := a.Whole, a.Variability
	total := func(all []Episode) float64 {
		var samples int64
		for _, e := range all {
			samples += e.Last - e.First
		}
		return rounded(a.seconds(samples))
	}
	h := Headline{
		DurationSeconds: rounded(w.Seconds), AnalysablePercent: defined(100 * w.AnalysedSeconds / w.Seconds), Beats: w.Beats,
		MeanBPM: defined(w.MeanBPM), MinBPM: defined(w.MinBPM), MaxBPM: defined(w.MaxBPM), Pauses: w.Pauses,
		Tachycardias: len(a.Tachycardia), TachycardiaSeconds: total(a.Tachycardia),
		Bradycardias: len(a.Bradycardia), BradycardiaSeconds: total(a.Bradycardia),
		SDNNMs: defined(hrv.SDNNMs), SDANNMs: defined(hrv.SDANNMs), RMSSDMs: defined(hrv.RMSSDMs), PNN50Percent: defined(hrv.PNN50Percent),
	}
	if a.Slowest != nil {
		h.MinAtSeconds, h.MaxAtSeconds = defined(a.seconds(a.Slowest.First)), defined(a.seconds(a.Fastest.First))
	}
	if e := a.LongestInterval; e != nil {
		h.LongestRRSeconds = defined(a.seconds(e.Last - e.First))
	}
	n := w.ByClass
	if n[ecg.Unknown] == w.Beats && n[ecg.X] == 0 {
		return h
	}
	h.NBeats, h.SBeats, h.VBeats, h.FBeats, h.QBeats, h.Artefacts = &n[ecg.N], &n[ecg.S], &n[ecg.V], &n[ecg.F], &n[ecg.Q], &n[ecg.X]
	h.SPercent, h.VPercent = defined(w.Percent(ecg.S)), defined(w.Percent(ecg.V))
	h.VSingles, h.VCouplets, h.VRuns, h.VLongestRun, h.VBigeminy, h.VTrigeminy = a.Ventricular.counts()
	h.SSingles, h.SCouplets, h.SRuns, h.SLongestRun, h.SBigeminy, h.STrigeminy = a.Supraventricular.counts()
	return h
}

func (e Ectopy) counts() (singles, couplets, runs, longest, bigeminy, trigeminy *int) {
	longest = new(0)
	if e.Longest != nil {
		*longest = e.Longest.Beats
	}
	return new(len(e.Singles)), new(len(e.Couplets)), new(len(e.Runs)), longest, new(len(e.Bigeminy)), new(len(e.Trigeminy))
}
