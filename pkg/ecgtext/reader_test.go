package ecgtext_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/ecgtext"
)

const n = 1440 // four seconds at 360 Hz

var (
	signal   = rt.Microvolts(n/360, 360)
	midnight = time.Date(2024, 6, 1, 0, 0, 0, 0, time.UTC)
)

// table fills a pattern for each sample. {a} and {b} are the leads in mV, {A}
// and {B} in µV, {i} is the row's number, {s} and {ms} are elapsed times, and
// {@layout} is a clock that passes midnight.
func table(head, pattern string) string {
	return rt.Table(head, n, func(i int) string { return row(pattern, i) })
}

func row(pattern string, i int) string {
	seconds := float64(i) / 360
	at := midnight.Add(time.Duration((seconds - 1.5) * 1e9))
	return os.Expand(strings.ReplaceAll(pattern, "{", "${"), func(key string) string {
		key, comma := strings.CutSuffix(key, ",")
		text := ""
		switch key {
		case "a", "b":
			text = fmt.Sprintf("%.3f", float64(signal[key[0]-'a'][i])/1000)
		case "A", "B":
			text = fmt.Sprint(signal[key[0]-'A'][i])
		case "ae":
			text = fmt.Sprintf("%.18e", float64(signal[0][i])/1000)
		case "i":
			text = fmt.Sprint(i)
		case "i16":
			text = fmt.Sprint(i % 16)
		case "ticks":
			text = fmt.Sprint(at.UnixNano()/100 + 621355968000000000)
		case "labview":
			text = fmt.Sprintf("%.4f", 3800044740+seconds)
		case "milli":
			text = fmt.Sprintf("%03d", at.Nanosecond()/1e6)
		case "scaled":
			if text = fmt.Sprint(signal[0][i], " µV"); signal[0][i] > 500 {
				text = row("{a} mV", i)
			}
		case "i1":
			text = fmt.Sprint(i + 1)
		case "s":
			text = fmt.Sprintf("%.3f", seconds)
		case "se":
			text = fmt.Sprintf("%.18e", seconds)
		case "ms":
			text = fmt.Sprintf("%.0f", seconds*1000)
		case "ns":
			text = fmt.Sprint(599616e12 + int64(seconds*1e9))
		case "min":
			text = fmt.Sprintf("%.9f", seconds/60)
		case "unix":
			text = fmt.Sprintf("%.4f", float64(at.UnixMicro())/1e6)
		case "unixs":
			text = fmt.Sprint(at.Unix())
		case "unixms":
			text = fmt.Sprint(at.UnixMilli())
		case "unixns":
			text = fmt.Sprint(at.UnixNano())
		case "serial":
			text = fmt.Sprintf("%.10f", 45444+(seconds-1.5)/86400)
		default:
			text = at.Format(key[1:])
		}
		if comma {
			return strings.ReplaceAll(text, ".", ",")
		}
		return text
	})
}

func open(text string, hz float64) (*ecgtext.Reader, error) {
	return ecgtext.Open(rt.FS("a.csv", text), "a.csv", hz)
}

func describe(rec ecg.Recording) (names, start string) {
	var all []string
	for _, lead := range rec.Leads {
		all = append(all, lead.Name)
	}
	if rec.HasDate {
		start = rec.Start.Format("2006-01-02 ")
	}
	if rec.HasClock {
		start += rec.Start.Format("15:04:05.9")
	}
	return strings.Join(all, "|"), start
}

// millivolts reads all, taking a lead without a unit for mV or µV as it fits.
func millivolts(t *testing.T, r ecg.Reader) [][]float32 {
	leads, err := ecg.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	for l, lead := range leads {
		if !r.Recording().Leads[l].Calibrated && slices.ContainsFunc(lead, func(v float32) bool { return v > 50 }) {
			for i := range lead {
				lead[i] /= 1000
			}
		}
	}
	return leads
}

