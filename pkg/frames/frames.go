// Package frames divides the beats of a record into the runs that pass 1
// clusters one by one (Kiranyaz et al., 2011).
package frames

// DefaultSize is the paper's frame: 300 beats, about five minutes.
const DefaultSize = 300

// A Frame is the beats from Start up to, but not including, End.
type Frame struct{ Start, End int }

// Split divides beats into frames of size beats, which must be positive. The
// last frame holds whatever remains, so every beat is in exactly one frame.
func Split(beats, size int) []Frame {
	all := make([]Frame, 0, (beats+size-1)/size)
	for start := 0; start < beats; start += size {
		all = append(all, Frame{Start: start, End: min(start+size, beats)})
	}
	return all
}
