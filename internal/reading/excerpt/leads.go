package excerpt

import (
	"slices"
	"strings"
)

// rhythmLeads are where a reader of many leads looks first: for the P wave, for
// the side that a wide beat comes from, and at the left ventricle.
var rhythmLeads = []string{"II", "V1", "V5"}

// Chosen returns the numbers of the leads to show where there is room for n, in
// the order of the recording.
func (s *Source) Chosen(n int) []int {
	var preferred, others []int
	for _, name := range rhythmLeads {
		if l := slices.IndexFunc(s.Leads, func(l Lead) bool { return goesBy(l.Name, name) }); l >= 0 {
			preferred = append(preferred, l)
		}
	}
	for l := range s.Leads {
		if !slices.Contains(preferred, l) {
			others = append(others, l)
		}
	}
	chosen := append(preferred, others...)[:min(n, len(s.Leads))]
	slices.Sort(chosen)
	return chosen
}

// goesBy reports whether a lead's name is a standard one, as "ECG II" and "MLII" are "II".
func goesBy(name, standard string) bool {
	last := strings.ToUpper(name[strings.LastIndexAny(name, " _-")+1:])
	return strings.TrimPrefix(last, "ML") == standard
}

// Pick returns the items, one a lead, of the leads chosen.
func Pick[T any](byLead []T, chosen []int) []T {
	picked := make([]T, len(chosen))
	for i, l := range chosen {
		picked[i] = byLead[l]
	}
	return picked
}
