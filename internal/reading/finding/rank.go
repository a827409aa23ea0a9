package finding

import (
	"math"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// The thresholds of the findings.
const (
	// Ventricular tachycardia is a V run above rhythm.TachycardiaBPM, and is sustained from SustainedSeconds.
	SustainedSeconds = 30
	LongPauseSeconds = 3
	// From AsystoleSeconds on, a pause matters even if it is doubtful.
	AsystoleSeconds = 6
	// Supraventricular tachycardia is an S run above rhythm.TachycardiaBPM for SVTSeconds.
	SVTSeconds = 10
	// An episode of tachycardia is a finding above FastBPM. Most days hold a slower one.
	FastBPM = 150
	// BurdenPercent of the beats is a high burden, and under ReadablePercent is a poor signal.
	BurdenPercent   = 10
	ReadablePercent = 80
	// UrgentPriority is the lowest of the findings that must be checked before a record is acted on.
	UrgentPriority = 60
)

// A Rule says what makes a finding.
type Rule struct {
	// Word stands for the finding in tables, and Title in prose. Brief is a shorter title, where that is long.
	Word, Title, Brief string
	// Priority orders findings and records. Neither it nor a Word ever changes.
	Priority int
	// find returns the episodes that show the finding. One that has none holds if flag does.
	find func(examiner) []Episode
	flag func(examiner) bool
}

// A Finding is a rule that holds.
type Finding struct {
	Rule
	// Episodes are in order of time. There are none for a finding about the whole record.
	Episodes []Episode
}

// Urgent reports whether the finding must be checked first.
func (r Rule) Urgent() bool { return r.Priority >= UrgentPriority }

// The words of the findings that others refer to.
const (
	SustainedVT       = "sustained_vt"
	VT                = "vt"
	SlowV             = "slow_v_rhythm"
	SVT               = "svt"
	LongPause         = "long_pause"
	DoubtfulPause     = "doubtful_pause"
	DoubtfulLongPause = "doubtful_long_pause"
	VBurden           = "v_burden"
	SBurden           = "s_burden"
)

// Rules lists the findings, the most urgent first.
var Rules = []Rule{
	{Word: string(VF), Title: "Ventricular fibrillation or flutter", Brief: "VF", Priority: 100, find: all(VF)},
	{Word: SustainedVT, Title: "Sustained ventricular tachycardia", Brief: "Sustained VT", Priority: 90, find: examiner.sustainedVT},
	{Word: LongPause, Title: "Long pause", Priority: 85, find: where(Pause, func(x examiner, e Episode) bool {
		return !e.Doubtful() && x.seconds(e) >= LongPauseSeconds
	})},
	{Word: string(Block), Title: "Suspected atrioventricular block", Brief: "AV block", Priority: 80, find: all(Block)},
	{Word: string(AF), Title: "Atrial fibrillation", Brief: "AF", Priority: 70, find: all(AF)},
	{Word: string(Flutter), Title: "Suspected atrial flutter", Brief: "Flutter", Priority: 65, find: all(Flutter)},
	{Word: VT, Title: "Non-sustained ventricular tachycardia", Brief: "NSVT", Priority: 60, find: examiner.briefVT},
	{Word: DoubtfulLongPause, Title: "Doubtful long pause", Priority: 55, find: where(Pause, func(x examiner, e Episode) bool {
		return e.Doubtful() && x.seconds(e) >= AsystoleSeconds
	})},
	{Word: string(Pause), Title: "Short pause", Priority: 50, find: where(Pause, func(x examiner, e Episode) bool {
		return !e.Doubtful() && x.seconds(e) < LongPauseSeconds
	})},
	{Word: SVT, Title: "Supraventricular tachycardia", Brief: "SVT", Priority: 45, find: where(SRun, func(x examiner, e Episode) bool {
		return e.Fast() && x.seconds(e) >= SVTSeconds
	})},
	{Word: SlowV, Title: "Slow ventricular rhythm", Brief: "Slow V rhythm", Priority: 40, find: where(VRun, func(_ examiner, e Episode) bool { return !e.Fast() })},
	{Word: VBurden, Title: "High ventricular burden", Brief: "V burden", Priority: 35, flag: burden(ecg.V)},
	{Word: string(Bradycardia), Title: "Bradycardia", Priority: 30, find: all(Bradycardia)},
	{Word: string(Tachycardia), Title: "Tachycardia", Priority: 25, find: where(Tachycardia, func(x examiner, e Episode) bool {
		return e.Status == Marked || e.BPM > FastBPM || x.Whole.MeanBPM > rhythm.TachycardiaBPM
	})},
	{Word: SBurden, Title: "High supraventricular burden", Brief: "S burden", Priority: 20, flag: burden(ecg.S)},
	{Word: string(Paced), Title: "Pacing", Priority: 15, find: all(Paced)},
	{Word: DoubtfulPause, Title: "Doubtful pause", Priority: 10, find: where(Pause, func(x examiner, e Episode) bool {
		return e.Doubtful() && x.seconds(e) < AsystoleSeconds
	})},
	{Word: string(Unreadable), Title: "Poor signal", Priority: 5, flag: func(x examiner) bool {
		return 100*x.Whole.AnalysedSeconds < ReadablePercent*x.Whole.Seconds
	}},
}

// RuleOf returns the rule of a word. One that a later release added is its own title.
func RuleOf(word string) Rule {
	if i := slices.IndexFunc(Rules, func(r Rule) bool { return r.Word == word }); i >= 0 {
		return Rules[i]
	}
	return Rule{Word: word, Title: word}
}

type examiner struct {
	*Result
	hz float64
}

func rank(r *Result, hz float64) (findings []Finding) {
	x := examiner{r, hz}
	for _, rule := range Rules {
		if rule.flag != nil && rule.flag(x) {
			findings = append(findings, Finding{Rule: rule})
		} else if rule.find != nil {
			if episodes := rule.find(x); len(episodes) > 0 {
				if sure, suspected := strings.CutPrefix(rule.Title, "Suspected "); suspected && CountUnchecked(episodes) == 0 {
					rule.Title = Capitalised(sure)
				}
				findings = append(findings, Finding{rule, episodes})
			}
		}
	}
	return findings
}

func (x examiner) seconds(e Episode) float64 { return float64(e.Last-e.First) / x.hz }

// Fast reports whether the rate that episodes.csv gives is that of a tachycardia.
func (e Episode) Fast() bool { return math.Round(e.BPM*1000) > rhythm.TachycardiaBPM*1000 }

func all(kind Kind) func(examiner) []Episode {
	return func(x examiner) []Episode { return x.Of(kind) }
}

func where(kind Kind, holds func(examiner, Episode) bool) func(examiner) []Episode {
	return func(x examiner) []Episode {
		return slices.DeleteFunc(x.Of(kind), func(e Episode) bool { return !holds(x, e) })
	}
}

func burden(class ecg.Class) func(examiner) bool {
	return func(x examiner) bool { return x.Whole.Percent(class) >= BurdenPercent }
}

var fastRuns = where(VRun, func(_ examiner, e Episode) bool { return e.Fast() })

// sustainedVT joins the runs that a beat or two interrupts, since a fusion beat, a
// capture or a wrong class does not end a tachycardia. Repeated short runs are no such thing.
func (x examiner) sustainedVT() []Episode {
	const apartSeconds, leastPercent = 1.5, 90
	var joined []Episode
	for _, e := range fastRuns(x) {
		if n := len(joined); n > 0 && float64(e.First-joined[n-1].Last) <= apartSeconds*x.hz {
			joined[n-1].Last, joined[n-1].Beats = e.Last, joined[n-1].Beats+e.Beats
			if !e.Checked() {
				joined[n-1].Status, joined[n-1].By = Found, nil
			}
		} else {
			joined = append(joined, e)
		}
	}
	joined = slices.DeleteFunc(joined, func(e Episode) bool {
		return x.seconds(e) < SustainedSeconds || 100*e.Beats < leastPercent*x.Over(e.Span()).Beats
	})
	for i, e := range joined {
		joined[i].Episode = x.Over(e.Span())
	}
	return joined
}

func (x examiner) briefVT() []Episode {
	sustained := x.sustainedVT()
	return slices.DeleteFunc(fastRuns(x), func(e Episode) bool {
		return slices.ContainsFunc(sustained, func(s Episode) bool { return s.First <= e.First && e.Last <= s.Last })
	})
}

// notAssessed returns the words of the findings that the input cannot show.
func notAssessed(in Input, classified bool) (words []string) {
	for _, rule := range Rules {
		switch rule.Word {
		case string(VF), string(Block), string(AF), string(Flutter), DoubtfulPause, DoubtfulLongPause:
			if in.Evidence != nil {
				continue
			}
		case SustainedVT, VT, SlowV, SVT, VBurden, SBurden:
			if classified || len(in.Timeline.Beats) == 0 {
				continue
			}
		case string(Paced):
			if in.TellsPacing {
				continue
			}
		default:
			continue
		}
		words = append(words, rule.Word)
	}
	return words
}
