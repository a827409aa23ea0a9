package wfdb_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

var (
	leads = rt.Microvolts(4, 250)
	data  = string(rt.Interleaved(leads))
	bits  = map[int]int{16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10}
)

const signalLines = "a.dat 16 1000 16 0 0 0 0 I\na.dat 16 1000 16 0 0 0 0 II\n# " + rt.Patient + "\n"

// pack stores samples in a format, straight from the words of signal(5).
func pack(format int, samples []int) (out []byte) {
	put := func(v, size int) {
		for i := range size {
			out = append(out, byte(v>>(8*i)))
		}
	}
	group := map[int]int{212: 2, 310: 3, 311: 3}[format]
	for v := range slices.Chunk(samples, max(1, group)) {
		n := len(v)
		v = append(slices.Clone(v), 0, 0)
		switch format {
		case 61:
			put(v[0]>>8&0xff|v[0]<<8, 2)
		case 80, 160:
			put(v[0]+1<<(bits[format]-1), bits[format]/8)
		case 212:
			put(v[0]&0xfff|v[1]&0xf00<<4|v[1]<<16, n+1)
		case 310:
			put(v[0]&0x3ff<<1|v[2]&31<<11|v[1]&0x3ff<<17|v[2]>>5<<27, min(4, 2*n))
		case 311:
			put(v[0]&0x3ff|v[1]&0x3ff<<10|v[2]&0x3ff<<20, n+1)
		default:
			put(v[0], bits[format]/8)
		}
	}
	return out
}

func TestEveryStorageFormatWithSkewAndOffset(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		format := rapid.SampledFrom([]int{16, 24, 32, 61, 80, 160, 212, 310, 311}).Draw(t, "format")
		frames, offset, low := rapid.IntRange(4, 40).Draw(t, "frames"), rapid.IntRange(0, 9).Draw(t, "offset"), -1<<(bits[format]-1)
		stored := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(low, -low-1).Filter(func(v int) bool { return v == low || v != rt.Missing }), frames, frames), 1, 4).Draw(t, "signals")
		header := fmt.Sprintf("a %d 250 %d\n", len(stored), frames)
		var flat []int
		var want [][]int
		for i := range frames * len(stored) {
			flat = append(flat, stored[i%len(stored)][i/len(stored)])
		}
		for _, signal := range stored {
			skew, sum, lead := rapid.IntRange(0, 3).Draw(t, "skew"), 0, slices.Repeat([]int{rt.Missing}, frames)
			for i, v := range signal {
				if sum += v; i >= skew && v != low {
					lead[i-skew] = v
				}
			}
			header, want = header+fmt.Sprintf("a.dat %d:%d+%d 1/uV 0 0 0 %d 0 ECG\n", format, skew, offset, int16(sum)), append(want, lead)
		}
		r := rt.Must(wfdb.Open(rt.FS("a.hea", header, "a.dat", strings.Repeat("x", offset)+string(pack(format, flat))), "a.hea"))
		if rt.Equal(t, rt.Must(ecg.ReadAll(r)), want); len(r.Warnings()) > 0 {
			t.Fatal(r.Warnings())
		}
	})
}

func TestFlawsAreReadPast(t *testing.T) {
	for _, c := range []struct{ header, data, warning string }{
		{"a 2 250 1000 9:05:00 31/5/2024\r\n" + signalLines, data, ""},
		{"a 2 250 0\n" + signalLines, data, "states no length"},
		{"a 2 250 -1\n" + signalLines, data, "states no length"},
		{"a 2 250 5000\n" + signalLines, data, "ends after 1000"},
		{"a 2 250 1000\n" + signalLines, data + "xyz", "3 trailing bytes"},
		{"a 2 250 1000\n" + signalLines, data + data, "the trailing ones are ignored"},
		{"a 2 250 1000 25:00:00 " + rt.Born + "\n" + signalLines, data, "start time or date"},
		{"a 2 250 1000 2024-05-31 9:05:00\n" + signalLines, data, "was understood"},
		{"a 2 250 1000\n" + strings.Replace(signalLines, "0 0 II", "7 0 II", 1), data, "checksum of II is wrong"},
		{"a 2 250 1000\n" + strings.ReplaceAll(signalLines, "a.dat", "A.DAT"), data, ""},
		{"a 2 250 1000\n" + strings.ReplaceAll(signalLines, "a.dat", `C:\holter\a.dat`), data, ""},
		{"a 2 250 1000\n" + strings.ReplaceAll(signalLines, "a.dat", "/old/disk/a.dat"), data, ""},
	} {
		r := rt.Must(wfdb.Open(rt.FS("a.hea", c.header, "a.dat", c.data), "a.hea"))
		rt.Equal(t, rt.Must(ecg.ReadAll(r)), leads)
		rt.Says(t, c.warning, r.Warnings()...)
	}
}

