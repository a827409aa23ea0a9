package ecgtext_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// channels lists the channels as name/unit.
func channels(r ecg.Reader) string {
	var all []string
	for _, lead := range r.Recording().Leads {
		all = append(all, strings.TrimSuffix(lead.Name+"/"+lead.Unit, "/"))
	}
	return strings.Join(all, "|")
}

// short is table for 300 samples, which is enough to judge a head by.
func short(head, pattern string) string {
	return rt.Table(head, 300, func(i int) string { return row(pattern, i) })
}

const labChart = "Interval=\t0.00277778 s\nExcelDateTime=\t4.5355416670e+004\t04/03/2024 10:00:00.25\nTimeFormat=\tStartOfBlock\nDateFormat=\t\n" +
	"ChannelTitle=\tHeart\tFinger BP\nRange=\t2.000 mV\t10.000 V\nUnitName=\t*\tmmHg\nTopValue=\t*\t250.0\nBottomValue=\t*\t0.0\n"

func TestNamesAndUnitsAboveTheTable(t *testing.T) {
	const (
		fs       = "# fs = 360\n"
		acq      = rt.Patient + ".acq\nRecording on: 2024-05-31 10:00:00.5\n2.77778 msec/sample\n2 channels\n"
		bitalino = `"column": ["nSeq", "I1", "O1", "A1", "A2"], "label": ["A1", "A2"], "resolution": [4, 1, 1, 10, 10], "sampling rate": 360, "device name": "` + rt.Patient + `"`
		ten      = "2024-05-31 10:00:00.5"
	)
	for name, c := range map[string]struct {
		head, pattern, want, start, warning string
		ecg                                 int // the channel that holds the first lead
	}{
		"BITalino": {head: "# OpenSignals Text File Format\n# {\"20:16\": {" + bitalino + `, "sensor": ["EDABITREV", "ECGBIT"], "date": "2024-5-31", "time": "10:0:0.5"}}` + "\n# EndOfHeader\n",
			pattern: "{i16}\t0\t1\t{B}\t{A}\t", want: "digital I/O [I1]|digital I/O [O1]|EDABITREV [A1]|ECGBIT [A2]", ecg: 3, start: ten},
		"raw sensors": {head: "# {" + bitalino + `, "sensor": ["RAW", "CUSTOM/0.5/V"]}` + "\n", pattern: "{i16}\t0\t1\t{B}\t{A}\t", want: "digital I/O [I1]|digital I/O [O1]|A1|A2", ecg: 3},
		"two devices": {head: `# {"a": {"position": 1, "column": ["nSeq", "CH1"], "sensor": ["ECG"]}, "b": {"position": 0, "column": ["nSeq", "DI", "CH1"], "sensor": ["XYZ"], "sampling rate": 360}}` + "\n",
			pattern: "{i}\t0\t{B}\t{i}\t{A}", want: "digital I/O [DI]|XYZ [CH1]|ECG [CH1]", ecg: 2},
		"a label that is a name": {head: `# {"column": ["nSeq", "` + rt.Patient + `"], "label": ["` + rt.Patient + `"], "sensor": ["ECG"], "fs": 360}` + "\n", pattern: "{i}\t{A}", want: "ECG"},
		"JSON objects": {head: "# {\n#  \"patient\": {\"label\": \"" + rt.Patient + "\", \"date\": \"" + rt.Born + "-03-02\"},\n#  \"start_time\": 1717149600.5,\n" +
			`#  "channels": [{"name": "Belt"}, {"name": "Chest", "unit": "uV"}]` + "\n# }\n", pattern: "{s},{B},{A}", want: "Belt|Chest/mV", ecg: 1, start: ten},
		"JSON lists":               {head: `{"columns": ["time", "II", "EDA"], "units": ["ms", "uV", "uS"]}` + "\n", pattern: "{ms},{A},{b}", want: "II/mV|EDA/uS"},
		"AcqKnowledge":             {head: acq + "ECG, X, RSPEC-R\nmV\nEDA100C\nmicrosiemens\nmin\tCH1\tCH13\t\n\t300\t300\t\n", pattern: "{min}\t{a}\t{b}\t", want: "ECG, X, RSPEC-R [CH1]/mV|EDA100C [CH13]/microsiemens", start: ten},
		"no time":                  {head: acq + "Stimulus\nVolts\nECG\nmV\nCH1,CH2,\n300,300,\n", pattern: "{b},{a},", want: "Stimulus [CH1]/mV|ECG [CH2]/mV", ecg: 1, start: ten},
		"no ports":                 {head: acq + "Marker\n\nECG\nmV\n", pattern: "{s}\t{b}\t{a}", want: "Marker|ECG/mV", ecg: 1, start: ten},
		"lengths in words":         {head: acq + "ECG\nmV\nGrip\nkg\nmilliSec,CH1,CH2,\n,300 samples,300 samples,\n", pattern: "{ms},{a},{b},", want: "ECG [CH1]/mV|Grip [CH2]/kg", start: ten},
		"a name in the list":       {head: acq + "ECG " + rt.Patient + "\nmV\nPPG\nVolts\n", pattern: "{a}\t{b}", want: "ECG/mV|PPG/mV", start: ten},
		"a list not counted":       {head: fs + "Pressure\nmmHg\nECG\nuV\n", pattern: "{B}\t{A}", want: "Pressure/mmHg|ECG/mV", ecg: 1},
		"LabChart":                 {head: labChart, pattern: "{s}\t{a}\t{b}", want: "Heart/mV|Finger BP/mmHg", start: "2024-03-04 10:00:00.2"},
		"LabChart, no time":        {head: labChart, pattern: "{a}\t{b}", want: "Heart/mV|Finger BP/mmHg", start: "2024-03-04 10:00:00.2"},
		"LabChart, commas":         {head: strings.ReplaceAll(labChart, ".", ","), pattern: "{s,}\t{a,}\tNaN", want: "Heart/mV|Finger BP/mmHg", start: "2024-03-04 10:00:00.2"},
		"LabChart as CSV":          {head: strings.ReplaceAll(labChart, "\t", ","), pattern: "{s},{a},{b}", want: "Heart/mV|Finger BP/mmHg", start: "2024-03-04 10:00:00.2"},
		"too many titles":          {head: "ChannelTitle=\tECG\tBP\n", pattern: "{s}\t{a}", want: "column 2", warning: "do not match its columns"},
		"BioSPPy":                  {head: "# Sampling Rate (Hz):= 360.00\n# Date:= 2024-05-31T10:00:00.5\n# Units:= uS\tuV\n# Labels:= EDA\tECG\n", pattern: "{b}\t{A}", want: "EDA/uS|ECG/mV", ecg: 1, start: ten},
		"labels after spaces":      {head: fs + "# Labels: Resp ECG\n# Units: V mV\n", pattern: "{b} {a}", want: "Resp/mV|ECG/mV", ecg: 1},
		"a Python list":            {head: fs + "# channels = ['BP', 'ECG']\n# units = ['mmHg', 'mV']\n", pattern: "{b},{a}", want: "BP/mmHg|ECG/mV", ecg: 1},
		"three axes":               {head: fs + "# Labels:= ACC\n", pattern: "{i}\t{a}\t{b}", want: "ACC|ACC"},
		"a rate in three words":    {head: "Sampling frequency: 360 Hz\nChannels: BP, ECG\nUnits: mmHg, uV\n", pattern: "{s},{B},{A}", want: "BP/mmHg|ECG/mV", ecg: 1},
		"a rate in two words":      {head: "fs=360 Hz\n", pattern: "{s},{A}", want: "column 2"},
		"a step is no unit":        {head: "time,ecg\nResolution: 1 mV\n", pattern: "{s},{A}", want: "ecg", warning: "passed over"},
		"JSON of one channel":      {head: `# {"label": "ECG", "unit": "uV", "fs": 360}` + "\n", pattern: "{A}", want: "ECG/mV"},
		"JSON of one skin channel": {head: fs + `# {"channel_names": ["EDA"], "units": ["uS"]}` + "\n", pattern: "{a}", want: "EDA/uS"},
		"a rate is no header":      {head: "Sampling rate 360 Hz\nChannels: BP, ECG\nUnits: mmHg, uV\n", pattern: "{s} {B} {A}", want: "BP/mmHg|ECG/mV", ecg: 1},
		"a unit is no header":      {head: fs + "Time unit: s\n", pattern: "{a}", want: "column 1"},
		"a rate above a count":     {head: "# Sampling rate (Hz): 360\n# 2 channels\n# BP\n# mmHg\n# ECG\n# uV\n", pattern: "{B} {A}", want: "BP/mmHg|ECG/mV", ecg: 1},
		"bullets":                  {head: fs + "# Channels:\n#  - BP (mmHg)\n#  - ECG: uV\n", pattern: "{B},{A}", want: "BP/mmHg|ECG/mV", ecg: 1},
		"an empty last channel":    {head: fs + "Channels: BP, ECG\nUnits: mmHg, uV\n", pattern: "{a},", want: "BP/mmHg|ECG/mV"},
		"and a time":               {head: "ChannelTitle=,BP,ECG\nUnitName=,mmHg,uV\n", pattern: "{s},{a},", want: "BP/mmHg|ECG/mV"},
		"a separator at the end":   {head: "Channels: time, ECG\nUnits: s, uV\n", pattern: "{s},{A},", want: "ECG/mV"},
		"a channel left out":       {head: fs + "Channels:\n- BP\n- ECG\n", pattern: "{a}", want: "column 1", warning: "do not match its columns"},
		"numbered items":           {head: "Signals:\n1. ECG [uV]\n2. " + rt.Patient + "\n", pattern: "{s}\t{A}\t{B}", want: "ECG/mV|column 3"},
		"YAML":                     {head: "channels:\n  - name: EDA\n    unit: uS\n  - unit: uV\n    name: ECG\nname: " + rt.Patient + "\nfs: 360\n", pattern: "{b},{A}", want: "EDA/uS|ECG/mV", ecg: 1},
		"keys in a column":         {head: fs + "Channel,ECG,BP\nUnits,uV,mmHg\n", pattern: "{A},{B}", want: "ECG/mV|BP/mmHg"},
		"keys over the time":       {head: "Channel name;ECG;Belt\nUnit;uV;%\nGain;1000;10\n", pattern: "{s};{A};{B}", want: "ECG/mV|Belt/%"},
		"a line each":              {head: "Channel 1: GSR (uS)\nChannel 2: ECG (uV)\ntime,ch1,ch2\n", pattern: "{s},{b},{A}", want: "GSR [ch1]/uS|ECG [ch2]/mV", ecg: 1},
		"the header stands":        {head: "Sensor: PPG\ntime,ecg\n", pattern: "{s},{a}", want: "ecg"},
		"a count and no list":      {head: "2 channels\n" + rt.Patient + "\ntime,I,II\n", pattern: "{s},{a},{b}", want: "I|II"},
		"keys of other things":     {head: "Range: ±5 mV\nUnits: s\nStart: 45000\nRecording: 0:30\ntime,ecg\n", pattern: "{s},{A}", want: "ecg"},
		"a column of labels":       {head: "label,time,ecg\n", pattern: "0,{s},{a}", want: "label|ecg", ecg: 1},
		"Shimmer": {head: "\"sep=\t\"\nShimmer_B64E_Timestamp_Unix_CAL\tShimmer_B64E_GSR_CAL\tShimmer_B64E_ECG_LL-RA_24BIT_CAL\t\nms\tkOhms\tmV\t\n", pattern: "{ms}\t{b}\t{a}\t",
			want: "Shimmer_B64E_GSR_CAL/kOhms|Shimmer_B64E_ECG_LL-RA_24BIT_CAL/mV", ecg: 1},
		"older Shimmer":     {head: "Shimmer\tShimmer\tShimmer\nTimestamp\tECG LL-RA\tGSR\nCAL\tCAL\tRAW\nmSecs\tmVolts\tno units\n", pattern: "{ms}\t{a}\t{B}", want: "ECG LL-RA/mV|GSR"},
		"one skin channel":  {head: fs + "Skin conductance (µS)\n", pattern: "{a}", want: "Skin conductance/µS"},
		"a patient's label": {head: fs + "Label: " + rt.Patient + "\nUnit: ICU\n", pattern: "{a}", want: "column 1"},
		"two of them":       {head: fs + "Labels: ECG " + rt.Patient + ", " + rt.Patient + "\n", pattern: "{a},{b}", want: "ECG|column 2"},
		"a Korean watch": {head: "이름," + rt.Patient + "\n생년월일," + rt.Born + "-03-02\n기록된 날짜,2024-05-31 10:00:00 +0900\n샘플률,360헤르츠\n\n유도,유도 I\n단위,µV\n\n", pattern: "{A}.000",
			want: "Lead I/mV", start: "2024-05-31 10:00:00", warning: "360 Hz named above"},
		"a Swedish watch": {head: "Samplingsfrekvens,360 hertz\n\nAvledning,Avledning I\nEnhet,µV\n\n", pattern: "{A},000", want: "Lead I/mV"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := open(short(c.head, c.pattern), 0)
			if err != nil {
				t.Fatal(err)
			}
			if _, start := describe(r.Recording()); channels(r) != c.want || start != c.start || r.Recording().Hz != 360 {
				t.Fatalf("%v Hz, channels %q, start %q", r.Recording().Hz, channels(r), start)
			}
			rt.Must(0, r.Select([]int{c.ecg}))
			rt.Equal(t, millivolts(t, r), [][]int{signal[0][:300]})
			rt.Says(t, c.warning, r.Warnings()...)
		})
	}
}

