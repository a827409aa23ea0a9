package train

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

// CheckReplaceable returns an error unless file is absent, empty or a model,
// so that a slip in --out cannot destroy a recording or a label log.
func CheckReplaceable(file string) error {
	f, err := os.Open(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	defer f.Close()
	var head struct{ Kind string }
	if err := json.NewDecoder(f).Decode(&head); err != io.EOF && head.Kind == "" {
		return fmt.Errorf("--out: %s exists and is not a model: name a new file, such as model.json", file)
	}
	return nil
}

// Save writes a model so that a failure leaves the earlier one whole.
func Save(file string, model []byte) error {
	if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
		return err
	}
	temporary := fmt.Sprintf("%s.%d.new", file, os.Getpid())
	err := os.WriteFile(temporary, model, 0o666)
	if err == nil {
		err = os.Rename(temporary, file)
	}
	if err != nil {
		_ = os.Remove(temporary) // the error above is the one to report
	}
	return err
}

// A Census counts the labelled beats of some records by class.
type Census [ecg.X + 1]int

// Count takes the census.
func Count(records []Record) (c Census) {
	for _, r := range records {
		for _, b := range r.Beats {
			c[b.Label.Class()]++
		}
	}
	return c
}

func (c Census) String() string {
	var parts []string
	for _, class := range ecg.BeatClasses() {
		parts = append(parts, fmt.Sprintf("%d %v", c[class], class))
	}
	return strings.Join(parts, ", ")
}

// mixed reports whether there are beats of two classes or more.
func (c Census) mixed() bool {
	present := 0
	for _, class := range ecg.BeatClasses() {
		present += min(c[class], 1)
	}
	return present > 1
}

// PrintScores writes a row of percentages for each record, then the gross ones
// of each folder, if there are several, and of all.
func PrintScores(out io.Writer, records []Record, scores []score.Confusion) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(w, "record\tbeats\taccuracy\tS beats\tS Se\tS +P\tS F1\tV beats\tV Se\tV +P\tV F1\t")
	row := func(name string, c score.Confusion) {
		fmt.Fprintf(w, "%s\t%d\t%v\t", name, c.Total(), c.Accuracy())
		for _, class := range []ecg.Class{ecg.S, ecg.V} {
			fmt.Fprintf(w, "%d\t%v\t%v\t%v\t", c.Reference(class), c.Sensitivity(class), c.Predictivity(class), c.F1(class))
		}
		fmt.Fprintln(w)
	}
	var gross score.Confusion
	folders := map[string]score.Confusion{}
	for i, c := range scores {
		row(records[i].Name, c)
		gross.Merge(c)
		c.Merge(folders[records[i].Folder])
		folders[records[i].Folder] = c
	}
	if len(folders) > 1 {
		for _, folder := range slices.Sorted(maps.Keys(folders)) {
			row(filepath.Base(folder)+"/", folders[folder])
		}
	}
	row("gross", gross)
	return w.Flush()
}