func TestTablesAsDevicesAndProgramsWriteThem(t *testing.T) {
	const (
		evening = "2024-05-31 23:59:58.5"
		person  = "Name," + rt.Patient + "\nDate of Birth," + rt.Born + "-03-02\n"
	)
	plain := table("time,I,II\n", "{s},{a},{b}")
	for name, c := range map[string]struct {
		text, names, start, warning string
		given                       float64
	}{
		"plain":                    {text: plain, names: "I|II"},
		"gzip":                     {text: rt.Gzip(plain), names: "I|II"},
		"UTF-16":                   {text: rt.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)), names: "I|II"},
		"old Mac lines":            {text: strings.ReplaceAll(plain, "\n", "\r"), names: "I|II"},
		"double spacing":           {text: strings.ReplaceAll(plain, "\n", "\n\n"), names: "I|II"},
		"German spreadsheet":       {text: table("\ufeffsep=;\nLangzeit-EKG;;\n;;\nZeit [s];Ableitung I [mV];EKG 2 [mV]\n", "{s,};{a,};{b,}") + ";;\n;;\n", names: "Ableitung I|EKG 2"},
		"quoted commas":            {text: table(`"t","I","II"`+"\n", `"{s,}","{a,}","{b,}"`), names: "I|II"},
		"code page":                {text: table("Temps (ms)\tECG (\xb5V)\n", "{ms}\t{A}"), names: "ECG"},
		"units row":                {text: table("Time,I,II\n(ms),(uV),(uV)\n", "{ms},{A},{B}"), names: "I|II"},
		"units of dashes":          {text: table("I,II\n-,-\n", "{a},{b}"), names: "I|II", given: 360},
		"unit suffix":              {text: table("time_ms,ecg_uv\n", "{ms},{A}"), names: "ecg"},
		"time last":                {text: table("I,II,seconds\n", "{a},{b},{s}"), names: "I|II"},
		"foreign names":            {text: table("Vrijeme,EKG\n", "{s},{a}"), names: "EKG"},
		"own names":                {text: table("time,chest,back\n", "{s},{a},{b}"), names: "chest|back"},
		"no header":                {text: table("", "{s},{a},{b}"), names: "column 2|column 3"},
		"numpy":                    {text: table("# time ecg\n", "{se} {ae}"), names: "ecg"},
		"pandas index":             {text: table(",time,I,II\n", "{i},{s},{a},{b}"), names: "I|II"},
		"pandas array":             {text: table(",0,1\n", "{i},{a},{b}"), names: "column 2|column 3", given: 360},
		"pandas array alone":       {text: table("0,1\n", "{a},{b}"), names: "column 1|column 2", given: 360},
		"pandas timedelta":         {text: table("t,ecg\n", "0 days 00:00:0{s},{a}"), names: "ecg"},
		"R":                        {text: table(`"time" "I" "II"`+"\n", `"{i1}" {s} {a} {b}`), names: "I|II"},
		"rdsamp":                   {text: table("   Elapsed time\t   MLII\t     V5\n      (seconds)\t   (mV)\t   (mV)\n", "   {s}\t {a}\t {b}"), names: "MLII|V5"},
		"rdsamp numbers":           {text: table("'sample interval','MLII','V5'\n'0.00277778 sec','mV','mV'\n", "{i},{a},{b}"), names: "MLII|V5"},
		"rdsamp clock":             {text: table("'Time and date','MLII'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'\n", "'[{@15:04:05.000 02/01/2006}]',{a}"), names: "MLII", start: evening},
		"aligned":                  {text: table("Time (s)   Lead I (mV)   Lead II (mV)\n--------   -----------   ----\n", "  {s}   {a}   {b}"), names: "Lead I|Lead II"},
		"raw counts":               {text: table("'sample #','MLII','V5'\n", "{i},{A},{B}"), names: "MLII|V5", given: 360},
		"two integers":             {text: table("", "{A},{B}"), names: "column 1|column 2", given: 360},
		"one column":               {text: table("", "{a}"), names: "column 1", given: 360},
		"one of commas":            {text: table("EKG\n", "{a,}"), names: "EKG", given: 360},
		"trailing separator":       {text: table("time,I,II,\n", "{s},{a},{b},"), names: "I|II"},
		"lengths below the header": {text: table("2.77778 msec/sample\nCH1\tCH2\n1440\t1440\n", "{a}\t{b}"), names: "CH1|CH2", warning: "line 3: a row between"},
		"minutes":                  {text: table("min\tCH1\n", "{min}\t{a}"), names: "CH1"},
		"ms without a unit":        {text: table("time,ecg\n", "{ms},{a}"), names: "ecg", warning: "has no unit"},
		"ms and --fs":              {text: table("time,ecg\n", "{ms},{a}"), names: "ecg", given: 360},
		"time that counts":         {text: table("time,ecg\n", "{i},{a}"), names: "ecg", given: 360},
		"time in wrong unit":       {text: table("time (s),ecg\n", "{ms},{a}"), names: "ecg", given: 360, warning: "is ignored"},
		"needless --fs":            {text: plain, names: "I|II", given: 250, warning: "--fs 250 is not used"},
		"epoch seconds":            {text: table("ts,ecg\n", "{unix},{a}"), names: "ecg", start: evening},
		"epoch ms":                 {text: table("timestamp,ecg\n", "{unixms},{a}"), names: "ecg", start: evening},
		"epoch ns":                 {text: table("", "{unixns},{a}"), names: "column 2", start: evening},
		"whole epoch":              {text: table("time,ecg\n", "{unixs},{a}"), names: "ecg", start: "2024-05-31 23:59:58"},
		"day numbers":              {text: table("time,ecg\n", "{serial},{a}"), names: "ecg", start: evening},
		"clock":                    {text: table("time,ecg\n", "{@15:04:05.000},{a}"), names: "ecg", start: "23:59:58.5"},
		"clock with commas":        {text: table("Uhrzeit;EKG\n", "{@15:04:05.000,};{a,}"), names: "EKG", start: "23:59:58.5"},
		"whole seconds":            {text: table("time,ecg\n", "{@15:04:05},{a}"), names: "ecg", start: "23:59:58"},
		"hundredths":               {text: table("time,ecg\n", "{@15:04:05.00},{a}"), names: "ecg", start: "23:59:58.5"},
		"spreadsheet clock":        {text: table("time,ecg\n", "{@04:05.0},{a}"), names: "ecg"},
		"ISO":                      {text: table("time,ecg\n", "{@2006-01-02T15:04:05.999999Z07:00},{a}"), names: "ecg", start: evening},
		"ISO with a zone":          {text: table("time,ecg\n", "{@2006-01-02 15:04:05.000}+02:00,{a}"), names: "ecg", start: evening},
		"American":                 {text: table("time,ecg\n", "{@1/2/2006 3:04:05.000 PM},{a}"), names: "ecg", start: evening},
		"named month":              {text: table("time,ecg\n", "{@02-Jan-2006 15:04:05.000},{a}"), names: "ecg", start: evening},
		"month first":              {text: table("time,ecg\n", `"{@Jan 2, 2006 3:04:05.000 PM}",{a}`), names: "ecg", start: evening},
		"whole month":              {text: table("time;ecg\n", "{@2 January 2006 15:04:05.000};{a}"), names: "ecg", start: evening},
		"date apart":               {text: table("Datum;Zeit;EKG\n", "{@02.01.2006};{@15:04:05.000};{a}"), names: "EKG", start: evening},
		"date cut by space":        {text: table("time ecg\n", "{@2006-01-02 15:04:05.000} {a}"), names: "ecg", start: evening},
		"doubtful date":            {text: table("time,ecg\n", "03/04/2024 10:00:0{s},{a}"), names: "ecg", start: "10:00:00", warning: "its day or its month"},
		"three times":              {text: table("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n", "{@2006-01-02T15:04:05.0};{ns};{ms};{A}"), names: "ecg", start: evening},
		"unit in the times":        {text: table("time,ecg\n", "{ms} ms,{a}"), names: "ecg"},
		"unit in each cell":        {text: table("Zeit;I;II\n", "{s,}s;{A} \xb5V;{b,}mV"), names: "I|II"},
		"units that change":        {text: table("time,ecg\n", "{s} s,{scaled}"), names: "ecg"},
		"units between spaces":     {text: table("", "{ms} ms {A} uV"), names: "column 3"},
		"unit after a comma":       {text: table("EKG\n", "{a,} mV"), names: "EKG", given: 360},
		"rows in quotes":           {text: table(`"time,""I"",II"`+"\n", `"{s},{a},{b}"`), names: "I|II"},
		"rows in one cell":         {text: table("time,I,II;;\n", "{s},{a},{b};;"), names: "I|II"},
		"packed stamp":             {text: table("time,ecg\n", "{@20060102150405}{milli},{a}"), names: "ecg", start: evening},
		"packed ISO":               {text: table("time,ecg\n", "{@20060102T150405.000},{a}"), names: "ecg", start: evening},
		"packed date":              {text: table("date,time,ecg\n", "{@20060102},{@15:04:05.000},{a}"), names: "ecg", start: evening},
		"packed clock":             {text: table("time,ecg\n", "{@150405.000},{a}"), names: "ecg"},
		"clock with dashes":        {text: table("time,ecg\n", "{@2006-01-02}_{@15-04-05.000},{a}"), names: "ecg", start: evening},
		"clock with points":        {text: table("aika;EKG\n", "{@02.01.2006 15.04.05,000};{a}"), names: "EKG", start: evening},
		"ticks":                    {text: table("Timestamp,ecg\n", "{ticks},{a}"), names: "ecg", start: evening},
		"seconds since 1904":       {text: table("time,ecg\n", "{labview},{a}"), names: "ecg"},
		"ms apart":                 {text: table("time,ms,ecg\n", "{@15:04:05},{milli},{a}"), names: "ecg", start: "23:59:58"},
		"seconds apart":            {text: table("ms,second,ecg\n", "{milli},{@05},{a}"), names: "ecg"},
		"counter of 4 bits":        {text: table(`# {"sampling rate": 360}`+"\n", "{i16}\t{a}\t"), names: "column 2"},
		"samples a second":         {text: table("Sample Rate: 360 S/s\necg\n", "{a}"), names: "ecg"},
		"thousands a second":       {text: table("Sample Rate: 0.36 kS/s\necg\n", "{a}"), names: "ecg"},
		"unit before the rate":     {text: table("Sampling rate [1/s] - 360\necg\n", "{a}"), names: "ecg"},
		"interval in cells":        {text: table("Sampling interval,2.778,ms\necg\n", "{a}"), names: "ecg"},
		"start in minutes":         {text: table("Start Time: 14:30\nfs=360\necg\n", "{a}"), names: "ecg", start: "14:30:00"},
		"name over the time":       {text: table("Patient,"+rt.Patient+",ECG\n", "{s},{a},{b}"), names: "column 2|column 3"},
		"name and sex":             {text: table("Anna,"+rt.Patient+",F\n", "{s},{a},{b}"), names: "column 2|column 3"},
		"serial monitor":           {text: table("", "{@15:04:05.000} -> {A} {B}"), names: "column 3|column 4", start: "23:59:58.5"},
		"a lead of text":           {text: table("time,I,II\n", "{s},{a},off"), names: "I", warning: "column 3 (II) starts with text"},
		"watch": {text: table(person+"Recorded Date,2024-05-31 23:59:58 +0200\nClassification,Sinus Rhythm\nSymptoms,\nSoftware Version,1.90\nSample Rate,360 hertz\n\n\nLead,Lead I\nUnit,µV\n\n", "{A}.000"),
			names: "Lead I", start: "2024-05-31 23:59:58"},
		"German watch":      {text: table(person+"Messrate,\"360,0 Hertz\"\n\nAbleitung,Ableitung I\nEinheit,µV\n\n", "{A},000"), names: "Ableitung I"},
		"comments":          {text: table("# fs = 360 Hz\n# low-pass 150 Hz\n# heart rate: 70\n", "{a} {b}"), names: "column 1|column 2"},
		"JSON":              {text: table(`# {"device": "x", "sampling rate": 360, "resolution": [4, 10], "column": ["nSeq", "A1"]}`+"\n", "{i}\t{a}\t"), names: "A1"},
		"rate in kHz":       {text: table("Sampling frequency (kHz);0,36\nI;II\n", "{a,};{b,}"), names: "I|II"},
		"interval":          {text: table("Interval=\t2.778 ms\nChannelTitle=\tECG\n", "{a}"), names: "ECG"},
		"rate below key":    {text: table("gain,sample rate\n200,360\nI,II\n", "{a},{b}"), names: "I|II"},
		"rate column":       {text: table("ecg,fs\n", "{a},360"), names: "ecg"},
		"rates of two":      {text: table("ACC sample rate: 25 Hz\nECG sample rate: 360 Hz\necg\n", "{a}"), names: "ecg"},
		"rate in the title": {text: table("Holter of "+rt.Patient+", 360 Hz\n", "{a}"), names: "column 1", warning: "360 Hz named above"},
		"name as a title":   {text: table(rt.Patient+"\n", "{a}"), names: "column 1", given: 360},
		"name in a title":   {text: table("ECG of "+rt.Patient+" (uV)\n", "{A}"), names: "ECG", given: 360},
		"name in two cells": {text: table("Anna,"+rt.Patient+"\n", "{a},{b}"), names: "column 1|column 2", given: 360},
		"name with a key":   {text: table("ECG,Patient "+rt.Patient+"\n", "{a},{b}"), names: "column 1|column 2", given: 360},
		"person in columns": {text: table("patient_id,name,birth date,time,ecg\n", "17,"+rt.Patient+","+rt.Born+"-03-02,{s},{a}"), names: "ecg"},
		"footer":            {text: plain + "Mean,0.1,0.2\nSigned by " + rt.Patient + "\n", names: "I|II", warning: "line 1442 and 1 more: a row holds text"},
		"footer, no time":   {text: table("I,II\n", "{a},{b}") + ",\nTotal,12\n", names: "I|II", given: 360, warning: "a row holds text"},
		"header again":      {text: strings.Replace(plain, "\n2.000,", "\ntime,I,II\n# page 2\n2.000,", 1), names: "I|II"},
		"notes":             {text: strings.Replace(plain, "\n2.000,", ",felt dizzy\n2.000,", 1), names: "I|II"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := open(c.text, c.given)
			if err != nil {
				t.Fatal(err)
			}
			rec := r.Recording()
			if names, start := describe(rec); rec.Hz != 360 || names != c.names || start != c.start {
				t.Fatalf("%v Hz, leads %q, start %q", rec.Hz, names, start)
			}
			rt.Equal(t, millivolts(t, r), signal[:len(rec.Leads)])
			rt.Says(t, c.warning, r.Warnings()...)
		})
	}
}

