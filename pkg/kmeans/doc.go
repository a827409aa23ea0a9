// Package kmeans is the exhaustive K-means sweep of Kiranyaz, Ince, Pulkkinen
// and Gabbouj, "Personalized long-term ECG classification: A systematic
// approach" (Expert Systems with Applications, 2011). For each K it runs
// Lloyd's algorithm to convergence from many random starts, and it keeps the
// run with the least validity index, the paper's equation 2.
//
// The runs work on a grid of 16-bit integers fitted to the points, so that the
// AVX-512, AVX2 and Go kernels agree to the bit on every processor. A run for which
// the grid is too coarse is done in float64 instead. The index and the keys of
// a result always come from the points as given. The environment variable
// KEYBEAT_KERNEL forces a kernel: see [DefaultKernel].
package kmeans
