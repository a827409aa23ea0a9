// Package score compares beats with a reference: it matches the two lists in
// time, counts the pairs of classes, and derives the usual ratios.
package score

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Ratio is a share from 0 to 1, or NaN where its denominator is zero.
type Ratio float64

func ratio(part, whole int) Ratio {
	if whole == 0 {
		return Ratio(math.NaN())
	}
	return Ratio(part) / Ratio(whole)
}

// Defined reports whether the ratio has a value.
func (r Ratio) Defined() bool { return !math.IsNaN(float64(r)) }

// String returns a percentage without its sign, such as "99.85", or "-".
func (r Ratio) String() string {
	if !r.Defined() {
		return "-"
	}
	return fmt.Sprintf("%.2f", 100*float64(r))
}

// MarshalJSON writes the share, or null if it is undefined.
func (r Ratio) MarshalJSON() ([]byte, error) {
	if !r.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(r))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Ratio) UnmarshalJSON(data []byte) error {
	*r = Ratio(math.NaN())
	return json.Unmarshal(data, (*float64)(r))
}

// A Confusion counts beats by their reference class and the class that they
// were given. The zero value is empty and ready to use.
type Confusion struct {
	// Counts is indexed by reference class, then test class. ecg.X stands for
	// no beat: its row holds the false beats and its column the missed ones.
	// The column ecg.Unknown holds beats that were found but not labelled.
	Counts [ecg.X + 1][ecg.X + 1]int
	// EC57 leaves out of the false positives F and Q called V, and Q called S.
	EC57 bool
}

// Add counts one beat. A reference of ecg.X is a false beat and a test of ecg.X
// a missed one; with both there is no beat, and nothing is counted.
func (c *Confusion) Add(reference, test ecg.Class) {
	if reference != ecg.X || test != ecg.X {
		c.Counts[reference][test]++
	}
}

// Merge adds the counts of other, which gives gross figures. The sum follows
// the EC57 rules if either part does.
func (c *Confusion) Merge(other Confusion) {
	c.EC57 = c.EC57 || other.EC57
	for r, row := range other.Counts {
		for t, n := range row {
			c.Counts[r][t] += n
		}
	}
}

// Reference returns the number of reference beats of a class.
func (c Confusion) Reference(class ecg.Class) int {
	sum := 0
	for _, n := range c.Counts[class] {
		sum += n
	}
	return sum
}

// Called returns the number of beats that were given a class.
func (c Confusion) Called(class ecg.Class) int {
	sum := 0
	for _, row := range c.Counts {
		sum += row[class]
	}
	return sum
}

// Total returns the number of reference beats plus the number of false beats.
func (c Confusion) Total() int {
	sum := 0
	for class := ecg.Unknown; class <= ecg.X; class++ {
		sum += c.Reference(class)
	}
	return sum
}

// Missed returns the number of reference beats that no test beat matches.
func (c Confusion) Missed() int { return c.Called(ecg.X) }

// False returns the number of test beats that match no reference beat.
func (c Confusion) False() int { return c.Reference(ecg.X) }

// Matched returns the number of pairs, whatever their classes.
func (c Confusion) Matched() int { return c.Total() - c.Missed() - c.False() }

// QRSSensitivity returns the share of reference beats that were found.
func (c Confusion) QRSSensitivity() Ratio { return ratio(c.Matched(), c.Matched()+c.Missed()) }

// QRSPredictivity returns the share of test beats that are in the reference.
func (c Confusion) QRSPredictivity() Ratio { return ratio(c.Matched(), c.Matched()+c.False()) }

// Accuracy returns the share of Total that has the right class. Missed, false
// and unlabelled beats are all wrong.
func (c Confusion) Accuracy() Ratio {
	right := 0
	for _, class := range ecg.BeatClasses() {
		right += c.Counts[class][class]
	}
	return ratio(right, c.Total())
}

// CriticalError returns the share of Total that is S, V or F but was called N.
func (c Confusion) CriticalError() Ratio {
	return ratio(c.Counts[ecg.S][ecg.N]+c.Counts[ecg.V][ecg.N]+c.Counts[ecg.F][ecg.N], c.Total())
}

// Sensitivity returns the share of a class's reference beats that were called so.
func (c Confusion) Sensitivity(class ecg.Class) Ratio {
	return ratio(c.Counts[class][class], c.Reference(class))
}

// Predictivity returns the share of the beats called a class that belong to it.
func (c Confusion) Predictivity(class ecg.Class) Ratio {
	right := c.Counts[class][class]
	return ratio(right, right+c.falsePositives(class))
}

// Specificity returns the share of everything outside a class, false beats
// included, that was not called so. Missed beats were called nothing, and are left out.
func (c Confusion) Specificity(class ecg.Class) Ratio {
	others := c.Total() - c.Reference(class) - (c.Missed() - c.Counts[class][ecg.X])
	negatives := others - (c.Called(class) - c.Counts[class][class])
	return ratio(negatives, negatives+c.falsePositives(class))
}

// F1 returns the harmonic mean of a class's sensitivity and predictivity. It is
// 0 if there are errors and no hits, and undefined if there are neither.
func (c Confusion) F1(class ecg.Class) Ratio {
	right := c.Counts[class][class]
	return ratio(2*right, right+c.Reference(class)+c.falsePositives(class))
}

func (c Confusion) falsePositives(class ecg.Class) int {
	n := c.Called(class) - c.Counts[class][class]
	switch {
	case c.EC57 && class == ecg.V:
		n -= c.Counts[ecg.F][ecg.V] + c.Counts[ecg.Q][ecg.V]
	case c.EC57 && class == ecg.S:
		n -= c.Counts[ecg.Q][ecg.S]
	}
	return n
}
