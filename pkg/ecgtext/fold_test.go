package ecgtext_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecgtext"
)

// strip is 12.8 s at 125 Hz.
var strip = rt.Microvolts(12.8, 125)

func joined(samples []int, separator string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(samples), "[]"), " ", separator)
}

func numberedNames(format string, n int) string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(names, ",")
}

// inPackets writes a row for each packet. {ms} is its time, {n} its number,
// {i} that of its first sample, and {a} and {b} are its samples of each lead.
func inPackets(head, pattern, separator string, size int) string {
	return rt.Table(head, len(strip[0])/size, func(p int) string {
		return strings.NewReplacer("{ms}", fmt.Sprint(1717165800000+8*size*p), "{n}", fmt.Sprint(p), "{i}", fmt.Sprint(p*size),
			"{a}", joined(strip[0][p*size:][:size], separator), "{b}", joined(strip[1][p*size:][:size], separator)).Replace(pattern)
	})
}

// reordered puts the columns of a table in another order.
func reordered(text string, order ...int) (other string) {
	for line := range strings.FieldsSeq(text) {
		cells := strings.Split(line, ",")
		for _, at := range order {
			other += cells[at] + ","
		}
		other += "\n"
	}
	return other
}

func TestSamplesAlongRows(t *testing.T) {
	all := len(strip[0])
	var ragged strings.Builder
	for at, p := 0, 0; at < all; p++ {
		size := min(14+p%5, all-at)
		fmt.Fprintf(&ragged, "%.3f,%s\n", float64(at)/125, joined(strip[0][at:at+size], ","))
		at += size
	}
	for name, c := range map[string]struct {
		text, want string
		given      float64
	}{
		"named cells":       {text: inPackets("timestamp,"+numberedNames("sample%d", 16)+"\n", "{ms},{a}", ",", 16), want: "sample"},
		"with a unit":       {text: inPackets("time,"+numberedNames("ecg_%d (uV)", 4)+",hr\n", "{ms},{a},74", ",", 4), want: "ecg/mV"},
		"a row of units":    {text: inPackets("time,"+numberedNames("s%d", 8)+"\nms"+strings.Repeat(",uV", 8)+"\n", "{ms},{a}", ",", 8), want: "s/mV"},
		"two leads":         {text: inPackets("time,"+numberedNames("I_%d", 8)+","+numberedNames("II_%d", 8)+"\n", "{ms},{a},{b}", ",", 8), want: "I|II"},
		"few long packets":  {text: inPackets("time,"+numberedNames("sample[%d]", 200)+"\n", "{ms},{a}", ",", 200), want: "sample"},
		"pandas":            {text: inPackets(","+numberedNames("%d", 25)+"\n", "{n},{a}", ",", 25), want: "signal", given: 125},
		"no names":          {text: inPackets("", "{ms};{n};{a};98", ";", 10), want: "column 3"},
		"no time":           {text: inPackets("# fs=125\n", "{a}", " ", 20), want: "column 1"},
		"one name":          {text: inPackets("time,ecg\n", "{ms},{a}", ",", 16), want: "ecg"},
		"uneven packets":    {text: ragged.String(), want: "column 2"},
		"a quoted list":     {text: inPackets("time,samples\n", `{ms},"[{a}]"`, ", ", 16), want: "samples"},
		"a bare list":       {text: inPackets("", `{ms},[{a}],74`, ", ", 16), want: "column 2"},
		"spaces in a cell":  {text: inPackets("time,ecg (uV)\n", `{ms},{a}`, " ", 16), want: "ecg/mV"},
		"commas in a cell":  {text: inPackets("n;ecg;battery\n", `{i};{a};98`, ",", 50), want: "ecg", given: 125},
		"a list alone":      {text: inPackets("ecg\n", `[{a}]`, ", ", 16), want: "ecg", given: 125},
		"two lists":         {text: inPackets("time,I,rr,II\n", `{ms},"{{a}}","[800,810]","{{b}}"`, ",", 100), want: "I|II"},
		"one cell":          {text: inPackets("date,frequency,duration,signal\n", `2024-05-31T10:00:00+02:00,125,13,"[{a}]"`, ",", all), want: "signal"},
		"a key and a list":  {text: inPackets("Name,"+rt.Patient+"\nSample rate,125\nUnit,uV\n", `Samples,"{a}"`, " ", all), want: "Samples/mV"},
		"spaces, no header": {text: inPackets("", "{ms},{a}", " ", 16), want: "column 2"},
		"one named row":     {text: inPackets("id,sampling_rate,"+numberedNames("x%d", all)+"\n", "7,125,{a}", ",", all), want: "x"},
		"sorted as text":    {text: reordered(inPackets("time,"+numberedNames("sample%d", 16)+"\n", "{ms},{a}", ",", 16), 0, 1, 2, 11, 12, 13, 14, 15, 16, 3, 4, 5, 6, 7, 8, 9, 10), want: "sample"},
		"dashes for units":  {text: inPackets("time,"+numberedNames("ecg%d", 8)+"\n-"+strings.Repeat(",-", 8)+"\n", "{ms},{a}", ",", 8), want: "ecg"},
		"the signal first":  {text: inPackets("signal,frequency,date\n", `"[{a}]",125,2024-05-31`, ",", all), want: "signal"},
		"one row":           {text: inPackets("", "{a}", ",", all), want: "column 1", given: 125},
		"after a time":      {text: inPackets("Sample rate,125\n", "ecg,{ms},{a}", ",", all), want: "ecg"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := open(c.text, c.given)
			if err != nil {
				t.Fatal(err)
			}
			if channels(r) != c.want || r.Recording().Hz != 125 {
				t.Fatalf("%v Hz, channels %q", r.Recording().Hz, channels(r))
			}
			rt.Equal(t, millivolts(t, r), strip[:len(r.Recording().Leads)])
			rt.Says(t, "", r.Warnings()...)
		})
	}
}

