package recording

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/keybeat/keybeat/pkg/ecg"
)

// namedLeads finds the channels that --lead asks for. A name goes before a number.
func namedLeads(channels []Channel, wanted []string) ([]int, error) {
	var leads []int
	for _, want := range wanted {
		want = strings.TrimSpace(want)
		c := -1
		for _, same := range []func(name string) bool{
			func(name string) bool { return name == want },
			func(name string) bool { return strings.EqualFold(name, want) },
			func(name string) bool {
				signal, port := cutPort(name)
				return strings.EqualFold(signal, want) || port != "" && strings.EqualFold(port, want) && !isNumber(want)
			},
			func(name string) bool {
				return bareName(name) != "" && bareName(name) == bareName(want) && !isNumber(want)
			},
		} {
			if c < 0 {
				c = slices.IndexFunc(channels, func(c Channel) bool { return same(c.Name) })
			}
		}
		if n, err := strconv.Atoi(want); c < 0 && err == nil && n < len(channels) {
			c = n
		}
		if c < 0 {
			c = slices.IndexFunc(channels, func(c Channel) bool { return c.column > 0 && bareName(want) == fmt.Sprint("column", c.column) })
		}
		if c < 0 {
			c = onlyMention(channels, want)
		}
		if c < 0 {
			return nil, fmt.Errorf("there is no lead %q; give --lead one of %s", want, listChannels(channels))
		}
		if !slices.Contains(leads, c) {
			leads = append(leads, c)
		}
	}
	return leads, nil
}

// onlyMention returns the one channel whose longer name holds want as whole
// words, as "ECG (.5 - 35 Hz)" holds ECG; or -1.
func onlyMention(channels []Channel, want string) int {
	mention, err := regexp.Compile(`(?i)(^|[^\pL\d])` + regexp.QuoteMeta(want) + `((bit(rev)?|\d{3}[a-z])?([^\pL\d]|$))`)
	mentions := func(c Channel) bool { return mention.MatchString(c.Name) }
	if err != nil || len(want) < 2 || isNumber(want) {
		return -1
	}
	if c := slices.IndexFunc(channels, mentions); c >= 0 && !slices.ContainsFunc(channels[c+1:], mentions) {
		return c
	}
	return -1
}

// cutPort cuts "ECG [CH1]" in two. A text file gives such a name to a column
// that its header calls CH1 and the lines above it ECG.
func cutPort(name string) (signal, port string) {
	if at := strings.LastIndex(name, " ["); at > 0 && strings.HasSuffix(name, "]") && ports.MatchString(name[at:]) {
		return name[:at], name[at+2 : len(name)-1]
	}
	return name, ""
}

func isNumber(s string) bool { _, err := strconv.Atoi(s); return err == nil }

func listChannels(channels []Channel) string {
	const most = 24
	var names []string
	for i, c := range channels[:min(most, len(channels))] {
		names = append(names, fmt.Sprintf("%d (%s)", i, c.Name))
	}
	if len(channels) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// A verdict is what a channel's name, unit and rate say about it.
type verdict int

const (
	notECG verdict = iota
	maybeECG
	namedECG
)

// minLeadHz is below the rate of any ECG, and above that of most trends.
const minLeadHz = 50

var (
	ecgWord  = regexp.MustCompile(`ecg|ekg|electrocardio|elektrokardio`)
	leadName = regexp.MustCompile(`^((ml|d)?(i|ii|iii)|av[rlf]|(m|mod)?v([1-9]r?)?|v[xyz]|(ml|mcl|cm|cc|cs|cb|d)[1-9]|mcl|es|as|ai)$`)
	// derived matches what is computed from an ECG or stored beside it.
	derived = regexp.MustCompile(`\b(hr|hrv|bpm|rr|rri|nn|ibi|intervals?|rate|heartrate|pulse|edr|quality|sqi|status|flags?|mark|markers?|events?|annotations?|labels?|peaks?|beats?|trigger|off|loff|leadoff|imp|impedance|batt|battery|time|timestamp|counter|index|seq|resp|respiration|pace|pacer|comments?|notes?)\b`)
	// otherSignal matches what is measured elsewhere on the body, or not on it.
	otherSignal = regexp.MustCompile(`\b(e[emo]g|[lr]oc|eda|gsr|ppg|pleth|pcg|scg|bcg|sp ?o|sao|etco|co|[an]bp|nibp|bp|art|pap|cvp|icp|press|pressure|temp|temperature|thor|thorax|abd|abdo|abdomen|flow|airflow|nasal|snore|sound|audio|mic|chin|leg|pos|position|activity|steps|light|fp|[fcpo]z|` +
		`xyz|imu|motion|movement|skin|scl|scr|conductance|bvp|rsp|pzt|icg|lvp|force|lux|btn|digital (i o|in|out|input|output))\b|` +
		`\b(acc|gyr|magn|breath|respir|stim|electro(derm|myo|enceph|ocul)|(photo)?plethysmo|(e[emo]g|eda|resp)bit)|druck\b`)
	// otherSensor matches a channel of another kind that has an ECG device's name in front.
	otherSensor = regexp.MustCompile(`(ecg|ekg).*\b(acc|accel|accelerometer|gyro?|gyroscope|mag|eda|gsr|ppg|pressure|temperature)\b`)
	ports       = regexp.MustCompile(`(?i)^ \[(d[io]|[a-z _]+\d[\w ]*|value|signal|data)\]$`)
	// scalp matches an EEG electrode against an ear, such as C3-A2.
	scalp     = regexp.MustCompile(`^(fp|[fcpote])[\dz]\W*[am][12]$`)
	wordBreak = regexp.MustCompile(`([a-z])([A-Z])|[^A-Za-z]+`)
	// plainUnits are those that leave open what was measured.
	plainUnits = strings.Fields("mv adu adc au a.u. nu lsb count counts raw bit bits unit units digital - ? n/a na none unknown")
)

// bareName reduces "ECG Lead V-1" to "v1".
func bareName(name string) string {
	name, _ = cutPort(name)
	name = strings.NewReplacer("ecg", "", "ekg", "", "lead", "").Replace(strings.ToLower(name))
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, name)
}

