package result

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/keybeat/keybeat/internal/analysis/stored"
	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/artifact"
	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/pkg/labels"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// released returns a copy of a folder of testdata/v1, and the original. Those
// are folders of synthetic records as version 1 wrote them, less the report.
// They stand for what users have stored: never rewrite them.
func released(t *testing.T, name string) (dir, original string) {
	t.Helper()
	return copyOf(t, filepath.Join("testdata", "v1", name))
}

func copyOf(t *testing.T, folder string) (dir, original string) {
	t.Helper()
	dir, original = t.TempDir(), folder
	check(os.CopyFS(dir, os.DirFS(original)))
	return dir, original
}

func TestFoldersOfVersion1ReadAsTheyDid(t *testing.T) {
	for name, answers := range map[string]int{"adaptive": 11, "kiranyaz": 11, "disputed": 10, "delgado": 8, "lead1-then-0": 8} {
		t.Run(name, func(t *testing.T) {
			dir, original := released(t, name)
			f := open(t, dir)
			if len(f.Answers()) != answers || f.Stale() {
				t.Errorf("%d answers, want %d; stale: %t", len(f.Answers()), answers, f.Stale())
			}
			if leads := must(f.Trace.Read(0, f.Timeline.Samples)); len(leads) != len(f.Meta.Recording.Leads) || len(leads[0]) < 60*128 {
				t.Error("the signal lacks a lead, or is shorter than a minute")
			}
			var next strings.Builder
			check(artifact.WriteQuestions(&next, f.Timeline, f.Next(10)))
			sameColumns(t, "the questions", text(original+".next.csv", ""), next.String())

			check(f.Publish())
			for _, table := range []string{artifact.BeatsFile, artifact.MastersFile} {
				sameColumns(t, table, text(original, table), text(dir, table))
			}
			for _, file := range []string{f.Meta.AnnotationFile(), labellog.File, stored.AnalysisFile, stored.VectorsFile} {
				if text(dir, file) != text(original, file) {
					t.Errorf("%s has changed", file)
				}
			}
		})
	}
}

// testdata/v2 has one synthetic record with no label, and with some of which a few are wrong.
// Never rewrite them. The questions are not held: a release may ask better ones.
func TestFoldersOfVersion2ReadAsTheyDid(t *testing.T) {
	for _, name := range []string{"suggested", "labelled"} {
		dir, original := copyOf(t, filepath.Join("testdata", "v2", name))
		f := open(t, dir)
		check(f.Publish())
		for _, table := range []string{artifact.BeatsFile, artifact.MastersFile} {
			sameColumns(t, name+": "+table, text(original, table), text(dir, table))
		}
		// A release may add figures. These three counted the intervals that wrong labels leave among the NN ones.
		corrected := cmpopts.IgnoreFields(rhythm.Headline{}, "SDNNMs", "RMSSDMs", "PNN50Percent")
		was, now := f.Meta.Figures, must(artifact.ReadMeta(dir)).Figures
		if diff := cmp.Diff([]any{was.Labels, was.VShapes, was.Rhythm.Headline}, []any{now.Labels, now.VShapes, now.Rhythm.Headline}, corrected); diff != "" || text(dir, "s.kb") != text(original, "s.kb") {
			t.Errorf("%s: the annotations have changed, or the figures: %s", name, diff)
		}
		if !slices.Contains(was.NotAssessed, "af") || !slices.Contains(now.NotAssessed, "af") || now.Rhythm.AFEpisodes != nil {
			t.Errorf("%s passes for having no AF: %v, and then %v", name, was.NotAssessed, now.NotAssessed)
		}
	}
}

// testdata/v3 has a synthetic record with AF and VF, whose model suggests S for some beats in AF. Never rewrite it.
func TestFoldersOfVersion3ReadAsTheyDid(t *testing.T) {
	dir, original := copyOf(t, filepath.Join("testdata", "v3", "fibrillation"))
	f := open(t, dir)
	check(f.Publish())
	for _, table := range []string{artifact.BeatsFile, artifact.MastersFile, artifact.EpisodesFile} {
		sameColumns(t, table, text(original, table), text(dir, table))
	}
	corrected := 0
	for beat, label := range f.Reading().Labels {
		if suggested, _ := f.Suggested(beat); suggested != label {
			corrected++
		}
	}
	if corrected == 0 || text(dir, "s.kb") != text(original, "s.kb") {
		t.Errorf("AF corrects %d beats, or the annotations have changed", corrected)
	}
}