func TestMissingSamples(t *testing.T) {
	for name, c := range map[string]struct {
		head, pattern, hole, warning string
		from, to                     int
	}{
		"empty cells":           {"time,ecg\n", "{s},{a}", "{s},", "", 500, 520},
		"short rows":            {"time,ecg\n", "{s},{a}", "{s}", "", 500, 520},
		"words":                 {"time,ecg\n", "{s},{a}", "{s},#N/A", "", 500, 520},
		"at the start":          {"time,ecg\n", "{s},{a}", "{s},", "", 0, 700},
		"start of a clock":      {"time,ecg\n", "{@15:04:05.000},{a}", "{@15:04:05.000},", "", 0, 20},
		"start, no time":        {"ecg\n", "{a}", "NaN", "", 0, 20},
		"start, NA":             {"I,II\n", "{a},{b}", "NA,NA", "", 0, 20},
		"start, empty":          {"I,II\n", "{a},{b}", ",", "", 0, 20},
		"start, lead off":       {"ecg\n", "{a}", "off", "a row holds text", 0, 20},
		"start, text":           {"time,ecg\n", "{s},{a}", "{s},off", "a cell is not a number", 0, 20},
		"only separators":       {"I,II\n", "{a},{b}", ",", "", 500, 503},
		"pandas":                {"ecg\n", "{a}", `""`, "", 500, 503},
		"many blank lines":      {"ecg\n", "{a}", "", "", 500, 600},
		"lead off":              {"ecg\n", "{a}", "!", "line 502 and 19 more: a row holds text", 500, 520},
		"text in a cell":        {"time,ecg\n", "{s},{a}", "{s}," + rt.Patient, "line 3: a cell is not a number", 1, 2},
		"a cell too many":       {"time,ecg\n", "{s},{a}", "{s},1,250", "more or fewer cells", 500, 501},
		"a cell too few":        {"I II\n", "{a} {b}", "{b}", "more or fewer cells", 500, 501},
		"one row lost":          {"time,ecg\n", "{s},{a}", "#", "line 503: the time jumps ahead", 500, 501},
		"many rows lost":        {"time,ecg\n", "{unixms},{a}", "#", "the time jumps ahead", 300, 1100},
		"a short counter skips": {"n,ecg\n", "{i16},{a}", "#", "the time jumps ahead", 510, 515},
		"numbers skip":          {"sample,ecg\n", "{i},{a}", "#", "the time jumps ahead", 500, 600},
	} {
		t.Run(name, func(t *testing.T) {
			r := rt.Must(open(rt.Table(c.head, n, func(i int) string {
				if i >= c.from && i < c.to {
					return row(c.hole, i)
				}
				return row(c.pattern, i)
			}), 360))
			var want [][]int
			for _, lead := range signal[:len(r.Recording().Leads)] {
				want = append(want, slices.Concat(lead[:c.from], slices.Repeat([]int{rt.Missing}, c.to-c.from), lead[c.to:]))
			}
			rt.Equal(t, millivolts(t, r), want)
			rt.Says(t, c.warning, r.Warnings()...)
		})
	}
}