func judge(c Channel) verdict {
	c.Name, _ = cutPort(c.Name)
	lower, bare := strings.ToLower(c.Name), bareName(c.Name)
	words := strings.ToLower(wordBreak.ReplaceAllString(c.Name, "$1 $2"))
	plain := c.Unit == "" || slices.Contains(plainUnits, strings.ToLower(c.Unit)) || strings.HasSuffix(c.Unit, "V")
	switch {
	case c.Hz < minLeadHz || derived.MatchString(words) || otherSensor.MatchString(words):
		return notECG
	case ecgWord.MatchString(lower) && plain:
		return namedECG
	case ecgWord.MatchString(lower):
		return maybeECG
	case !plain || otherSignal.MatchString(words) || scalp.MatchString(lower):
		return notECG
	case leadName.MatchString(bare), strings.HasPrefix(lower, "lead"):
		return namedECG
	}
	return maybeECG
}

// pickLeads returns the channels that are named as ECG leads or, without any,
// those that could be; of several, it drops those that do not look like one.
func pickLeads(r channelReader, channels []Channel, onlyECG bool) (leads []int, notes []string, err error) {
	byVerdict := map[verdict][]int{}
	for i, c := range channels {
		v := judge(c)
		if onlyECG {
			v = namedECG
		}
		byVerdict[v] = append(byVerdict[v], i)
	}
	named, unnamed := byVerdict[namedECG], byVerdict[maybeECG]
	if len(named)+len(unnamed) == 0 {
		return nil, nil, whyNoLead(r, channels)
	}
	candidates := named
	if len(named) == 0 {
		candidates = unnamed
	}
	if len(named)+len(unnamed) == 1 {
		return candidates, nil, nil
	}
	if leads, err = lookLikeECG(r, candidates, len(named) > 0); err != nil {
		return nil, nil, err
	}
	if len(leads) == 0 && len(named) > 0 && len(unnamed) > 0 {
		// The named inputs were not connected, or the names are wrong.
		if leads, err = lookLikeECG(r, unnamed, false); err != nil {
			return nil, nil, err
		}
	}
	if len(leads) == 0 {
		if len(named) == 0 {
			notes = append(notes, "no channel is named or shaped like an ECG lead, so all that could be one are used; choose with --lead")
		}
		return candidates, notes, nil
	}
	for _, c := range candidates {
		if !slices.Contains(leads, c) {
			notes = append(notes, fmt.Sprintf("channel %d (%s) shows no heartbeat and is left out; --lead overrides this", c, channels[c].Name))
		}
	}
	return leads, notes, nil
}

// OtherRates returns the rates besides hz, rising, of the channels that are fast
// enough to be leads.
func OtherRates(channels []Channel, hz float64) []float64 {
	var rates []float64
	for _, c := range channels {
		if c.Hz >= minLeadHz && c.Hz != hz {
			rates = append(rates, c.Hz)
		}
	}
	slices.Sort(rates)
	return slices.Compact(rates)
}

// whyNoLead says what rules out a channel that has the name of a lead, if one has.
func whyNoLead(r channelReader, channels []Channel) error {
	for i, c := range channels {
		switch {
		case judge(Channel{Lead: ecg.Lead{Name: c.Name}, Hz: minLeadHz}) != namedECG:
		case c.Hz == 0: // it cannot be read, and its reader knows why
			return r.Select([]int{i})
		case c.Hz < minLeadHz:
			return fmt.Errorf("channel %d (%s) has a rate of %.6g Hz, below the %d Hz that an ECG lead needs; correct the file's rate or times, or --fs", i, c.Name, c.Hz, minLeadHz)
		default:
			return fmt.Errorf("channel %d (%s) has the unit %q, which is no voltage; if it is an ECG lead, give --lead with any of %s", i, c.Name, c.Unit, listChannels(channels))
		}
	}
	return fmt.Errorf("no channel is an ECG lead by its name, unit and rate (at least %d Hz), so there is no ECG lead to analyse; if one is, give --lead one of %s", minLeadHz, listChannels(channels))
}
