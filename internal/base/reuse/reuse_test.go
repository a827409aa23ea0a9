package reuse

import (
	"slices"
	"testing"
)

func TestZerosKeepsMemoryThatIsLargeEnough(t *testing.T) {
	old := []int{1, 2, 3, 4}
	if s := Zeros(old[:1], 3); !slices.Equal(s, []int{0, 0, 0}) || &s[0] != &old[0] {
		t.Errorf("got %v, or other memory", s)
	}
	grown := Zeros(old, 40)
	if !slices.Equal(grown, make([]int, 40)) || &Resize(grown, 41)[0] != &grown[0] {
		t.Errorf("got %v, or no room to spare", grown)
	}
}
