// Package edf streams recordings in the European Data Format: EDF, EDF+ with
// or without gaps, and their 24-bit forms BDF and BDF+.
//
// The header's patient field is never looked at, and neither is the text of
// any annotation.
package edf