func TestALostPacketIsAGap(t *testing.T) {
	want := slices.Concat(strip[0][:800], slices.Repeat([]int{rt.Missing}, 80), strip[0][880:])
	for _, pattern := range []string{`{ms},"[{a}]"`, "{n},{a}"} {
		lines := strings.SplitAfter(inPackets("", pattern, ",", 16), "\n")
		r := rt.Must(open(strings.Join(slices.Delete(lines, 50, 55), ""), 125))
		rt.Equal(t, millivolts(t, r), [][]int{want})
	}
}

func TestASignalInOneCellMayFillALine(t *testing.T) {
	long := slices.Repeat(strip[0], 50)
	r := rt.Must(open("fs,ecg\n125,\"["+joined(long, ",")+"]\"\n", 0))
	rt.Equal(t, millivolts(t, r), [][]int{long})
}

func TestLeadsSideBySideAreNeverUnfolded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		leads := rapid.SampledFrom([]int{2, 3, 8, 12, 12}).Draw(t, "leads")
		head := rapid.SampledFrom([]string{"", numberedNames("ch%d", leads) + "\n", numberedNames("V%d", leads) + "\n"}).Draw(t, "head")
		// Leads may be nearly the same, and the beat may reach each a little later.
		spread, noise := rapid.SampledFrom([]float64{0, 0.01, 0.3}).Draw(t, "spread"), rapid.SampledFrom([]float64{0, 5, 100}).Draw(t, "noise")
		delay, random := rapid.IntRange(0, 1).Draw(t, "delay"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		r, err := open(rt.Table("fs=125\n"+head, 210, func(i int) string {
			cells := make([]int, leads)
			for l := range cells {
				cells[l] = int(float64(strip[0][i+delay*l]) + spread*float64(l*strip[1][i]) + noise*random.NormFloat64())
			}
			return joined(cells, "\t")
		}), 0)
		if err != nil || len(r.Recording().Leads) != leads {
			t.Fatal(err)
		}
	})
}

