// Package qrs finds the beats of a recording and the waves within a beat.
//
// Detect turns a raw signal into a timeline of beats and gaps, in one pass and
// in time linear in its length. It takes the modulus maxima of a wavelet
// transform as candidates, as Delgado et al. (2007) do, and weighs each
// by its shape in every lead and by the rhythm around it. Search does so more
// leniently. Survey finds the gaps alone, for recordings whose beats come from an
// annotation file. FitModel trains the detector anew.
//
// The results depend neither on the processor nor on how reads are chunked.
// docs/detection.md describes the method and gives its accuracy.
package qrs