func TestBlocksArePlacedByTheirStarts(t *testing.T) {
	later := strings.Replace(labChart, "10:00:00.25", "10:00:05.25", 1)
	for _, pattern := range []string{"{s}\t{a}\t{b}", "{a}\t{b}"} {
		r := rt.Must(open(table(labChart, pattern)+table(later, pattern), 0))
		rt.Must(0, r.Select([]int{0}))
		rt.Equal(t, millivolts(t, r), [][]int{slices.Concat(signal[0], slices.Repeat([]int{rt.Missing}, 360), signal[0])})
	}
	const other = "that has other"
	for _, change := range [][3]string{{"2.000 mV", "2.000 V", other}, {"Heart", "EMG", other}, {"0.00277778", "0.001", other}, {"4.5355", "4.5358", "more than a day"}} {
		r, err := open(short(labChart, "{a}\t{b}")+short(strings.Replace(later, change[0], change[1], 1), "{a}\t{b}"), 0)
		if err == nil {
			_, err = rt.Drain(t, r, 1e6)
		}
		rt.Fails(t, "line 310: a block begins "+change[2], err)
	}
}

func TestAnUntidyClockIsNoChannel(t *testing.T) {
	for name, ms := range map[string]func(i int) int{
		"packets that step back": func(i int) int { return i/20*80 - i%20/19*30 },
		"wild rows":              func(i int) int { return i / 20 * 80 * min(1, (i+1)%97) },
		"since 1970, jittered":   func(i int) int { return 1717165800000 + 4*i + i*i*7919%40 },
	} {
		r, err := open(rt.Table("# fs=250\n", n, func(i int) string { return fmt.Sprint(signal[0][i], ",", ms(i)) }), 250)
		if err != nil || channels(r) != "column 1" {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzHead(f *testing.F) {
	for _, head := range []string{labChart, "2 channels\nECG\nmV\nBP\nmmHg\nsec\tCH1\tCH2\n\t9\t9\n", "Channel 1: ECG\nEnhet,µV\n", "channels:\n- name: ECG\n  unit: uV\n2. BP (mmHg)\n",
		`# {"a": {"column": ["t", "DI", "A1"], "sensor": ["ECG"], "label": ["A1"], "channels": [{"name": "x"}], "date": "2024-5-31"}}` + "\n",
		`{"channels": {"1": {"name": "ECG"}, "ACC": "g"}, "units": [["ECG", "uV"]], "leads": [{"II": 1e999}]}` + "\nt\tECG\tACC\n"} {
		f.Add(head, head)
	}
	rows := rt.Table("", 8, func(i int) string { return row("{s}\t{a}\t{b}", i) })
	f.Fuzz(func(t *testing.T, head, again string) {
		if r, err := open("Interval=\t2.778 ms\n"+head+rows+again+rows, 360); err == nil {
			_, _ = rt.Drain(t, r, 1<<16)
		}
	})
}
