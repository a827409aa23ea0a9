package excerpt

import (
	"slices"
	"strings"
	"testing"
)

func TestRhythmLeadsAreChosenFirst(t *testing.T) {
	for _, c := range []struct {
		names string
		room  int
		want  []int
	}{
		{"I,II,III,aVR,aVL,aVF,V1,V2,V3,V4,V5,V6", 3, []int{1, 6, 10}},
		{"ECG I,ECG v5,ECG III,ECG V1,ECG_II", 2, []int{3, 4}},
		{"V5,MLII", 3, []int{0, 1}},
		{"a,b,c,V1", 3, []int{0, 1, 3}},
	} {
		var s Source
		for name := range strings.SplitSeq(c.names, ",") {
			s.Leads = append(s.Leads, Lead{Name: name})
		}
		if got := s.Chosen(c.room); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