func TestUnitsInCellsCalibrate(t *testing.T) {
	for _, pattern := range []string{"{s},{A}uV", "{s} {A} uV"} {
		rt.Equal(t, rt.Must(ecg.ReadAll(rt.Must(open(table("", pattern), 0)))), signal[:1])
	}
}

func TestALargeFirstNumberMakesNoList(t *testing.T) {
	if _, err := open(table("1717199940,1717199940\n", "{a},{b}"), 360); err != nil {
		t.Error(err)
	}
}

func TestOddClocks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	seconds := func(s float64) string { return fmt.Sprintf("%.6f", s) }
	for name, c := range map[string]struct {
		time      func(i int, s float64) string
		hz, doubt float64
		extra     int64
		warning   string
	}{
		"jitter":  {hz: 250, time: func(_ int, s float64) string { return seconds(s + 0.003*random.Float64()) }},
		"bursts":  {hz: 250, doubt: 1e-3, time: func(i int, _ float64) string { return seconds(float64(i/20)*0.08 + float64(i%20)*1e-4) }},
		"packets": {hz: 130, time: func(i int, _ float64) string { return seconds(float64(i/73*73) / 130) }},
		"a lost packet": {hz: 130, extra: 73, warning: "jumps ahead", time: func(i int, _ float64) string {
			return seconds(float64((i/73+min(1, i/730))*73) / 130)
		}},
		"first row timed": {hz: 200, time: func(i int, s float64) string { return map[bool]string{true: seconds(s)}[i%50 == 0] }},
		"every 50th lost": {hz: 500, extra: 119, warning: "and 118 more", time: func(i int, _ float64) string { return fmt.Sprintf("%.3f", float64(i+i/50)/500) }},
		"lost at 1000 Hz": {hz: 1000, extra: 2, warning: "jumps ahead", time: func(i int, _ float64) string {
			return fmt.Sprintf("%.3f", float64(i+min(1, i/700)+min(1, i/900))/1000)
		}},
		"six digits": {hz: 250, doubt: 1e-3, time: func(_ int, s float64) string { return fmt.Sprintf("%.6g", 985+s) }},
		"restart":    {hz: 250, extra: 250, warning: "jumps back", time: func(i int, _ float64) string { return seconds(float64(i%4000) / 250) }},
		"summer time": {hz: 250, warning: "back one hour", time: func(_ int, s float64) string {
			return midnight.Add(2*time.Hour + time.Duration((3590+s)*1e9)%time.Hour).Format("2006-01-02 15:04:05.000")
		}},
		"seconds of the day": {hz: 250, time: func(i int, _ float64) string { return seconds(float64((i+86390*250)%(86400*250)) / 250) }},
		"twelve hours": {hz: 250, time: func(_ int, s float64) string {
			return midnight.Add(13*time.Hour + time.Duration((s-9)*1e9)).Format("03:04:05.000")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			const rows = 6000
			r := rt.Must(open(rt.Table("time,ecg\n", rows, func(i int) string { return c.time(i, float64(i)/c.hz) + row(",{a}", i%n) }), 0))
			samples, err := rt.Drain(t, r, 1e9)
			if hz := r.Recording().Hz; err != nil || math.Abs(hz/c.hz-1) > c.doubt || samples != rows+c.extra {
				t.Errorf("%v Hz, %d samples, error %v", hz, samples, err)
			}
			rt.Says(t, c.warning, r.Warnings()...)
		})
	}
}