// testdata/v3/signed.jsonl is a log of version 3 for that record, with each action, an undo and a signature. Never rewrite it,
// nor the tables beside it. A release that corrects the reading may end the signature, but must say so.
func TestALogOfVersion3ReadsAsItDid(t *testing.T) {
	dir, _ := copyOf(t, filepath.Join("testdata", "v3", "fibrillation"))
	write(dir, labellog.File, text("testdata", "v3/signed.jsonl"))
	f := open(t, dir)
	check(f.Publish())
	for _, table := range []string{artifact.BeatsFile, artifact.EpisodesFile} {
		sameColumns(t, table, text("testdata", "v3/signed."+table), text(dir, table))
	}
	if meta := must(artifact.ReadMeta(dir)); meta.ReviewStatus != reading.Signed || len(meta.Notes) != 1 {
		t.Errorf("it is %s, with the notes %v", meta.ReviewStatus, meta.Notes)
	}
}

func TestAFolderOfVersion1CanBeEditedAndSigned(t *testing.T) {
	for _, name := range []string{"adaptive", "kiranyaz", "delgado"} {
		dir, original := released(t, name)
		f := open(t, dir)
		entries, _ := f.History()
		labels, first := len(f.Answers()), f.Timeline.Seconds(f.Timeline.Beats[0])
		must(f.Edit(Edit{Who: "lab", Requests: []draft.Request{{Action: "mark", Start: new(10.0), End: new(50.0), Value: "af"}, {Action: "remove", Start: &first}}}))
		must(f.Edit(Edit{Who: "lab", Requests: []draft.Request{{Action: draft.Undo, Value: entries[0].ID}}}))
		check(f.Sign(Signing{Who: "lab", Force: true}))
		check(f.Publish())
		meta, log := must(artifact.ReadMeta(dir)), text(dir, labellog.File)
		if *meta.Rhythm.AFSeconds != 40 || meta.ReviewStatus != reading.Signed || !slices.Contains(meta.NotAssessed, "vf") || len(f.Answers()) >= labels ||
			len(f.Reading().Labels) != len(f.Timeline.Beats)-1 || !strings.HasPrefix(log, text(original, labellog.File)) {
			t.Errorf("%s: %d of %d labels stand, and the figures are %+v", name, len(f.Answers()), labels, meta.Figures)
		}
	}
}

// A job that an earlier release finished may still be collected, over any folder.
func TestAResultOfVersion2IsInstalledWithoutEpisodes(t *testing.T) {
	_, dir := installed(t)
	staging, _ := copyOf(t, filepath.Join("testdata", "v2", "suggested"))
	write(staging, artifact.ReportFile, "")
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte(text(staging, stored.ManifestFile))))
	check(Install(staging, dir))
	if _, err := os.Stat(filepath.Join(dir, artifact.EpisodesFile)); err == nil || !Installed(dir, digest) {
		t.Errorf("the episodes of another result remain (%v), or the folder does not count as whole", err)
	}
}

// sameColumns compares two tables in the columns of the first, since a release may append more.
func sameColumns(t *testing.T, what, was, is string) {
	t.Helper()
	want, got := strings.Fields(was), strings.Fields(is)
	columns := strings.Count(want[0], ",") + 1
	for i, row := range got {
		cells := strings.Split(row, ",")
		got[i] = strings.Join(cells[:min(columns, len(cells))], ",")
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-stored +now):\n%s", what, diff)
	}
}

// Without this, the test above could pass on a program that spreads labels by the wrong model.
func TestTheDisputedFolderTellsTheModelsApart(t *testing.T) {
	dir, _ := released(t, "disputed")
	f := open(t, dir)
	nearest, differing := labels.NewNearest(f.Record).Spread(f.Answers()), 0
	for beat, label := range f.Reading().Labels {
		if label.Class() != nearest.Labels[beat].Class() {
			differing++
		}
	}
	if differing != 14 {
		t.Errorf("the Gaussian processes and the nearest answer differ on %d beats, want 14", differing)
	}
}
