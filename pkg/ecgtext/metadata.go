package ecgtext

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
)

// metadata is what the lines above a table say.
type metadata struct {
	hz float64
	// guessed is true for a frequency that no word calls the sampling rate.
	guessed    bool
	unit, lead string
	start      stamp
}

const (
	rateKey = `sampl(?:e|ing)[ _.-]*(?:rate|freq\w*)|samples?[ _]*(?:per|/)[ _]*s(?:ec\w*)?|sampling|fs|sr|srate|sfreq|abtast(?:rate|frequenz)|messrate|` +
		`[ée]chantillonnage|muestreo|campionamento|amostragem|bemonsterings\w+|samplings?frekvens|частота дискретизации|采样率|サンプル ?レート`
	numeral   = `(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)`
	perSecond = `k?sps|(?:1|k?sa?|samples?)/s(?:ec(?:ond)?)?`
	// between is what separates a key from its value, with the unit if it comes first.
	between = `[ _]*(?:[(\[]?(?:in )?(k?hz|hertz|` + perSecond + `|[muµ]?s(?:ec)?)[)\]]?)?(?:[\s"':=,;|]|- |\bis\b|\bof\b|\bat\b)*`
)

var (
	rateLine      = regexp.MustCompile(`(?:^|[^\pL])(?:ecg)?(?:` + rateKey + `)` + between + numeral + ` ?(khz|` + perSecond + `|m?s\b)?`)
	plainRateLine = regexp.MustCompile(`^\W*(?:ecg[ _]*)?(?:rate|freq|frequency|frequenz|hz)` + between + numeral + ` ?(khz)?(?: ?hz|hertz)?\W*$`)
	intervalLine  = regexp.MustCompile(`(?:^\W*|sampl(?:e|ing)[ _]*)(?:interval|period|dt|delta[ _]?[tx]|time[ _]?step)` + between + numeral + `[ \t,;]*(\pL*)`)
	perSample     = regexp.MustCompile(numeral + ` ?(m?sec|ms)/sample`)
	frequency     = regexp.MustCompile(`(?:^|[^\d.,\s-][\s,]*)(\d{3,4}(?:[.,]\d+)?) ?(?:hz|hertz|sps|samples/s|герц|гц|ヘルツ|赫兹|赫茲|헤르츠)`)
	otherHz       = regexp.MustCompile(`filt|pass|band|notch|mains|cut|\b[hl]pf?\b`)
	otherSensor   = regexp.MustCompile(`(?:^|[^a-z])(?:acc|gyr|ppg|resp|temp|eeg|emg|imu|heart|hr\b)`)
	unitLine      = regexp.MustCompile(`(?i)^\W*(?:(?:ecg|signal|y)[ _]?)?(?:units?|einheit|unit[ée]|unidad)\PL+(\pL+)\W*$`)
	leadLine      = regexp.MustCompile(`(?i)^\W*(?:lead|ableitung)[\t,;:=]+[ "]*([\pL\d ]+)\W*$`)
	// pair matches a key in any language with one value.
	pair      = regexp.MustCompile(`^([\pL\pM][\pL\pM '’]*?)"? *[\t,;:=：]+[ "]*(.*?)[\s,;"]*$`)
	limbLead  = regexp.MustCompile(`^ ?(I{1,3})$`)
	zoned     = regexp.MustCompile(`^\d{4}-\d\d-\d\d[ T][\d:.]+ ?[-+]\d\d:?\d\d$`)
	notStart  = regexp.MustCompile(`(?i)export|print|creat|sav|modif|end|stop`)
	startLine = regexp.MustCompile(`(?i)^\W*(?:record(?:ed|ing)[ _]?(?:date|time|start)|start(?:ed)?[ _]?(?:date|time)?|aufzeichnungsdatum)[\s,;:="]+(.*?)[\s,;"]*$`)
)

func readMetadata(above []delimited.Row) metadata {
	var m metadata
	var stated, ofECG, loose []float64
	for _, row := range above {
		m.readPair(delimited.Text(bytes.ReplaceAll(uncommented(row.Raw), []byte("\t"), []byte(";"))))
	}
	for _, line := range metadataLines(above) {
		lower := strings.ToLower(line)
		if hz := statedHz(lower); hz > 0 && strings.Contains(lower, "ecg") && !otherSensor.MatchString(lower) {
			ofECG = append(ofECG, hz)
		} else if hz > 0 && (!otherSensor.MatchString(lower) || len(lower) > 80) {
			stated = append(stated, hz)
		} else if f := frequency.FindStringSubmatch(lower); f != nil && !otherHz.MatchString(lower) && !otherSensor.MatchString(lower) {
			loose = append(loose, parseNumeral(f[1]))
		}
		if u := unitLine.FindStringSubmatch(line); u != nil && isVoltage(u[1]) {
			m.unit = u[1]
		}
		if l := leadLine.FindStringSubmatch(line); l != nil && leadName.MatchString(l[1]) {
			m.lead = strings.TrimSpace(l[1])
		}
		if s := startLine.FindStringSubmatch(line); s != nil {
			m.start.merge(startIn(s[1:], false))
		}
	}
	// Lines that disagree say nothing.
	for i, rates := range [][]float64{ofECG, stated, loose} {
		if len(rates) > 0 {
			if slices.Min(rates) == slices.Max(rates) {
				m.hz, m.guessed = rates[0], i == 2
			}
			break
		}
	}
	return m
}