func TestRefusals(t *testing.T) {
	rows := func(head string, n int, row func(i int) string) string { return rt.Table(head, n, row) }
	for name, c := range map[string]struct {
		text, want string
		other      bool // not a recording at all
	}{
		"no rate":          {text: table("Patient: "+rt.Patient+"\nheart rate: 120\nnotch 100 Hz\necg\n", "{a}"), want: "give it with --fs"},
		"a count as time":  {text: table("time,ecg\n", "{i},{a}"), want: "give it with --fs"},
		"unnamed integers": {text: table("", "{ms},{A}"), want: "give it with --fs"},
		"two rates":        {text: table("fs=250\ntime,ecg\n", "{s},{a}"), want: "250 Hz but the time column 360 Hz"},
		"too fast":         {text: table("fs=8000\necg\n", "{a}"), want: "limit of 4000 Hz"},
		"bare commas":      {text: table("time,ecg\n", "{s,},{a,}"), want: "decimal commas"},
		"arrow and comma":  {text: table("", "{@15:04:05.000} -> {A},{B}"), want: `line 1: an arrow follows the time`},
		"arrow and tab":    {text: table("ready\n", "{@15:04:05.000} -> {a}\t{b}"), want: `line 2: an arrow follows the time`},
		"backward":         {text: rows("time,ecg\n", n, func(i int) string { return row("{s},{a}", n-1-i) }), want: "runs backward"},
		"a lead a row":     {text: table("time,lead,value\n", "{s},I,{a}\n{s},II,{b}"), want: "one column per lead"},
		"samples in a row": {text: strings.Repeat("0.5,", 3000) + "1\n", want: "one row per sample"},
		"gaps of weeks":    {text: rows("time,ecg\n", n, func(i int) string { return fmt.Sprintf("%.3f,0.5", float64(i)/360+float64(i/500*20*86400)) }), want: "above the limit of 30 days"},
		"rate changes": {text: rows("time,ecg\n", 11000, func(i int) string {
			return fmt.Sprintf("%.3f,0.5", float64(min(i, 6000))/250+float64(max(0, i-6000))/1000)
		}), want: "the rate changes"},
		"empty":    {other: true, want: "no rows of numbers"},
		"prose":    {other: true, text: "Seen by " + rt.Patient + ".\nAll well.\n", want: "no rows of numbers"},
		"a list":   {other: true, text: "100\n101\n102\n", want: "fewer than 200 rows"},
		"binary":   {other: true, text: strings.Repeat("\x01\x02\x03", 200), want: "not a text file"},
		"workbook": {other: true, text: "PK\x03\x04", want: "save the table as CSV"},
		"beats":    {other: true, text: rows("sample,rr,f1\n", 300, func(i int) string { return fmt.Sprint(77+290*i, ",0.8,", i%7) }), want: "list of beats"},
		"people":   {other: true, text: rows("age,weight\n", 300, func(i int) string { return fmt.Sprint(i*i%61, ",", i*i*i%53) }), want: "look like a list"},
		"summary":  {other: true, text: rows("record,status,beats\n", 300, func(i int) string { return fmt.Sprint("r", i, ",done,2000") }), want: "look like a list"},
		"trend":    {other: true, text: rows("time (s),value\n", 300, func(i int) string { return fmt.Sprint(i, ",", 60+i%7) }), want: "too few for an ECG"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := open(c.text, 0)
			if err == nil {
				_, err = rt.Drain(t, r, 1e9)
			}
			rt.Fails(t, c.want, err)
			if errors.Is(err, ecgtext.ErrNotRecording) != c.other || !strings.HasPrefix(err.Error(), "a.csv: ") {
				t.Errorf("wrong kind of error: %v", err)
			}
		})
	}
}