func TestStarts(t *testing.T) {
	for text, want := range map[string]string{
		"21:05:00 31/5/2024":    "2024-05-31 21:05",
		"9:05:00 PM 31/05/2024": "2024-05-31 21:05",
		"12:05 am 31.5.2024":    "2024-05-31 00:05",
		"2024-05-31T21:05:00":   "2024-05-31 21:05",
		"31-May-2024 21:05:00":  "2024-05-31 21:05",
		"21:05:00 05/31/2024":   "0001-01-01 21:05",
	} {
		r := rt.Must(wfdb.Open(rt.FS("a.hea", "a 2 250 1000 "+text+"\n"+signalLines, "a.dat", data), "a.hea"))
		if got := r.Recording().Start.Format("2006-01-02 15:04"); got != want || len(r.Warnings()) > 1 {
			t.Errorf("%s is read as %s, with warnings %q", text, got, r.Warnings())
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, header := range map[string]string{
		"the header is empty":        "# " + rt.Patient + "\n",
		"line 1: the number of sign": rt.Patient + " " + rt.Born + "-03-02\n",
		"limit of 512":               "a 100000 250\n",
		"limit of 4000 Hz":           "a 2 1e9\n" + signalLines,
		"limit of 30 days":           "a 2 250 99999999999\n" + signalLines,
		"announces 3 signals":        "a 3 250\n" + signalLines,
		"format 17 does not exist":   "a 1 250\na.dat 17\n",
		"signal file is missing":     "a 1 250\nb.dat 16\n",
		"if it is now a.dat, write":  "old 1 250\nold.dat 16\n",
		"unpack c.dat.gz":            "a 1 250\nc.dat 16\n",
		"0 Hz is not above 0;":       "a 2 0\n" + signalLines,
		"not in the record's folder": "a 1 250\n../secret.dat 16\n",
		"disagree on its format":     "a 2 250\na.dat 16\na.dat 212\n",
		"not a FLAC stream":          "a 1 250\na.dat 516\n",
		"cannot have segments":       "a/1 1 250\na 10\n",
	} {
		_, err := wfdb.Open(rt.FS("d/a.hea", header, "d/a.dat", data, "d/c.dat.gz", rt.Gzip(data), "secret.dat", data), "d/a.hea")
		rt.Fails(t, want, err)
	}
}

func TestNameWithASpace(t *testing.T) {
	_, err := wfdb.Open(rt.FS("night two.hea", "night two 1 250\nnight two.dat 16\n"), "night two.hea")
	rt.Fails(t, "cannot hold a space", err)
}

func TestSegmentsOfVariableLayout(t *testing.T) {
	r := rt.Must(wfdb.Open(rt.FS(
		"m.hea", "m/5 2 250 9\nlayout 0\none 2\n~ 3\ntwo 2\nlost 2\n",
		"layout.hea", "layout 2 250 0\n~ 0 1000 16 0 0 0 0 I\n~ 0 1000 16 0 0 0 0 II\n",
		"one.hea", "one 2 250 2\none.dat 16 1000 16 0 0 0 0 II\none.dat 16 1000 16 0 0 0 0 I\n", "one.dat", string(pack(16, []int{1, 2, 3, 4})),
		"two.hea", "two 1 250 2\ntwo.dat 80 100(1) 8 0 0 0 0 II\n", "two.dat", string(pack(80, []int{6, 7})),
	), "m.hea"))
	const x = rt.Missing
	rt.Equal(t, rt.Must(ecg.ReadAll(r)), [][]int{{2, 4, x, x, x, x, x, x, x}, {1, 3, x, x, x, 50, 60, x, x}})
	rt.Says(t, "a segment is read as a gap: lost.hea", r.Warnings()...)
}

func TestAnnotationsSurviveWriting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var want []wfdb.Annotation
		at := int64(0)
		for _, step := range rapid.SliceOf(rapid.Int64Range(1, 1<<33)).Draw(t, "steps") {
			at += step
			want = append(want, wfdb.Annotation{Sample: at, Code: wfdb.Code(rapid.IntRange(1, 49).Draw(t, "code")), Subtype: rapid.Int8().Draw(t, "subtype"),
				Chan: rapid.Uint8().Draw(t, "chan"), Num: rapid.Int8().Draw(t, "num"), Aux: rapid.StringMatching(`[(A-Z]{0,9}`).Draw(t, "aux")})
		}
		var file bytes.Buffer
		rt.Must(0, wfdb.WriteAnnotations(&file, want))
		if got, err := wfdb.ReadAnnotations(bytes.NewReader(file.Bytes()), 0); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v, %v", got, err)
		}
		cut := file.Bytes()[:rapid.IntRange(0, file.Len()-1).Draw(t, "cut")]
		if _, err := wfdb.ReadAnnotations(bytes.NewReader(cut), 0); !errors.Is(err, wfdb.ErrTruncated) {
			t.Fatalf("a cut file gives %v", err)
		}
	})
}

