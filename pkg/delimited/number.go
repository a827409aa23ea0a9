package delimited

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A Notation is how one column writes its numbers. Most numbers speak for
// themselves; only one like "1,234" needs the rest of its column, which tells
// a decimal mark from a thousands separator. The zero Notation takes it for a
// decimal mark.
type Notation struct {
	decimal, grouping byte
	largeIntegers     bool
}

// Observe learns from one cell of the column.
func (n *Notation) Observe(cell []byte) {
	text := plain(cell)
	if text == "" || doubtful.MatchString(text) {
		return
	}
	v, ok := Notation{}.Parse(cell)
	if !ok {
		return
	}
	if m := grouped.FindStringSubmatch(text); m != nil && strings.ContainsAny(m[1][:1], ".,") && v == math.Trunc(v) && m[2] == "" && len(m[1]) > 4 {
		n.grouping = m[1][0]
	} else if i := strings.LastIndexAny(text, ".,"); i >= 0 {
		n.decimal = text[i]
	} else if math.Abs(v) >= 100 {
		n.largeIntegers = true
	}
}

// groups reports whether mark separates thousands in a doubtful number.
func (n Notation) groups(mark byte) bool {
	if n.decimal != 0 {
		return mark != n.decimal
	}
	return mark == n.grouping || n.largeIntegers
}

var (
	doubtful = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((?:,\d{2,3})*,\d{3}|(?:\.\d{3})+|(?: \d{3})+|(?:'\d{3})+)([.,]\d*)?$`)
	ordinary = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)

	typography = strings.NewReplacer("−", "-", "–", "-", "’", "'")
	powers     = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19}
)

// plain undoes typographic signs, and the marks that make a spreadsheet keep a
// number as text.
func plain(cell []byte) string {
	text := strings.TrimPrefix(typography.Replace(width.Fold.String(Text(cell))), "'")
	// Accountants' formats write a negative number as (1.5) or 1.5-.
	if n := len(text); n > 2 && text[0] == '(' && text[n-1] == ')' {
		return "-" + text[1:n-1]
	} else if n > 1 && text[n-1] == '-' {
		return "-" + text[:n-1]
	}
	if inner, ok := strings.CutPrefix(text, `="`); ok {
		return strings.TrimSuffix(inner, `"`)
	}
	return text
}

// Parse reads a finite number.
func (n Notation) Parse(cell []byte) (float64, bool) {
	// Nearly every cell is a sign and a few digits around one mark.
	digits := cell
	negative := len(digits) > 0 && digits[0] == '-'
	if negative || len(digits) > 0 && digits[0] == '+' {
		digits = digits[1:]
	}
	var mantissa uint64
	mark, i := -1, 0
	for ; i < len(digits); i++ {
		if c := digits[i]; c-'0' <= 9 {
			mantissa = mantissa*10 + uint64(c-'0')
		} else if (c == '.' || c == ',') && mark < 0 {
			mark = i
		} else {
			break
		}
	}
	if i == len(digits) && i > 0 && mark < i-1 && (i <= 16 || mark < 0 && i <= 19) && (mark < 0 || !n.groups(digits[mark])) {
		v := float64(mantissa)
		if mark >= 0 {
			v /= powers[i-1-mark]
		}
		if negative {
			v = -v
		}
		return v, true
	}
	if len(cell) == 0 || (cell[len(cell)-1]|' ')-'a' < 26 { // NaN, or another word
		return 0, false
	}
	// Next come exponents and long fractions, as programs print them.
	if last := cell[len(cell)-1]; last-'0' <= 9 && (len(cell) > 8 || bytes.ContainsAny(cell, "eE")) && !bytes.ContainsAny(cell, "xX_") {
		text := append(make([]byte, 0, 32), cell...)
		if i := bytes.IndexByte(text, ','); i >= 0 {
			text[i] = '.'
		}
		if v, err := strconv.ParseFloat(string(text), 64); err == nil {
			return v, true
		}
	}
	return n.parseFormatted(plain(cell))
}

func (n Notation) parseFormatted(text string) (float64, bool) {
	if m := grouped.FindStringSubmatch(text); m != nil && (m[2] == "" || m[2][0] != m[1][0]) && (!doubtful.MatchString(text) || n.groups(m[1][0])) {
		text = strings.ReplaceAll(text, m[1][:1], "")
	}
	if !ordinary.MatchString(text) {
		return 0, false
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return v, err == nil
}

// units are those that CutUnit knows, each before any that it ends with. A
// micro sign may be in UTF-8, Windows-1252 or a DOS code page.
var units = strings.Split("mV uV µV μV \xb5V \xe6V nV V msec sec ms us µs μs \xb5s ns s", " ")

// CutUnit cuts a cell such as "4 ms" or "-0.5mV" into a number and a unit of
// time or voltage. Any other cell comes back whole, with a nil unit.
func CutUnit(cell []byte) (number, unit []byte) {
	for _, u := range units {
		if at := len(cell) - len(u); at > 0 && string(cell[at:]) == u {
			number = bytes.TrimRight(cell[:at], " \u00a0\u202f")
			if _, ok := (Notation{}).Parse(number); ok && number[len(number)-1]-'0' <= 9 { // "370,V" is two cells
				return number, cell[at:]
			}
			break
		}
	}
	return cell, nil
}

// Missing reports whether a cell is empty or one of the usual words for a
// missing value, such as NaN, NA, null or a dash.
func Missing(cell []byte) bool {
	if len(cell) == 0 {
		return true
	}
	switch strings.ToLower(Text(cell)) {
	case "", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nat", "null", `\n`, "none", "nil", "missing",
		"-", "--", "---", "–", "—", ".", "?", "inf", "-inf", "+inf", "infinity", "-infinity", "#num!", "#value!", "#div/0!":
		return true
	}
	return false
}
