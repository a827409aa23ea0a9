package reproduce

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

// chazalCandidates is the paper's Table VI: configuration I by beat, then I to
// XII by record.
var chazalCandidates = [...]string{
	"86.1 87.0 77.6 76.4 87.0 0.0",
	"79.0 80.6 59.9 65.3 74.5 25.0",
	"76.9 78.3 44.5 67.3 85.3 25.0",
	"81.8 86.5 56.5 39.1 16.1 12.5",
	"77.8 80.9 32.6 57.0 23.1 12.5",
	"74.1 76.6 32.6 55.6 62.2 12.5",
	"74.9 77.2 29.8 60.7 51.6 0.0",
	"83.0 88.1 30.4 39.9 32.1 0.0",
	"78.6 82.5 29.0 42.8 80.7 0.0",
	"84.5 86.7 53.3 67.3 71.6 12.5",
	"82.9 84.8 46.1 69.1 83.6 0.0",
	"86.2 91.2 54.7 40.0 26.0 0.0",
	"84.2 87.3 45.3 58.7 64.8 0.0",
}

// chazalRecords is its Table VII.
var chazalRecords = map[string]string{
	"100":   "99.3 51.5 100.0 0.0 100.0 100.0 100.0 0.0 100.0",
	"103":   "99.5 50.0 10.0 0.4 100.0 - - 0.0 100.0",
	"105":   "99.8 - 0.0 0.2 98.0 97.6 44.0 2.0 98.4",
	"111":   "100.0 - - 0.0 99.9 100.0 33.3 0.1 100.0",
	"113":   "98.8 100.0 21.4 1.2 100.0 - - 0.0 100.0",
	"117":   "99.9 100.0 50.0 0.1 100.0 - - 0.0 100.0",
	"121":   "99.7 0.0 0.0 0.3 100.0 100.0 50.0 0.1 100.0",
	"123":   "99.5 - 0.0 0.5 99.8 0.0 - 0.0 99.8",
	"200":   "96.3 23.3 8.6 2.9 93.7 82.1 97.7 0.9 95.6",
	"202":   "70.0 54.6 4.7 29.6 98.4 89.5 34.0 1.6 99.1",
	"210":   "95.0 45.5 7.7 4.6 93.8 62.1 57.1 3.7 93.8",
	"212":   "98.7 - 0.0 1.3 98.8 - 0.0 1.2 100.0",
	"213":   "99.0 10.7 30.0 0.2 93.9 21.8 65.8 0.8 94.0",
	"214":   "97.6 - 0.0 2.4 95.8 78.9 83.1 2.1 98.1",
	"219":   "86.3 0.0 0.0 13.5 97.5 29.7 67.9 0.4 97.5",
	"221":   "94.6 - 0.0 5.4 99.2 99.0 96.3 0.7 99.2",
	"222":   "77.3 82.3 24.6 23.2 98.6 - 0.0 1.5 100.0",
	"228":   "95.5 0.0 0.0 4.4 94.6 69.9 99.6 0.1 99.1",
	"231":   "88.3 0.0 0.0 11.7 99.9 0.0 - 0.0 99.9",
	"232":   "85.1 80.9 99.8 0.5 90.1 - 0.0 9.9 100.0",
	"233":   "98.2 0.0 0.0 1.6 95.9 87.6 96.8 1.1 98.3",
	"234":   "99.3 60.0 100.0 0.0 100.0 100.0 100.0 0.0 100.0",
	"gross": "94.6 75.9 38.5 4.7 97.4 77.7 81.9 1.2 98.6",
}

// chazalBeats is its Table VIII.
var chazalBeats = [5][5]int{
	{38444, 1904, 303, 3509, 98}, {173, 1395, 252, 16, 1}, {117, 321, 2504, 176, 103}, {33, 1, 7, 347, 0}, {4, 0, 3, 0, 0},
}

