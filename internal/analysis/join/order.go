package join

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/keybeat/keybeat/internal/analysis/filename"
)

const secondsPerDay = 24 * 60 * 60

// A slot is a piece with its time.
type slot struct {
	Piece
	index int
	// at is its first stamp or stated start, in seconds from any moment that all timed pieces share.
	at                  float64
	timed, wholeSeconds bool
	// byOrigin says that at is from its Origin, and shares that it takes the record's rate.
	byOrigin, shares bool
	// start and end count as at does. They are what all its stamps show, each with how far it may be off.
	start, startDoubt, end, endDoubt float64
}

// order gives the pieces their times, and returns them in order.
func order(pieces []Piece) (slots []slot, warnings []string, err error) {
	for i, p := range pieces {
		slots = append(slots, slot{Piece: p, index: i})
	}
	dated := !slices.ContainsFunc(pieces, func(p Piece) bool { return !p.HasDate || p.HasClock })
	keys := make([]string, len(pieces))
	for i, p := range pieces {
		if keys[i] = NaturalKey(p.Name); dated {
			keys[i] = p.Start.Format(time.DateOnly) + keys[i]
		}
	}
	slices.SortFunc(slots, func(a, b slot) int { return strings.Compare(keys[a.index], keys[b.index]) })

	clocked := withClocks(slots)
	inOneZone(clocked)
	oneStart := shareAStart(clocked)
	if len(clocked) > 1 && !oneStart {
		warnings = timeByClock(clocked)
	} else {
		timeByOrigin(slots, oneStart)
	}

	untimed := slices.DeleteFunc(slices.Clone(slots), func(s slot) bool { return s.timed })
	if a, b, found := twins(untimed); found && oneStart {
		return nil, nil, fmt.Errorf("%s and %s overlap: they have the same start, and the same name or first samples; take one out of the folder, or leave out --join", a, b)
	} else if found {
		warnings = append(warnings, fmt.Sprintf("%s and %s have the same name or first samples; if one is a copy, take it out of the folder", a, b))
	}
	const consequence = "the time between them is unknown and taken as none, and no RR interval spans a join"
	switch {
	case len(untimed) == 0 || len(slots) == 1:
	case len(untimed) < len(slots):
		warnings = append(warnings, fmt.Sprintf("%s: a piece without a start time follows the one before it by name; %s", Some(untimed[0].Name, len(untimed)), consequence))
	case oneStart:
		warnings = append(warnings, "the pieces state one and the same start, so they are joined in the order of their names; "+consequence)
	default:
		warnings = append(warnings, "the pieces have no start times, so they are joined in the order of their names; "+consequence)
	}
	return refined(byTime(slots)), warnings, nil
}

// Some names the first of n files, and counts the rest.
func Some(first string, n int) string {
	if n == 1 {
		return first
	}
	return fmt.Sprintf("%s and %d more", first, n-1)
}

var digits = regexp.MustCompile(`\d+`)

// NaturalKey returns a key that sorts "part2" before "Part10", and "a.csv" before "a (2).csv".
func NaturalKey(name string) string {
	return digits.ReplaceAllStringFunc(filename.Fold(filename.Stem(name)), func(number string) string {
		number = strings.TrimLeft(number, "0")
		return fmt.Sprintf("%03d%s", len(number), number)
	}) + "\x00" + name
}

// timeByOrigin times the pieces by their time columns, unless each starts afresh.
func timeByOrigin(slots []slot, oneStart bool) {
	elapsed := func(s slot) bool { return s.HasOrigin && (oneStart || !s.stamped()) }
	least, most := math.Inf(1), math.Inf(-1)
	for _, s := range slots {
		if elapsed(s) {
			least, most = min(least, s.Origin), max(most, s.Origin)
		}
	}
	for i, s := range slots {
		if elapsed(s) && most-least >= 1 {
			slots[i].at, slots[i].timed, slots[i].byOrigin = s.Origin-least, true, true
		}
	}
}

// refined times slots that are in order by their time columns, if those go on from piece to piece
// as the starts do. A sensor's own clock is finer than a start in a header, or than a phone's stamps.
func refined(slots []slot) []slot {
	const mostOffSeconds = 2
	for i, s := range slots {
		if !s.timed || !s.HasOrigin {
			return slots
		}
		if before := slots[max(i-1, 0)]; i > 0 && (s.Origin-before.Origin < before.seconds()-jitterSeconds || math.Abs(s.Origin-before.Origin-(s.at-before.at)) > mostOffSeconds) {
			return slots
		}
	}
	for i, s := range slots {
		slots[i].at, slots[i].wholeSeconds, slots[i].byOrigin = s.Origin-slots[0].Origin, false, true
	}
	return slots
}

// twins finds two pieces that seem to be copies of one recording.
func twins(slots []slot) (a, b string, found bool) {
	byStem, byOpening := map[string]string{}, map[uint64]string{}
	for _, s := range slots {
		stem := filename.Fold(filename.Stem(s.Name))
		if other := cmp.Or(byStem[stem], byOpening[s.Opening]); other != "" {
			return other, s.Name, true
		}
		if byStem[stem] = s.Name; s.Opening != 0 {
			byOpening[s.Opening] = s.Name
		}
	}
	return "", "", false
}

// byTime sorts slots that are in the order of their names. One without a time stays behind the one before it.
func byTime(slots []slot) []slot {
	at := math.Inf(-1)
	for i, s := range slots {
		if s.timed {
			at = s.at
		}
		slots[i].at = at
	}
	slices.SortStableFunc(slots, func(a, b slot) int { return cmp.Compare(a.at, b.at) })
	return slots
}
