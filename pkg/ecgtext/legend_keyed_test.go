package ecgtext_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

func TestJSONChannelsUnderKeys(t *testing.T) {
	const both, bare = "Gyro/dps|ECG/mV", "Gyro|ECG"
	for name, c := range map[string]struct{ members, header, pattern, want string }{
		"objects":           {members: `"channels": {"Gyro": {"unit": "dps"}, "ECG": {"unit": "uV", "range": [-5, 5]}}`, want: both},
		"a key seen before": {members: `"mode": "ECG", "channels": {"Gyro": {"unit": "dps"}, "ECG": {"unit": "uV"}}`, want: both},
		"at the top":        {members: `"Gyro": {"unit": "dps"}, "ECG": {"unit": "uV"}`, want: both},
		"units":             {members: `"signals": {"Gyro": "dps", "ECG": "uV"}`, want: both},
		"units alone":       {members: `"units": {"Gyro": "dps", "ECG": "uV"}`, want: both},
		"numbers":           {members: `"columns": {"10": "ECG", "9": "Gyro"}`, want: bare},
		"numbers and units": {members: `"units": {"ECG": "uV", "Gyro": "dps"}, "channels": {"0": "Gyro", "1": "ECG"}`, want: both},
		"numbered objects":  {members: `"channels": {"ch2": {"name": "ECG", "unit": "uV"}, "ch1": {"name": "Gyro", "unit": "dps"}}`, want: both},
		"names to numbers":  {members: `"channel_map": {"ECG": 1, "Gyro": 0}`, want: bare},
		"names to rates":    {members: `"channels": {"Gyro": 720, "ECG": 360}`, want: bare},
		"a column in each":  {members: `"channels": {"ECG": {"column": 2, "unit": "uV"}, "Gyro": {"column": 1, "unit": "dps"}}`, want: both},
		"pairs":             {members: `"columns": [["Gyro", "dps"], ["ECG", "uV"]]`, want: both},
		"numbered pairs":    {members: `"channels": [[1, "ECG"], [0, "Gyro"]]`, want: bare},
		"one member each":   {members: `"channels": [{"Gyro": "dps"}, {"ECG": {"unit": "uV"}}]`, want: both},
		"only names":        {members: `"channels": [{"name": "Gyro"}, {"name": "ECG"}]`, want: bare},
		"lists within":      {members: `"channels": {"names": ["Gyro", "ECG"], "units": ["dps", "uV"]}`, want: both},
		"a list's order":    {members: `"units": {"ECG": "uV", "Gyro": "dps"}, "columns": ["Gyro", "ECG"]`, want: both},
		"the header's":      {members: `"channels": {"ECG": {"unit": "uV"}, "Gyro": {"unit": "dps"}}`, header: "time,Gyro,ECG\n", pattern: "{s},{b},{A}", want: both},
		"ports in a header": {members: `"channels": {"A1": "ECG", "A2": "Gyro"}`, header: "A2,A1\n", want: "Gyro [A2]|ECG [A1]"},
		"with the time":     {members: `"channels": {"time": "ms", "Resp belt": "%", "ECG": "uV"}`, pattern: "{ms},{b},{A}", want: "Resp belt/%|ECG/mV"},
		"units of the axes": {members: `"units": {"time": "s", "voltage": "uV"}`, pattern: "{s},{B},{A}", want: "column 2|column 3"},
		"a patient's key":   {members: `"signals": {"` + rt.Patient + `": {"unit": "g"}, "ECG ` + rt.Patient + `": {"unit": "uV"}}`, want: "column 1/g|ECG/mV"},
		"a patient's value": {members: `"channels": {"patient": "` + rt.Patient + `", "0": "Gyro", "1": "ECG ` + rt.Patient + `"}`, want: bare},
	} {
		line := `{"fs": 360, ` + c.members + "}"
		var lines bytes.Buffer
		rt.Must(0, json.Indent(&lines, []byte(line), "", "  "))
		for form, head := range map[string]string{"one line": "# " + line, "several": lines.String(), "commented": "# " + strings.ReplaceAll(lines.String(), "\n", "\n# ")} {
			t.Run(name+", "+form, func(t *testing.T) {
				pattern := c.pattern
				if pattern == "" {
					pattern = "{b},{A}"
				}
				r, err := open(short(head+"\n"+c.header, pattern), 0)
				if err != nil {
					t.Fatal(err)
				}
				if channels(r) != c.want || r.Recording().Hz != 360 {
					t.Fatalf("%v Hz, channels %q", r.Recording().Hz, channels(r))
				}
				rt.Must(0, r.Select([]int{1}))
				rt.Equal(t, millivolts(t, r), [][]int{signal[0][:300]})
			})
		}
	}
}
