package ecgtext

import (
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/keybeat/keybeat/pkg/delimited"
	"github.com/keybeat/keybeat/pkg/internal/clock"
	"github.com/keybeat/keybeat/pkg/internal/source"
)

var (
	wordBreak = regexp.MustCompile(`(\p{Ll}{2})(\p{Lu})|(\p{Ll})(\p{Lu}\p{Ll})|[^\pL]+`)

	// These match the words of a name.
	timeName  = regexp.MustCompile(`\b(times?|timestamps?|datetime|stamp|elapsed|clock|epoch|unix|utc|zeit|uhrzeit|zeitstempel|temps|heure|tiempo|tempo|hora|tijd|tid|czas|aika)\b|время|时间|時間|^(t|ts|s|ms|secs?|seconds?|sekunden|msecs?|millis|micros|(milli|micro|nano)seconds?)$`)
	indexName = regexp.MustCompile(`^(sample (interval|no|nr|num|number|index|count|id)|samples?|index|idx|n|no|nr|row|count|counter|unnamed)$`)
	dateName  = regexp.MustCompile(`^((recording|start) )?(date|day|datum|fecha|data)$`)
	personal  = regexp.MustCompile(`\b(\pL*name|nom|nombre|nome|naam|patient\pL*|paciente|subject|participant|dob|born|\pL*birth\pL*|geb\pL*|naissance|nacimiento|mrn|id)\b`)
	ecgWord   = regexp.MustCompile(`\b(ecg|ekg)\b`)
	leadKey   = regexp.MustCompile(`^(lead|channel|signal|sensor|variable)( (name|id|no|number|type))?$`)

	// These match a whole name, less its unit.
	leadName   = regexp.MustCompile(`(?i)^(?:` + leadWord + `[^\pL\d]*(?:(?:` + leadWord + `|` + plainWord + `)[^\pL\d]*)*[a-z]?|(?:` + plainWord + `[^\pL\d]*)+` + leadWord + `\PL*)$`)
	signalName = regexp.MustCompile(`(?i)^(?:(?:` + plainWord + `|` + sensorWord + `|` + otherWord + `)[^\pL\d]*)+[a-z]?$|^[a-z]\d*$`)

	bracketed = regexp.MustCompile(`^(.*?)\s*[(\[{]\s*(?:in )?([^()\[\]{}]*?)\s*[)\]}]$`)
	suffixed  = regexp.MustCompile(`^(.+?)(?: in)?[\s_/,.:-]+([\pL]+)\.?$`)
)

const (
	leadWord = `(?:ecg|ekg|lead|ableitung|(?:ml)?i{1,3}|av[rlf]|v[1-9])`
	// sensorWord and otherWord are for signals of all kinds. No sensorWord has another meaning.
	sensorWord = `(?:e[cekmo]g|eda|gsr|ppg|bvp|pcg|scg|icg|a?bp|nibp|acc|xyz|gyro?|imu|rsp|pzt|spo2?)`
	otherWord  = `(?:hr|rr|rri|ibi|nn|bpm|heart|rate|interval|resp|respiration|respiratory|breathing|pleth|pulse|temp|temperature|accel|acceleration|accelerometer|gyroscope|` +
		`skin|conductance|resistance|electrodermal|blood|pressure|stim|stimulus|trigger|force|flow|airflow|electrocardiogram)`
	plainWord = `(?:ch|chan|channel|kanal|canal|col|column|signal|sig|data|values?|wert|voltage|volts?|[muµμ]v|amplitude|amp|raw|adc|filtered|waveform|wave|\d+)`
)

// words returns a name in lower case, with one space between its words and
// without its digits: "sensorTime_2" is "sensor time".
func words(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(wordBreak.ReplaceAllString(name, "$1$3 $2$4"))), " ")
}

func isVoltage(unit string) bool { converted, _ := source.Unit(unit); return converted == "mV" }

var otherUnit = regexp.MustCompile(`(?i)^([hmsfdy:.,/ -]{5,}|mmhg|cmh2o|bpm|%|m?g|m/s.*|°c|deg.*|ohms?|nu|a\.?u\.?|adu|adc|counts?|lsb|raw|hz|` +
	`micro ?(siemens|mhos?)|[uµμ]mhos?|[km]ohms?|[kh]pa|mbar|m?l/(s|sec|min)|liters?|litres?|kg|newtons?|°/s|dps|rad/s|m/\(s.*|celsius)$`)

func isUnit(text string) bool {
	return isVoltage(text) || clock.SecondsIn(text) > 0 || otherUnit.MatchString(text)
}

// splitUnit cuts "ECG (mV)", "ecg_mv" or "ECG / mV" in two. A name that is
// nothing but a unit is both.
func splitUnit(cell string) (name, unit string) {
	cell = width.Fold.String(cell)
	for _, form := range []*regexp.Regexp{bracketed, suffixed} {
		// The V of "Lead V" is no unit.
		if m := form.FindStringSubmatch(cell); m != nil && isUnit(strings.ReplaceAll(m[2], " ", "")) && (form == bracketed || len(m[2]) > 1 && !otherUnit.MatchString(m[2]) || m[2] == "s") {
			return m[1], strings.ReplaceAll(m[2], " ", "")
		}
	}
	if len(cell) > 1 && (isVoltage(cell) || clock.SecondsIn(cell) > 0) {
		return cell, cell
	}
	return cell, ""
}

func recognisedCell(cell []byte) bool {
	name, _ := splitUnit(delimited.Text(cell))
	return recognised(name)
}

// recognised reports whether a name is surely that of a column, and so is no
// title and no patient's.
func recognised(name string) bool {
	w := words(name)
	return !strings.ContainsAny(name, ":=,;") && (leadName.MatchString(name) || signalName.MatchString(name) ||
		indexName.MatchString(w) || timeName.MatchString(w) && strings.Count(w, " ") < 3)
}
