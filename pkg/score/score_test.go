package score_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

func beats(labels string, samples ...int64) []ecg.Beat {
	list := make([]ecg.Beat, len(samples))
	for i, s := range samples {
		list[i] = ecg.Beat{Sample: s, Label: ecg.Label(labels[i])}
	}
	return list
}

func ExampleCompare() {
	reference := beats("NNVN", 100, 400, 600, 1000)
	test := beats("NNNV", 102, 399, 610, 800)
	c := score.Compare(reference, test, 360, score.Options{})
	fmt.Println(c.Missed(), c.False(), c.Accuracy(), c.CriticalError(), c.Sensitivity(ecg.S))
	// Output: 1 1 40.00 20.00 -
}

func TestMatch(t *testing.T) {
	for name, tc := range map[string]struct {
		reference, test []int64
		want            string
	}{
		"the window is inclusive":        {[]int64{100, 1000}, []int64{154, 1055}, "0:0 1:-1 -1:1 "},
		"the nearer test beat wins":      {[]int64{100}, []int64{60, 110}, "-1:0 0:1 "},
		"a tie goes to the later beat":   {[]int64{100}, []int64{90, 110}, "-1:0 0:1 "},
		"a rival with a better partner":  {[]int64{100, 125}, []int64{60, 120}, "0:0 1:1 "},
		"the nearer reference beat wins": {[]int64{60, 110}, []int64{100}, "0:-1 1:0 "},
		"no test beats":                  {[]int64{5}, nil, "0:-1 "},
		"no reference beats":             {nil, []int64{5}, "-1:0 "},
	} {
		got := ""
		for r, d := range score.Match(tc.reference, tc.test, 360) {
			got += fmt.Sprintf("%d:%d ", r, d)
		}
		if got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
	}
}

func TestMatchUsesEachBeatOnce(t *testing.T) {
	list := rapid.SliceOfDistinct(rapid.Int64Range(0, 2000), rapid.ID)
	rapid.Check(t, func(t *rapid.T) {
		reference, test := list.Draw(t, "reference"), list.Draw(t, "test")
		slices.Sort(reference)
		slices.Sort(test)
		var seenReference, seenTest []int64
		for r, d := range score.Match(reference, test, 360) {
			if r >= 0 {
				seenReference = append(seenReference, reference[r])
			}
			if d >= 0 {
				seenTest = append(seenTest, test[d])
			}
			if r >= 0 && d >= 0 && max(reference[r]-test[d], test[d]-reference[r]) > 54 {
				t.Fatalf("paired %d with %d", reference[r], test[d])
			}
		}
		if !slices.Equal(seenReference, reference) || !slices.Equal(seenTest, test) {
			t.Fatalf("visited %v and %v", seenReference, seenTest)
		}
	})
}

func TestCompareCountsWhatItShould(t *testing.T) {
	const start = 300 * 360
	ec57 := score.Options{EC57: true}
	for name, tc := range map[string]struct {
		reference, test []ecg.Beat
		opt             score.Options
		want            [3]int // matched, missed, false
	}{
		"artefacts and unlabelled beats": {beats("NN", 100, 400), beats("\x00XX", 100, 400, 700), score.Options{}, [3]int{1, 1, 0}},
		"flutter": {
			beats("NVN", 100, 500, 900), beats("NVVN", 100, 600, 790, 1200),
			score.Options{Skip: []ecg.Span{{Start: 300, End: 800}}}, [3]int{1, 1, 1},
		},
		"the first five minutes":         {beats("NN", 100, start+500), beats("NN", 900, start+500), ec57, [3]int{1, 0, 0}},
		"a test beat before the start":   {beats("N", start+10), beats("N", start-10), ec57, [3]int{1, 0, 0}},
		"a straggler after the start":    {beats("NN", start-10, start+300), beats("NN", start+10, start+300), ec57, [3]int{1, 0, 0}},
		"a false beat after that window": {beats("N", start+300), beats("NN", start+60, start+300), ec57, [3]int{1, 0, 1}},
	} {
		c := score.Compare(tc.reference, tc.test, 360, tc.opt)
		if got := [3]int{c.Matched(), c.Missed(), c.False()}; got != tc.want {
			t.Errorf("%s: got %v, want %v", name, got, tc.want)
		}
	}
}

func TestRatiosUnderBothRules(t *testing.T) {
	var at []int64
	for i := range int64(10) {
		at = append(at, 200_000+300*i)
	}
	reference, test := beats("VVFQNjAQNX", at...), beats("VNVVVSSSXV", at...)
	for ec57, want := range map[bool]string{
		false: "20.00 10.00 | V 50.00 20.00 42.86 28.57 | S 100.00 33.33 | 88.89 88.89",
		true:  "30.00 10.00 | V 50.00 33.33 60.00 40.00 | S 100.00 100.00 | 88.89 88.89",
	} {
		var c score.Confusion
		for range 2 {
			c.Merge(score.Compare(reference, test, 360, score.Options{EC57: ec57}))
		}
		got := fmt.Sprintf("%v %v | V %v %v %v %v | S %v %v | %v %v", c.Accuracy(), c.CriticalError(),
			c.Sensitivity(ecg.V), c.Predictivity(ecg.V), c.Specificity(ecg.V), c.F1(ecg.V),
			c.Sensitivity(ecg.S), c.Predictivity(ecg.S), c.QRSSensitivity(), c.QRSPredictivity())
		if got != want || c.Total() != 20 {
			t.Errorf("EC57 %v, %d beats:\n got %s\nwant %s", ec57, c.Total(), got, want)
		}
	}
}

func TestUndefinedRatioIsNullInJSON(t *testing.T) {
	data, err := json.Marshal([]score.Ratio{score.Confusion{}.Accuracy(), 0.5})
	if err != nil || string(data) != "[null,0.5]" {
		t.Fatalf("got %s, %v", data, err)
	}
	var back []score.Ratio
	if err := json.Unmarshal(data, &back); err != nil || back[0].Defined() || back[1] != 0.5 {
		t.Fatalf("read back %v, %v", back, err)
	}
}
