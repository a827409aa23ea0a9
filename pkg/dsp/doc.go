// Package dsp filters recordings and cuts them into beats, as streams: Clean
// removes baseline wander and high-frequency noise, and Cut visits the signal
// around each beat.
//
// The output is the same on every processor, and however reads are chunked.
package dsp
