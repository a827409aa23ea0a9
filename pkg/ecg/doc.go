// Package ecg holds the words that all Keybeat packages share: a recording
// and its leads, the timeline of its beats, their labels and classes, and
// their feature vectors.
//
// Positions are sample numbers, counted from 0 at the recording's rate.
package ecg
