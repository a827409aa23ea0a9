package artifact

import (
	"math"
	"time"

	"github.com/keybeat/keybeat/internal/reading"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/markers"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// Figures are the part of result.json that follows the labels.
type Figures struct {
	Labels LabelState `json:"labels"`
	// Findings are words, the most urgent first, and Priority is that of the first or 0.
	// NotAssessed has the words of those that could not be looked for.
	Findings          []string `json:"findings"`
	Priority          *int     `json:"priority"`
	UncheckedFindings *int     `json:"unchecked_findings"`
	NotAssessed       []string `json:"not_assessed"`
	ReviewStatus      string   `json:"review_status"`
	// Signature is the last that stands, though the reading may have changed since.
	Signature *Signature `json:"signature,omitempty"`
	Notes     []Note     `json:"notes,omitempty"`
	Rhythm    Rhythm     `json:"rhythm"`
	// VShapes counts the distinct shapes of the V beats and EachVShape describes them, where they are known.
	VShapes    *int             `json:"v_shapes"`
	EachVShape []reading.VShape `json:"each_v_shape"`
}

// Rhythm holds the figures of the report, in one flat row.
type Rhythm struct {
	rhythm.Headline
	EpisodeFigures
	MarkerFigures
}

// These names let Rhythm embed both.
type (
	// EpisodeFigures are those of package finding.
	EpisodeFigures = finding.Figures
	// MarkerFigures are those of package markers.
	MarkerFigures = markers.Figures
)

// A Signature is that of the log, with who gave it and when.
type Signature struct {
	Who  string    `json:"who"`
	Time time.Time `json:"time"`
	labellog.Signature
	ChangedSince bool `json:"changed_since"`
}

// SignatureOf returns that of a reading, or nil.
func SignatureOf(r *reading.Reading) *Signature {
	entry := r.Answers.Signed
	if entry == nil {
		return nil
	}
	return &Signature{entry.Who, entry.Time, *entry.Signature, r.Status() != reading.Signed}
}

// A Note is a reader's comment on a stretch.
type Note struct {
	StartSeconds float64   `json:"start_s"`
	EndSeconds   float64   `json:"end_s"`
	Text         string    `json:"text"`
	Who          string    `json:"who"`
	Time         time.Time `json:"time"`
}

// NotesOf returns those of a reading, in order of time.
func NotesOf(r *reading.Reading) (notes []Note) {
	seconds := func(sample int64) float64 { return *finding.Rounded(r.Timeline.Seconds(sample)) }
	for _, n := range r.Answers.Edits.Notes {
		notes = append(notes, Note{seconds(n.Start), seconds(n.End), n.Value, n.Entry.Who, n.Entry.Time})
	}
	return notes
}

// LabelState says which labels the artifacts show.
type LabelState struct {
	// Source is the State of the reading.
	Source string `json:"source"`
	// Expert counts the labels that the model learns from, and Relabelled the other beats with a reader's label.
	Expert     int `json:"expert"`
	Relabelled int `json:"relabelled,omitempty"`
	// Unmatched counts labels in the log that have no beat in this analysis.
	Unmatched  int      `json:"unmatched,omitempty"`
	ErrorsLeft *float64 `json:"errors_left"`
	// LogBytes is the length of the label log when the artifacts were written.
	LogBytes int64 `json:"log_bytes"`
	// MastersSHA256 tells whether masters.csv has been edited since.
	MastersSHA256 string `json:"masters_sha256"`
}

func figuresOf(r *reading.Reading) Figures {
	found := r.Rhythm()
	f := Figures{
		Labels: LabelState{Source: r.State, Expert: len(r.Given), Relabelled: r.Stated, Unmatched: r.Answers.Unmatched, LogBytes: r.Answers.LogBytes},
		// Empty lists, not null, for the scripts that read them.
		Findings: []string{}, Priority: new(0), UncheckedFindings: new(len(found.Unchecked())), NotAssessed: append([]string{}, found.NotAssessed...),
		Rhythm: Rhythm{found.Headline, found.Figures, r.Markers()},
	}
	for _, one := range found.Findings {
		f.Findings, *f.Priority = append(f.Findings, one.Word), max(*f.Priority, one.Priority)
	}
	if shapes, known := r.VShapes(); known {
		f.VShapes, f.EachVShape = new(len(shapes)), shapes
	}
	f.ReviewStatus, f.Signature, f.Notes = r.Status(), SignatureOf(r), NotesOf(r)
	if !math.IsNaN(r.ErrorsLeft) {
		f.Labels.ErrorsLeft = new(r.ShownErrors())
	}
	return f
}

// completeEarlier keeps the figures of a release that had no findings from passing for a clean record.
func (f *Figures) completeEarlier() {
	if f.ReviewStatus == "" {
		if f.ReviewStatus = reading.Unreviewed; f.Labels.Expert > 0 {
			f.ReviewStatus = reading.InProgress
		}
		for _, rule := range finding.Rules {
			f.NotAssessed = append(f.NotAssessed, rule.Word)
		}
	}
}
