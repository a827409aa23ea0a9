package classify

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Configuration is one of the twelve of de Chazal et al. (2004). I to VIII
// use one feature set each, FS1 to FS8; IX to XII pair FS1 to FS4, of lead A,
// with their twins FS5 to FS8, of lead B.
type Configuration int

// DefaultConfiguration is IX, which the paper chose.
const DefaultConfiguration Configuration = 9

var numerals = strings.Fields("I II III IV V VI VII VIII IX X XI XII")

// ParseConfiguration reads a Roman or an Arabic numeral.
func ParseConfiguration(s string) (Configuration, error) {
	n, err := strconv.Atoi(s)
	if err != nil {
		n = slices.Index(numerals, strings.ToUpper(s)) + 1
	}
	if !Configuration(n).valid() {
		return 0, fmt.Errorf("unknown configuration %q: use I to XII", s)
	}
	return Configuration(n), nil
}

func (c Configuration) valid() bool { return c >= 1 && int(c) <= len(numerals) }

// String returns the Roman numeral.
func (c Configuration) String() string {
	if !c.valid() {
		return strconv.Itoa(int(c))
	}
	return numerals[c-1]
}

// Leads returns how many leads a record needs: 2 wherever lead B is used.
func (c Configuration) Leads() int { return min(int(c-1)/4+1, 2) }

func (c Configuration) sets() []featureSet {
	if c <= 8 {
		return []featureSet{featureSet(c)}
	}
	return []featureSet{featureSet(c - 8), featureSet(c - 4)}
}

// A featureSet is FS1 to FS8 of the paper's Table IV.
type featureSet int

func (f featureSet) lead() int       { return int(f-1) / 4 }
func (f featureSet) segmented() bool { return (f-1)%4 < 2 }
func (f featureSet) scaled() bool    { return f%2 == 0 }

// size returns how many features are times or flags, and how many amplitudes
// follow them.
func (f featureSet) size() (times, amplitudes int) {
	if f.segmented() {
		return rrFeatures + intervalFeatures, segmentedFeatures
	}
	return rrFeatures, fixedFeatures
}
