package ecg

import (
	"fmt"
	"strings"
)

// A Class is one of the five AAMI beat classes, an artefact, or unknown.
type Class uint8

// The classes. Their numbers are stored in models and never change.
const (
	Unknown Class = iota // not labelled yet
	N                    // sinus or bundle branch block
	S                    // supraventricular ectopic
	V                    // ventricular ectopic
	F                    // fusion of ventricular and normal
	Q                    // paced or unclassifiable
	X                    // an artefact, which is no beat
)

const classLetters = "\x00NSVFQX"

// BeatClasses returns the five AAMI classes in their usual order.
func BeatClasses() [5]Class { return [5]Class{N, S, V, F, Q} }

// Label returns the label that names the class and nothing finer.
func (c Class) Label() Label {
	if c > X {
		return 0
	}
	return Label(classLetters[c])
}

// String returns the class's letter, or "" for Unknown.
func (c Class) String() string { return c.Label().String() }

// A Label is an MIT-BIH beat symbol, or 'X' for an artefact. The five class
// letters are symbols too. The zero Label means none.
type Label byte

var classOf = [256]Class{
	'N': N, 'L': N, 'R': N, 'B': N, 'j': N, 'e': N, 'n': N,
	'A': S, 'a': S, 'J': S, 'S': S,
	'V': V, 'r': V, 'E': V,
	'F': F,
	'/': Q, 'f': Q, 'Q': Q, '?': Q,
	'X': X,
}

// Class returns the label's class. The escape beats j, e and n are in N, as
// in de Chazal et al. (2004); bxb counts them in S.
func (l Label) Class() Class { return classOf[l] }

// String returns the symbol, or "" for no label.
func (l Label) String() string {
	if l == 0 {
		return ""
	}
	return string(rune(l))
}

// ParseLabel reads a symbol or a class letter. Case matters wherever both
// cases are symbols (n and N, f and F, ...); v, s, q, x, l and b are taken as
// their capitals.
func ParseLabel(s string) (Label, error) {
	s = strings.TrimSpace(s)
	for _, form := range []string{s, strings.ToUpper(s)} {
		if len(form) == 1 && Label(form[0]).Class() != Unknown {
			return Label(form[0]), nil
		}
	}
	return 0, fmt.Errorf("unknown label %q: use N, S, V, F, Q, X for an artefact, or one of the MIT-BIH symbols L R B j e n A a J r E / f ?", s)
}

// A Beat is a position with a label.
type Beat struct {
	Sample int64
	Label  Label
}

// Samples returns the positions of beats, without their labels.
func Samples(beats []Beat) []int64 {
	samples := make([]int64, len(beats))
	for i, b := range beats {
		samples[i] = b.Sample
	}
	return samples
}

// A Suggestion is a model's opinion of a beat that no expert has seen: the
// probability of each class, in the order of BeatClasses.
type Suggestion [5]float32

// Best returns the most probable class and its probability.
func (s Suggestion) Best() (Class, float32) {
	best := 0
	for i, p := range s {
		if p > s[best] {
			best = i
		}
	}
	return N + Class(best), s[best]
}
