// Package ecgarray reads recordings that were saved as arrays: MATLAB's .mat
// files of versions 4 to 7, and NumPy's .npy and .npz files.
//
// Such a file has no fixed layout. Each long vector, and each column along the
// longer side of a matrix, is a channel; channels of one length and rate form a
// [Signal]. The rate, the names and the units come from the variables nearby.
// Samples are streamed, and nothing is ever unpickled.
package ecgarray
