package labelfile_test

import (
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/reading/labelfile"
)

func TestEditsAsSpreadsheetsAndScriptsSaveThem(t *testing.T) {
	for _, text := range []string{
		"action,start_s,end_s,value\nnote,12.345,600,\"a, b\"\nremove,1805.5,,\n",
		"\ufeffAction;Start_s;End_s;Value\r\nNote;12,345;600;a, b\r\n\r\nremove;1805,5;;\r\n",
		"value\tend_s\tstart_s\taction\tremark\na, b\t600 s\t12.345\tnote\tx\nNA\tNaN\t1,805.5\tremove\t\n",
		"action,start_s,end_s,value\n# mine\nnote,12.345,600,\"a, b\"\nremove,1805.5",
	} {
		r, err := labelfile.ReadEdits(strings.NewReader(text), "e.csv")
		if err != nil || len(r) != 2 || r[0].Action+r[0].Value != "notea, b" || *r[0].Start != 12.345 || *r[0].End != 600 || *r[1].Start != 1805.5 || r[1].End != nil || r[1].Value != "" {
			t.Errorf("%q gives %+v, %v", text, r, err)
		}
	}
}

func TestADoubtfulEditIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"action,start_s,end_s,value\nrelabel,0,\"1,805\",N\n": `line 2: "1,805" could have`,
		"action;start_s;end_s;value\nrelabel;0,5;1.805;N\n":   `line 2: "1.805" could have`,
		"action,start_s,end_s,value\nrelabel,5,#VALUE!,N\n":   "line 2: end_s is",
		"action,start_s,end,value\nrelabel,5,9,N\n":           `line 1: there is a column "end" but none named "end_s"`,
	} {
		if r, err := labelfile.ReadEdits(strings.NewReader(text), "e.csv"); r != nil || err == nil || !strings.Contains(err.Error(), "e.csv: "+cause) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