func TestShapesThatFailAndAreNotPassedOver(t *testing.T) {
	var inTurns []int
	for i := range strip[0] {
		inTurns = append(inTurns, strip[0][i], strip[1][i])
	}
	turns := func(format string, size int) string {
		return rt.Table("", len(inTurns)/size, func(p int) string { return fmt.Sprintf(format, 4*size*p, joined(inTurns[p*size:][:size], ",")) })
	}
	long := joined(slices.Repeat(strip[0], 2), ",")
	for name, c := range map[string][2]string{
		"leads in turns":      {turns("%d,%s", 16), "several channels"},
		"the same in a list":  {turns(`%d,"[%s]"`, 16), "several channels"},
		"a list of channels":  {turns(`%d,"[%s]"`, 2), "several channels"},
		"lead after lead":     {inPackets("", "{ms},{a},{b}", ",", 8), "several channels"},
		"a lead a row":        {joined(strip[0], ",") + "\n" + joined(strip[1], ",") + "\n", "one column per lead"},
		"a recording a row":   {"fs,signal\n" + strings.Repeat(`125,"[`+long+"]\"\n", 2), "one file a recording"},
		"lines of JSON":       {inPackets("", `{"t": {ms}, "ecg": [{a}]}`, ",", 16), "amid other text"},
		"names in turns":      {"t,a0,b0,a1,b1,a2,b2,a3,b3\n" + turns("%d,%s", 8), "several channels"},
		"a run cut in two":    {reordered(inPackets("time,"+numberedNames("sample%d", 16)+"\n", "{ms},{a}", ",", 16), 1, 2, 3, 4, 0, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16), "several channels"},
		"an abridged list":    {inPackets("time,ecg\n", "{ms},[{a} ... 1 2 3]", " ", 16), "cut short"},
		"20,000 columns":      {numberedNames("c%d", 20000) + "\n" + strings.Repeat(strings.Repeat("1,", 19999)+"1\n", 3), "limit of 512"},
		"a line of 3 MiB":     {"ecg\n" + strings.Repeat("1", 3<<20), "line 2 is longer than 1 MiB"},
		"empty rows, far too": {"time,ecg\n" + strings.Repeat(",\n", 300000) + short("", "{s},{a}"), "delete the empty rows"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := open(c[0], 125)
			if rt.Fails(t, c[1], err); errors.Is(err, ecgtext.ErrNotRecording) {
				t.Errorf("passed over: %v", err)
			}
		})
	}
}

func TestThousandsOfEmptyRows(t *testing.T) {
	for _, c := range []struct{ head, pattern, empty string }{{"time,ecg\n", "{s},{a}", ",\n"}, {"Zeit;EKG;\n", "{s,};{a,};", `"";"";""` + "\r\n"}} {
		lines, empty := strings.SplitAfter(short("", c.pattern), "\n"), strings.Repeat(c.empty, 15000)
		for _, at := range []int{0, 100, 300} {
			r := rt.Must(open(c.head+strings.Join(lines[:at], "")+empty+strings.Join(lines[at:], ""), 0))
			rt.Equal(t, millivolts(t, r), [][]int{signal[0][:300]})
			rt.Says(t, "", r.Warnings()...)
		}
	}
	r := rt.Must(open(strings.Repeat(",\n", 5000)+short("I,II\n", "{a},{b}")+strings.Repeat(",\n", 5000), 360))
	rt.Equal(t, millivolts(t, r), [][]int{signal[0][:300], signal[1][:300]})
}

func FuzzFolded(f *testing.F) {
	f.Add("time,"+numberedNames("sample%d", 8)+"\n", "{ms},{a}", ",", "1,2\n")
	f.Add("n;ecg\n", "{n};[{a}];x", ", ", "7;[]\n;\n")
	f.Add("", `"{a}",{i}`, " ", "end")
	f.Fuzz(func(t *testing.T, head, pattern, separator, tail string) {
		if len(pattern)+len(separator) > 24 {
			t.Skip()
		}
		if r, err := open(inPackets(head, pattern, separator, 50)+tail, 125); err == nil {
			_, _ = rt.Drain(t, r, 1<<16)
		}
	})
}