func printCandidates(ctx context.Context, w io.Writer, ds1 []measured) error {
	var rows [][]string
	for i, paper := range chazalCandidates {
		if err := ctx.Err(); err != nil {
			return err
		}
		c, name, divide := classify.Configuration(i), "", byRecord
		if i == 0 {
			c, name, divide = 1, ", folds of beats", byBeat
		}
		scores, err := divide(c, ds1)
		if err != nil {
			return err
		}
		rows = append(rows, ratioRow(c.String()+name, multiway(gross(scores)), paper))
	}
	printTable(w, "Table VI: DS1, one record left out at a time, in %, ours (paper)", multiwayHeader("Configuration"), rows)
	return nil
}

// multiway returns the measures of the paper's Table V(c).
func multiway(c score.Confusion) []score.Ratio {
	ratios := []score.Ratio{c.Accuracy()}
	for _, class := range ecg.BeatClasses() {
		ratios = append(ratios, c.Sensitivity(class))
	}
	return ratios
}

func multiwayHeader(first string) []string {
	return []string{first, "Accuracy", "Specificity", "S Se", "V Se", "F Se", "Q Se"}
}

func printRecords(w io.Writer, ds2 []measured, scores []score.Confusion) {
	var rows [][]string
	add := func(name string, c score.Confusion, clustered int) {
		ours := append(aami(c, ecg.S), aami(c, ecg.V)...)
		rows = append(rows, ratioRow(name, append(ours, share(clustered, c.Total())), chazalRecords[name]))
	}
	clustered := 0
	for i, c := range scores {
		add(ds2[i].name, c, rightlyClustered(c))
		clustered += rightlyClustered(c)
	}
	add("gross", gross(scores), clustered)
	printTable(w, "Table VII: configuration IX on DS2, in %, ours (paper)",
		strings.Split("Record,S Acc,S Se,S +P,S FPR,V Acc,V Se,V +P,V FPR,R (eq. 7)", ","), rows)
}

// aami returns the accuracy, sensitivity, predictivity and false positive rate
// for S or V by the paper's Table V, which passes over Q called S or V, and F
// called V.
func aami(c score.Confusion, class ecg.Class) []score.Ratio {
	hits, misses := c.Counts[class][class], c.Reference(class)-c.Counts[class][class]
	alarms, rejections := c.Called(class)-hits-c.Counts[ecg.Q][class], c.Total()-c.Called(class)-misses
	if class == ecg.V {
		alarms -= c.Counts[ecg.F][class]
	}
	return []score.Ratio{
		share(hits+rejections, hits+rejections+alarms+misses), share(hits, hits+misses),
		share(hits, hits+alarms), share(alarms, alarms+rejections),
	}
}

// rightlyClustered is the numerator of the paper's equation 7 for one record.
// The beats given one class make a cluster, and a beat is in the right one if
// it and the cluster's commonest class are both V, or neither is.
func rightlyClustered(c score.Confusion) (right int) {
	for _, cluster := range ecg.BeatClasses() {
		commonest := ecg.N
		for _, class := range ecg.BeatClasses() {
			if c.Counts[class][cluster] > c.Counts[commonest][cluster] {
				commonest = class
			}
		}
		if ventricular := c.Counts[ecg.V][cluster]; commonest == ecg.V {
			right += ventricular
		} else {
			right += c.Called(cluster) - ventricular
		}
	}
	return right
}

func printBeatByBeat(w io.Writer, c score.Confusion) {
	var rows [][]string
	for i, class := range ecg.BeatClasses() {
		row := []string{class.String()}
		for j, called := range ecg.BeatClasses() {
			row = append(row, versus("%d", c.Counts[class][called], chazalBeats[i][j]))
		}
		rows = append(rows, row)
	}
	printTable(w, fmt.Sprintf("Table VIII: the beats of DS2, ours (paper); accuracy %.1f%% (85.9%%)", 100*c.Accuracy()),
		strings.Fields("Reference n s v f q"), rows)
}
