// Package features turns beats into feature vectors.
//
// An extractor is made for one recording and its timeline, takes each beat's
// window in order through Add, and then gives a vector a beat. Several
// extractors can so share one pass of dsp.Cut over the cleaned signal.
package features
