// Package neural evaluates and trains small neural nets: those of the beat
// detector and of the beat classifier.
//
// A [Net] is a chain of fully connected layers. A [Trainer] back-propagates the
// gradient of any loss through one, and hands the result to an [Optimiser],
// such as [Adam]. It also returns the gradient at the net's input, so nets can
// be chained, pooled, or applied at each position of a waveform.
//
// A [Batch] applies one layer to many rows at once, forwards and backwards.
//
// Sums have a fixed order, and each product is converted before it is added,
// so that every processor gives the same bits.
//
// The files named v1_*.go are frozen. They hold the formats and the roundings
// that version 1 models need, and new models should not build on them.
package neural
