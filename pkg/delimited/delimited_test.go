package delimited_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/delimited"
)

func readAll(r io.Reader) (rows [][]string, err error) {
	table, err := delimited.NewReader(r)
	for err == nil {
		var cells [][]byte
		if cells, err = table.Next(); err == nil {
			var row []string
			for _, cell := range cells {
				row = append(row, delimited.Text(cell))
			}
			rows = append(rows, row)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rows, err
}

func TestReadsWhatACSVWriterWrites(t *testing.T) {
	encodings := []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	rapid.Check(t, func(t *rapid.T) {
		width := rapid.IntRange(2, 5).Draw(t, "width")
		row := func(cell string) *rapid.Generator[[]string] {
			return rapid.SliceOfN(rapid.StringMatching(cell), width, width)
		}
		want := append([][]string{row(`[a-zµé]([a-z ,;"]{0,5}[a-z])?`).Draw(t, "names")}, rapid.SliceOfN(row(`-?\d{1,4}\.\d{1,4}`), 3, 20).Draw(t, "rows")...)
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "separator"), rapid.Bool().Draw(t, "CRLF")
		rt.Must(0, w.WriteAll(want))
		file := rt.Must(encodings[rapid.IntRange(0, len(encodings)-1).Draw(t, "encoding")].NewEncoder().String(text.String()))
		if rapid.Bool().Draw(t, "gzip") {
			file = rt.Gzip(file)
		}
		got, err := readAll(iotest.HalfReader(strings.NewReader(file)))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}

func TestNumbersEqualThoseOfStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-+]?\d{1,19}(\.\d{1,19})?([eE][-+]?\d)?`).Draw(t, "number")
		want := rt.Must(strconv.ParseFloat(text, 64))
		for _, cell := range []string{text, strings.Replace(text, ".", ",", 1)} {
			if got, ok := (delimited.Notation{}).Parse([]byte(cell)); !ok || got != want {
				t.Fatalf("%s is %v, %v", cell, got, ok)
			}
		}
	})
}

func TestNumbersInTheLightOfTheirColumn(t *testing.T) {
	for _, c := range []struct {
		other, cell string
		want        float64
	}{
		{"0,5", "1,234", 1.234}, {"0.5", "1,234", 1234}, {"998", "1.234", 1234}, {"1,234,567", "1,234", 1234},
		{"", "1.234,5", 1234.5}, {"", "1 234", 1234}, {"", "1'234.5", 1234.5}, {"", "−0.5", -0.5}, {"", `="12"`, 12},
		{"", "(0.5)", -0.5}, {"", "0.5-", -0.5}, {"", "１２", 12},
		{"", "1.2.3", math.NaN()}, {"", "0x10", math.NaN()}, {"", "1e999", math.NaN()}, {"", "inf", math.NaN()}, {"", "-", math.NaN()}, {"", "--5", math.NaN()},
	} {
		var n delimited.Notation
		n.Observe([]byte(c.other))
		if got, ok := n.Parse([]byte(c.cell)); ok == math.IsNaN(c.want) || ok && got != c.want {
			t.Errorf("%q beside %q is %v, %v", c.cell, c.other, got, ok)
		}
	}
}

func TestOneColumnOfDecimalsOrTwoOfIntegers(t *testing.T) {
	leads := rt.Microvolts(2, 250)
	for want, second := range map[int]func(i int) int{1: func(i int) int { return 100 + i*i*7919%900 }, 2: func(i int) int { return 5000 + leads[1][i] }} {
		rows := rt.Must(readAll(strings.NewReader(rt.Table("Unit,µV\n\n", 500, func(i int) string { return strconv.Itoa(5000+leads[0][i]) + "," + strconv.Itoa(second(i)) }))))
		if got := len(rows[9]); got != want {
			t.Errorf("%d columns, want %d", got, want)
		}
	}
}

func TestAFailingDiskIsNotADamagedFile(t *testing.T) {
	zipped := rt.Gzip(rt.Table("", 5000, strconv.Itoa))
	cut := func() io.Reader { return strings.NewReader(zipped[:len(zipped)/2]) }
	if _, err := readAll(cut()); !errors.Is(err, delimited.ErrDamaged) {
		t.Errorf("a cut file: %v", err)
	}
	if _, err := readAll(io.MultiReader(cut(), iotest.ErrReader(io.ErrUnexpectedEOF))); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a failing disk: %v", err)
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"a,b\n1,2\n", "\"a\"\"\n\";'b'\r\r\n1,5;2\r", "\xff\xfe1\x00\t\x002\x00", rt.Gzip("1 2\n")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		whole, _ := readAll(strings.NewReader(file))
		bytewise, _ := readAll(iotest.OneByteReader(strings.NewReader(file)))
		if diff := cmp.Diff(whole, bytewise); diff != "" {
			t.Fatalf("the rows depend on how the file is read: %s", diff)
		}
		for _, row := range whole {
			for _, cell := range row {
				if v, ok := (delimited.Notation{}).Parse([]byte(cell)); ok && (math.IsNaN(v) || math.IsInf(v, 0)) {
					t.Fatalf("%q is %v", cell, v)
				}
			}
		}
	})
}
