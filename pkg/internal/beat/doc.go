// Package beat measures the beats of a record against the patient's own
// dominant beat. It knows no columns: a feature set assembles its own from
// these measurements.
//
// A Cutter takes each beat's window from dsp.Cut, and then gives a Record:
//
//	align.go     the centre and the width of a QRS complex
//	cut.go       the P wave, QRS complex and T wave of each beat in each lead
//	cutter.go    how the beats are collected, on several cores if there are many
//	leads.go     each lead's scale, and its weight at each beat
//	rr.go        the RR intervals, the local cycle and the sinus intervals
//	dominant.go  the dominant beat as it drifts, and which beats are like it
//	match.go     a wave against a template
//	series.go    quantiles and moving quantiles of a value per beat
//
// # What must not change
//
// Released feature sets are made of these measurements, and stored folders and
// models rely on every bit of them. A measurement that is to differ therefore
// gets a new name, or a parameter, beside the one that is here. The SameBits
// tests of the feature sets hold digests.
//
// The files *_v1.go, strip.go and the names that end in V1 are a second way of
// measuring, a block at a time, which both versions of the auto model use. It is
// frozen. It reads at most three leads, aligns them together, and starts afresh
// every few thousand beats, so its memory does not grow with the record.
//
// Every processor computes the same bits: as in package exact, each product is
// converted before it is added, which forbids fused multiply-adds.
package beat
