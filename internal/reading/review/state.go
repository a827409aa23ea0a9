package review

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/keybeat/keybeat/internal/reading/excerpt"
	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/pkg/rhythm"
)

// A description is what does not change while a record is open.
type description struct {
	// Recording identifies the input files and the rate of the samples, and comes back with every label.
	Recording string  `json:"recording"`
	Reviewer  string  `json:"reviewer"`
	Method    string  `json:"method"`
	Budget    int     `json:"budget"`
	Hz        float64 `json:"hz"`
	Samples   int64   `json:"samples"`
	Beats     int     `json:"beats"`
	// Clock is the time of day at sample 0 in seconds, or null.
	Clock *float64       `json:"clock"`
	Date  string         `json:"date"`
	Leads []excerpt.Lead `json:"leads"`
	// CardLeads are the numbers of the leads that cards and clusters come with.
	CardLeads []int    `json:"cardLeads"`
	Warnings  []string `json:"warnings"`
	State     state    `json:"state"`
}

// A state is what the labels are now.
type state struct {
	// Analysis changes when the record is run again.
	Analysis string `json:"analysis"`
	// Revision counts the entries of the log, and Spread those that have
	// reached every beat: -1 before the first spread.
	Revision int `json:"revision"`
	Spread   int `json:"spread"`
	// Learning is true while those labels are on their own beats, but have yet to reach the others.
	Learning bool `json:"learning"`
	// Answers are the standing labels, oldest first; null if the page has them.
	Answers []answer `json:"answers"`
	Failure *string  `json:"failure"`
}

type answer struct {
	change
	Who  string    `json:"who"`
	Time time.Time `json:"time,omitzero"`
}

// A change with an empty label withdraws one.
type change struct {
	Sample int64  `json:"sample"`
	Label  string `json:"label"`
}

func (s *Server) describe(r *record, _ request) (any, error) {
	if err := r.refresh(); err != nil {
		return nil, err
	}
	m := r.Meta
	d := description{
		Recording: r.identity(), Reviewer: s.config.Reviewer, Method: m.Options.Method, Budget: m.Options.Budget,
		Hz: r.Timeline.Hz, Samples: r.Timeline.Samples, Beats: len(r.Timeline.Beats), Date: m.Recording.Date,
		Leads: r.signal.Leads, CardLeads: r.signal.Chosen(cardLeads), Warnings: append([]string{}, m.AllWarnings()...), State: r.state(""),
	}
	if rec := r.Trace.Recording(); rec.HasClock {
		d.Clock = new(rhythm.Clock(rec).Seconds())
	}
	return d, nil
}

func (r *record) identity() string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, r.Meta.Inputs, r.Timeline.Hz)))
}

// poll is how a page learns of labels from other tabs and processes. One that
// asks for a fresh state waits for the reading to take in the whole log.
func (r *record) poll(req request) (any, error) {
	if err := r.refresh(); err != nil {
		return nil, err
	}
	if req.FormValue("fresh") == "true" {
		r.catchUp()
	}
	return r.state(req.FormValue("known")), nil
}

// state leaves out the answers if the known revision is the present one.
func (r *record) state(known string) state {
	history, standing := r.History()
	s := state{Analysis: fmt.Sprint(r.Meta.Checksums), Revision: len(history), Spread: -1, Failure: r.failure.Load()}
	if latest := r.spread.Load(); latest != nil {
		s.Spread, s.Learning = latest.revision, latest.preview
	}
	if known == strconv.Itoa(s.Revision) {
		return s
	}
	s.Answers = make([]answer, len(standing.List))
	for i, a := range standing.List {
		s.Answers[i] = answer{change{standing.Edits.SampleOf(a.Beat), a.Label.String()}, standing.Moments[i].Entry.Who, standing.Moments[i].Entry.Time}
	}
	return s
}

// A figure is written with the decimals of result.json, or as null if it is undefined.
type figure float64

// MarshalJSON implements json.Marshaler.
func (f figure) MarshalJSON() ([]byte, error) {
	return json.Marshal(finding.Rounded(float64(f)))
}
