package frames_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/frames"
)

func ExampleSplit() {
	fmt.Println(frames.Split(601, frames.DefaultSize))
	// Output: [{0 300} {300 600} {600 601}]
}

func TestEveryBeatIsInOneFrame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		beats, size := rapid.IntRange(0, 5000).Draw(t, "beats"), rapid.IntRange(1, 400).Draw(t, "size")
		next := 0
		for _, f := range frames.Split(beats, size) {
			if f.Start != next || f.End <= f.Start || f.End-f.Start != size && f.End != beats {
				t.Fatalf("frame %v follows beat %d", f, next)
			}
			next = f.End
		}
		if next != beats {
			t.Fatalf("frames end at %d of %d", next, beats)
		}
	})
}
