package ecgarray

import (
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/internal/source"
)

var (
	index     = regexp.MustCompile(`[({]\d+[)}]`)
	wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})|(\pL)(\d)|(\d)(\pL)|[^\pL\d]+`)
	unitAtEnd = regexp.MustCompile(`^(.+?)(?:\s*[(\[]([^()\[\]]+)[)\]]|[_ ]((?i:[munµμ]v|volts?)))$`)

	// These match the words of a name.
	ecgWord   = regexp.MustCompile(`e[ck]g`)
	plainName = regexp.MustCompile(`^((data|dat|[pd] signal|signals?|sigs?|val|values?|samples|x|y|arr \d+|trial|traces?|waveforms?|time series|raw)\b ?)*$`)
	timeName  = regexp.MustCompile(`^(e[ck]g )?(t|ts|tm|tt|t ?vec|time ?vec(tor)?|time ?axis|t ?axis|elapsed|secs?|seconds|ms|millis|datetime|zeit)\b( (e[ck]g|[mun]?s|m?sec|\d+))?$|\b(times?|timestamps?|ticktimes)\b`)
	// listName is sure enough to go by in the name of a file too.
	listName  = regexp.MustCompile(`\b(r?peaks?|r?locs?|r ?pos|rri?|ibi|intervals|anns?|annots?|annotations?|atr|labels)( m?s| samples?| times?)?$`)
	eventName = regexp.MustCompile(`\b(r?peaks?|rri?|nni?|hrv?|bpm|heart ?rate|labels?|targets?|class(es)?|idx|indices|onsets?|offsets?|events?|templates?)( \d+| m?s| samples?| times?)?$`)
)

// words returns a name in lower case, with one space between its words and
// without the number of its cell: "ECGsampleRate2{1}" is "ecg sample rate 2".
func words(name string) string {
	spaced := strings.ToLower(wordBreak.ReplaceAllString(unindexed(name), "$1$3$5 $2$4$6"))
	return strings.Join(strings.Fields(ecgWord.ReplaceAllString(spaced, " $0 ")), " ")
}

// unindexed returns "trial.data" for "trial(2).data{3}".
func unindexed(path string) string { return index.ReplaceAllString(path, "") }

func isTime(name string) bool {
	w := words(name)
	return timeName.MatchString(w) && !strings.Contains(w, "series") && !listName.MatchString(w) && !eventName.MatchString(w)
}

// splitUnit cuts "ECG (mV)" or "ecg_mv" in two.
func splitUnit(label string) (name, unit string) {
	if m := unitAtEnd.FindStringSubmatch(label); m != nil {
		if converted, _ := source.Unit(m[2] + m[3]); converted == "mV" {
			return m[1], m[2] + m[3]
		}
	}
	return label, ""
}

// A key is the names under which a fact about a signal may be saved. Other words
// in such a name say which signal it is about, as in "fs_ecg".
type key struct{ *regexp.Regexp }

func newKey(names string) key { return key{regexp.MustCompile(`^(.*?) ?\b(?:` + names + `)\b ?(.*)$`)} }

// fit tells how well the words of a name fit a signal with these words in its
// own: 0 if they name it, more if they name none or just say ECG, and -1 if they
// are not this key or name something else.
func (k key) fit(name string, signal []string) int {
	m := k.FindStringSubmatch(name)
	if m == nil {
		return -1
	}
	switch about := strings.Fields(m[1] + " " + m[2]); {
	case len(about) == 0:
		return 1
	case !slices.ContainsFunc(about, func(word string) bool { return !slices.Contains(signal, word) }):
		return 0
	case len(about) == 1 && (ecgWord.MatchString(about[0]) || plainName.MatchString(about[0])):
		return 2
	}
	return -1
}