// readPair knows a unit, a lead and a start by their values, as a watch writes
// its keys in the wearer's language.
func (m *metadata) readPair(line string) {
	p := pair.FindStringSubmatch(strings.TrimLeft(line, `"`))
	if p == nil || personal.MatchString(words(p[1])) {
		return
	}
	key, value := p[1], p[2]
	numeral, repeatsKey := strings.CutPrefix(value, key)
	switch {
	case len(value) > 1 && isVoltage(value) && !isUnit(key) && !recognised(key):
		m.unit = value
	case repeatsKey && limbLead.MatchString(numeral):
		m.lead = "Lead " + strings.TrimSpace(numeral)
	case zoned.MatchString(value) && m.start.fields == 0 && !notStart.MatchString(key):
		if start := startIn([]string{value}, false); start.seconds > 0 { // a birthday has no time
			m.start = start
		}
	}
}

// metadataLines returns each row as a line, and a line more for each key that
// has its number below it and none beside it.
func metadataLines(above []delimited.Row) []string {
	var lines []string
	for i, row := range above {
		var cells []string
		for at, cell := range row.Cells {
			cells = append(cells, delimited.Text(cell))
			if i+1 < len(above) && kindOf(cellAt(above[i+1].Cells, at)) == numbers && rateColumn.MatchString(words(cells[at])) &&
				!rateLine.Match(bytes.ToLower(row.Raw)) {
				lines = append(lines, cells[at]+"\t"+delimited.Text(above[i+1].Cells[at]))
			}
		}
		// The line as written keeps a decimal comma; the cells keep two numbers apart.
		if line := delimited.Text(row.Raw); len(cells) > 2 && kindOf(row.Cells[1]) == numbers && kindOf(row.Cells[2]) == numbers {
			lines = append(lines, strings.Join(cells, "\t"))
		} else {
			lines = append(lines, line)
		}
	}
	return lines
}

func parseNumeral(text string) float64 {
	v, _ := delimited.Notation{}.Parse([]byte(text))
	return v
}

// statedHz returns the sampling rate that a line in lower case gives, or 0.
func statedHz(line string) float64 {
	m := rateLine.FindStringSubmatch(line)
	if m == nil {
		// A bare "rate" may be the heart's, so its line must say Hz.
		if m = plainRateLine.FindStringSubmatch(line); !strings.Contains(line, "hz") && !strings.Contains(line, "freq") {
			m = nil
		}
	}
	if m != nil {
		hz, unit := parseNumeral(m[2]), m[1]+m[3]
		switch {
		case clock.SecondsIn(unit) > 0:
			return intervalHz(m[2], unit)
		// No ECG is sampled at 1.024 Hz: that mark separates thousands.
		case strings.HasPrefix(unit, "k"), hz < 10 && len(m[2]) == len("1,000") && hz >= 1:
			return math.Round(hz*1e9) / 1e6
		}
		return hz
	}
	if m := intervalLine.FindStringSubmatch(line); m != nil {
		return max(intervalHz(m[2], m[1]), intervalHz(m[2], m[3]))
	}
	if m := perSample.FindStringSubmatch(line); m != nil {
		return intervalHz(m[1], m[2])
	}
	return 0
}

// intervalHz returns the rate for a sampling interval, or 0. An interval of
// three or more digits may be rounded: 2.778 ms are 360 Hz.
func intervalHz(numeral, unit string) float64 {
	seconds := parseNumeral(numeral) * clock.SecondsIn(unit)
	if seconds == 0 {
		return 0
	}
	mantissa, _, _ := strings.Cut(strings.ToLower(numeral), "e")
	digits := parseNumeral(strings.NewReplacer(".", "", ",", "").Replace(mantissa))
	if digits < 100 {
		return clock.Roundest(1/seconds, 0)
	}
	return clock.Roundest(1/seconds, 0.5/digits)
}
