// Package realign makes whole beats of different lengths comparable, as
// Delgado et al. (2007) and de Lannoy et al. (2009) do.
//
// [Intervals.Cut] takes a beat from the signal. [Method.Resample] brings it to a
// given length, and [Method.Shape] goes on to de Lannoy's description of it:
// a wavelet approximation with zero mean and unit variance. A [Searcher] finds
// the shapes nearest to another.
package realign
