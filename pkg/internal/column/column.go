// Package column names the columns of the adaptive method's feature vectors,
// which package features writes and package labels reads.
//
// This is the feature set that result folders call adaptive-1, and it is frozen.
// Other columns are a new set, with a name of its own in package pipeline.
package column

import "fmt"

// The number of principal components kept of each wave, and of whitened ones.
const (
	QRSLen      = 8
	PLen        = 6
	TLen        = 4
	WhitenedLen = QRSLen + PLen + TLen
)

// The columns. An RR ratio is the logarithm of one, and a wave is compared
// with the dominant beat of that time of day.
const (
	Pre  = iota // the interval before the beat, to the local cycle
	Post        // the interval after it, likewise
	QRS         // the first of the components of the QRS complex's difference

	P = QRS + QRSLen
	T = P + PLen
	// SweepDim counts the columns so far, in which plain distance has a meaning.
	SweepDim = T + TLen
	// Whitened is the first of the waves' components in units of their noise.
	Whitened = SweepDim
)

// The columns that follow the whitened ones.
const (
	Rate        = Whitened + WhitenedLen + iota // the interval before, to the record's median cycle
	Step                                        // the same, to the interval before it
	Pause                                       // the interval after, to the interval before
	Cycle                                       // the local cycle, to the record's median one
	Recent                                      // the interval before, to the last few sinus intervals
	Sinus                                       // the same, to the sinus intervals on both sides
	Early                                       // Pre, saturating once the beat is clearly early or on time
	EarlyRecent                                 // Recent, likewise
	EarlySinus                                  // Sinus, likewise
	Surprise                                    // Recent, in units of Irregular
	Irregular                                   // how much successive intervals differ nearby
	PreBefore                                   // Pre of the beat before
	Crowded                                     // the interval before in seconds, if it is short
	Time                                        // the time in the recording

	QRSDistance // the logarithm of the difference, in units of the usual one
	QRSAngle    // one minus the correlation
	QRSSize     // the logarithm of the ratio of amplitudes
	PDistance
	PAngle
	PSize
	TDistance
	TAngle
	TSize
	Distance    // the logarithm of the length of the whitened components
	Width       // the logarithm of the ratio of QRS widths
	Noise       // PDistance of the beats nearby
	QRSBefore   // QRSDistance of the beat before
	QRSAfter    // and of the beat after
	PNeighbours // the mean PAngle of those two

	// Dim is the number of columns.
	Dim
)

// A Group is a run of columns that are treated alike.
type Group struct {
	Name       string
	First, Len int
}

// Groups returns all columns in order.
func Groups() []Group {
	groups := []Group{
		{"rr_pre", Pre, 1}, {"rr_post", Post, 1},
		{"qrs", QRS, QRSLen}, {"p", P, PLen}, {"t", T, TLen}, {"whitened", Whitened, WhitenedLen},
	}
	for i, name := range [Dim - Rate]string{
		"rr_rate", "rr_step", "rr_pause", "rr_cycle", "rr_recent", "rr_sinus", "early", "early_recent", "early_sinus",
		"rr_surprise", "rr_irregular", "rr_pre_before", "rr_crowded", "time",
		"qrs_distance", "qrs_angle", "qrs_size", "p_distance", "p_angle", "p_size", "t_distance", "t_angle", "t_size",
		"distance", "qrs_width", "noise", "qrs_before", "qrs_after", "p_neighbours",
	} {
		groups = append(groups, Group{name, Rate + i, 1})
	}
	return groups
}

// Names returns the name of each column.
func Names() (names []string) {
	for _, g := range Groups() {
		if g.Len == 1 {
			names = append(names, g.Name)
			continue
		}
		for i := range g.Len {
			names = append(names, fmt.Sprint(g.Name, i+1))
		}
	}
	return names
}