func TestFilesCutShort(t *testing.T) {
	text := table("time,ecg\n", "{unixms},{a}")
	zipped := rt.Gzip(strings.Repeat("# padding that is longer than what gzip gives at once\n", 1000) + text)
	for warning, file := range map[string]string{"cut short": zipped[:len(zipped)-500], "fewer cells": text[:len(text)-12]} {
		r := rt.Must(open(file, 0))
		got := millivolts(t, r)
		rt.Equal(t, got, [][]int{signal[0][:cmp.Or(len(got[0]), n)]})
		rt.Says(t, warning, r.Warnings()...)
	}
}

func TestRealFiles(t *testing.T) {
	fsys := os.DirFS(refdata.Dir(t, "formats/text"))
	for name, want := range map[string]string{
		"214m.csv":             "360.00 Hz, MLII|V1, 3600 samples from -0.095, ",
		"Rec2_Day19_Noisy.csv": "500.00 Hz, ECG I, 5000 samples from -0.5, ",
		"polar_h10.csv":        "130.17 Hz, ecg, 15600 samples from -0.098, 2024-05-05 14:50:00",
	} {
		r := rt.Must(ecgtext.Open(fsys, name, 0))
		names, start := describe(r.Recording())
		lead := rt.Must(ecg.ReadAll(r))[0]
		if got := fmt.Sprintf("%.2f Hz, %s, %d samples from %v, %s", r.Recording().Hz, names, len(lead), lead[0], start); got != want {
			t.Errorf("%s: %s", name, got)
		}
		rt.Says(t, "", r.Warnings()...)
	}
}
