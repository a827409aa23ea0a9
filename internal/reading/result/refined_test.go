package result

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/summary"
)

func TestTheColumnsMeanTheSameBeforeAndAfterTheFirstLabel(t *testing.T) {
	out, dir := installed(t)
	table := func() [][]string {
		return must(csv.NewReader(strings.NewReader(text(dir, artifact.BeatsFile))).ReadAll())[1:]
	}
	const class, source, confidence, family = 2, 4, 6, 7
	before := table()
	if row := must(summary.Read(out))[0]; row["errors_left"] == "" || row["families"] == "" || row["v_shapes"] == "" || row["v_shapes"] == "0" {
		t.Errorf("with no label, the summary has %v", row)
	}

	f := open(t, dir)
	must(f.Append("a", []labellog.Change{{Sample: f.Timeline.Beats[0], Label: 'N'}}))
	check(f.Publish())
	sources := map[string]int{}
	for beat, row := range table()[1:] {
		was, want := before[beat+1], reading.Suggested
		if row[class] == "N" {
			want = reading.Propagated
		}
		sources[want]++
		if was[source] != reading.Suggested || row[source] != want || row[class] != was[class] || row[confidence] == "" || row[family] == "" || row[family] != was[family] {
			t.Errorf("one N label has turned %v into %v", was, row)
		}
	}
	if len(sources) != 2 || strings.Count(text(dir, "r.kb"), reading.Suggested) != sources[reading.Suggested] {
		t.Errorf("the sources are %v, and the annotation file must mark each suggestion", sources)
	}
}