func TestAnnotationTimeResolution(t *testing.T) {
	const file = "\x00\x58\x18\xfc## time resolution: 1000\x00\xec\xff\xff\xff\xff\x01\x00" + "\xe8\x07\xf4\x15\x00\x00"
	got := rt.Must(wfdb.ReadBeats(strings.NewReader(file), 250))
	if want := []ecg.Beat{{Sample: 250, Label: 'N'}, {Sample: 375, Label: 'V'}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func drainRecord(t *testing.T, fsys fs.FS) {
	if r, err := wfdb.Open(fsys, "a.hea"); err == nil {
		_, _ = rt.Drain(t, r, 1<<18)
	}
}

func FuzzHeader(f *testing.F) {
	f.Add("a 2 250/1(0) 10 9:05:00 31/5/2024\n" + signalLines)
	f.Add("a 2 62.5\na.dat 212x2:3+5 200(7)/uV\nb.hea 8 0 10 0 3\n")
	f.Add("a/3 2 250\nb 10\n~ 5\nb 10\n")
	f.Fuzz(func(t *testing.T, header string) {
		drainRecord(t, rt.FS("a.hea", header, "a.dat", data[:99], "b.hea", "b 2 250 10\n"+signalLines))
	})
}

func FuzzSignal(f *testing.F) {
	formats := []int{516, 8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 524}
	for i := range formats {
		f.Add(uint8(i), uint8(i), uint8(i), data[:50])
	}
	if flac, err := os.ReadFile(refdata.Root() + "/formats/wfdb/flacformats.d1"); err == nil {
		f.Add(uint8(0), uint8(0), uint8(0), string(flac))
	}
	f.Fuzz(func(t *testing.T, format, shape, frames uint8, data string) {
		line := fmt.Sprintf("a.dat %dx%d:%d\n", formats[int(format)%len(formats)], 1+shape>>2&3, shape>>4)
		drainRecord(t, rt.FS("a.hea", fmt.Sprintf("a %d 250 %d\n%s", 1+shape&3, frames, strings.Repeat(line, 4)), "a.dat", data))
	})
}

func FuzzAnnotations(f *testing.F) {
	f.Add([]byte("\x12\x70\x03\xfc(N\x00\x00\x3b\x04\x25\x05\x00\xec\x01\x00\x00\x00\x00\x14\x00\x00"))
	f.Add([]byte("\x00\x58\x18\xfc## time resolution: 1000\xe8\x07\x00\x00"))
	f.Fuzz(func(t *testing.T, file []byte) {
		if beats, _ := wfdb.ReadBeats(bytes.NewReader(file), 360); !slices.IsSorted(ecg.Samples(beats)) {
			t.Fatalf("out of order: %v", beats)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, format := range []int{212, 16} {
		line := fmt.Sprintf("a.dat %d 200 12 0 0 0 0 ECG\n", format)
		fsys := rt.FS("a.hea", "a 2 360 1800000\n"+line+line, "a.dat", strings.Repeat(string(pack(format, leads[0])), 3600))
		b.Run(fmt.Sprint(format), func(b *testing.B) {
			rt.Benchmark(b, func() (ecg.Reader, error) { return wfdb.Open(fsys, "a.hea") })
		})
	}
}
