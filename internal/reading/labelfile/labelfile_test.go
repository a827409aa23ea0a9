package labelfile_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/keybeat/keybeat/internal/reading/labelfile"
	"github.com/keybeat/keybeat/pkg/ecg"
)

const masters = "sample,time_s,beats,suggested,label\n370,1.028,55,N,N\n662,1.839,3,V,\n123456,342.933,9,N,V\n"

func saved() map[string]string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(masters, ",", "\t"))
	return map[string]string{
		"as written":        masters,
		"Excel UTF-8":       "\ufeff" + strings.ReplaceAll(masters, "\n", "\r\n"),
		"Excel Unicode":     wide,
		"classic Mac":       strings.ReplaceAll(masters, "\n", "\r"),
		"German":            "sep=;\nsample;time_s;beats;suggested;label\n370;1,028;55;N;N\n662;1,839;3;V;\n123.456;342,933;9;N;V\n",
		"thousands":         "sample,label\n370,N\n\"123,456\",V\n",
		"French thousands":  "sample;label;note\n370;N;d\xe9j\xe0 vu\n123\xa0456;V;\n",
		"decimals":          "sample,label\n370.000,N\n123456.000,V\n",
		"pandas":            ",sample,label\n0,370.0,N\n1,662.0,\n2,123456.0,V\n",
		"R":                 "\"\",\"sample\",\"label\"\n\"1\",370,\"N\"\n\"2\",662,NA\n\"3\",1.23456e+05,\"V\"\n",
		"title and total":   "Label each sample,,\n,,\n Label ,SAMPLE,\nN,370,\n,,\n v ,123456,sure\n,Total,2\n",
		"notes":             "sample,note,label\n370,\"two\nlines, \"\"quoted\"\"\",N\n123456,\"stray,V\n",
		"typed":             "sample label\n370   N\n# unsure about 662\n123456 V",
		"rows in quotes":    "\"sample,label\"\n\"370,N\"\n\"123456,V\"\n",
		"typed beside":      "sample,suggested,label;\n370,N,;N\n662,V,;\n123456,N,;V\n",
		"one typed beside":  "sample,suggested,label;\n370,N,;N\n123456,N,V;\n" + strings.Repeat("662,V,;\n", 20),
		"pasted twice":      masters + masters,
		"kept as text":      "sample,label\n'370,N\n=\"123456\",V\n",
		"trailing commas":   "sample,label\n370,N,\n123456,V,\n",
		"empty cell absent": strings.Replace(masters, "V,\n", "V\n", 1),
	}
}

func TestReadGivesTheSameLabelsHoweverSaved(t *testing.T) {
	for name, text := range saved() {
		rows, err := labelfile.Read(strings.NewReader(text), "m.csv")
		got := ""
		for _, row := range rows {
			got += fmt.Sprintf("%d%s ", row.Sample, row.Label)
		}
		if err != nil || got != "370N 123456V " {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                                          `no header row`,
		"370,N\n":                                   `add one with "sample" and "label"`,
		"PK\x03\x04":                                "save the table as CSV",
		"sample,label,label\n":                      `line 1: two columns are named "label"`,
		"sample,label\n\n370,N\n400,W\n":            `line 4: unknown label "W"`,
		"sample,n,label\n1,\"a\nb\",N\n2,,PVC\n":    `line 4: unknown label "PVC"`,
		"sample,label\n370.5,N\n":                   `line 2: sample "370.5" is not a whole number`,
		"sample,label\n-3,N\n":                      `line 2: sample "-3"`,
		"sample,label\n,N\n":                        `line 2: sample ""`,
		"sample,label\n#REF!,N\n":                   `line 2: sample "#REF!"`,
		"sample,label\n1.23E+05,N\n":                "may have lost digits",
		"sample,label\n370.000,N\n":                 "could have decimals or a thousands separator",
		"sample,label\n370,N\n370,V\n":              "line 3: sample 370 is labelled V, but N on line 2",
		"sample,label,\n370,,V\n":                   "line 2: a label stands to the right",
		masters + "900,V\n":                         "line 5: the row has 2 cells",
		masters + "900,2,5,7,N,\n":                  "line 5: the row has 6 cells",
		"sample,label\n" + strings.Repeat("7", 3e6): "line 2 is longer",
	} {
		rows, err := labelfile.Read(strings.NewReader(text), "m.csv")
		if rows != nil || err == nil || !strings.HasPrefix(err.Error(), "m.csv: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, %v; want an error with %q", text, rows, err, want)
		}
	}
}

func TestReadFeatures(t *testing.T) {
	for _, text := range []string{
		"sample,f1,f2\n10,1.234,-2e-3\n2000,0.5,4\n",
		"Features\r\n;f1;Sample;f2;\r\n0;1,234;10;-2,0E-03;\r\n\r\n1;0,5;2.000;4;\r\n",
	} {
		samples, vectors, err := labelfile.ReadFeatures(strings.NewReader(text), "f.csv")
		if err != nil {
			t.Fatal(err)
		}
		want := []any{[]int64{10, 2000}, ecg.Vectors{Dim: 2, Data: []float32{1.234, -0.002, 0.5, 4}}}
		if diff := cmp.Diff(want, []any{samples, vectors}); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
	for text, want := range map[string]string{
		"sample,f1\n":           "no rows",
		"sample,\n1,\n":         "no feature column",
		"sample,f1\n1,NaN\n":    `line 2: feature "f1" is "NaN"`,
		"sample,f1\n1,1e99\n":   "not a finite number",
		"sample,f1\n1,0,5\n":    "line 2: the row has 3 cells",
		"sample,f1,f2\n1,0.5\n": "line 2: the row has 2 cells",
	} {
		if _, _, err := labelfile.ReadFeatures(strings.NewReader(text), "f.csv"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range saved() {
		f.Add(text)
	}
	f.Add("action,start_s,end_s,value\nmark,1.5,2,af\nnote,3,,\"a, b\"\n")
	f.Fuzz(func(t *testing.T, text string) {
		rows, _ := labelfile.Read(strings.NewReader(text), "m.csv")
		seen := map[int64]bool{}
		for _, row := range rows {
			if row.Sample < 0 || row.Line < 2 || row.Label.Class() == ecg.Unknown || seen[row.Sample] {
				t.Fatalf("bad row %+v", row)
			}
			seen[row.Sample] = true
		}
		requests, _ := labelfile.ReadEdits(strings.NewReader(text), "e.csv")
		for _, r := range requests {
			if r.Line < 2 || r.Start != nil && math.IsNaN(*r.Start) {
				t.Fatalf("bad request %+v", r)
			}
		}
		if samples, vectors, _ := labelfile.ReadFeatures(strings.NewReader(text), "f.csv"); len(samples) != vectors.Len() {
			t.Fatalf("%d samples for %d vectors", len(samples), vectors.Len())
		}
	})
}
