package review

import (
	"errors"
	"slices"
	"time"

	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/edit"
	"github.com/keybeat/keybeat/internal/reading/labellog"
	"github.com/keybeat/keybeat/internal/reading/result"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// save returns once the changes are on disk. Saving them twice does no harm,
// so a program may send them again if it hears no answer.
func (s *Server) save(r *record, req request) (any, error) {
	var sent []change
	if err := req.decode(r, &sent); err != nil {
		return nil, err
	}
	changes := make([]labellog.Change, len(sent))
	for i, c := range sent {
		changes[i].Sample = c.Sample
		var err error
		if c.Label != "" {
			changes[i].Label, err = ecg.ParseLabel(c.Label)
		}
		if err == nil {
			err = r.Check(changes[i])
		}
		if err != nil {
			return nil, refusal{err}
		}
	}
	if _, err := r.Append(s.config.Reviewer, changes); err != nil {
		return nil, err
	}
	r.touch()
	return r.state(""), nil
}

// A step is what a reader does at one time, and undoes at one time.
type step struct {
	// ID is chosen by the page, so that it can send a step again, or undo one that is still on its way.
	ID    string          `json:"id"`
	Edits []draft.Request `json:"edits"`
	// Overwrite allows it to contradict another reader.
	Overwrite bool `json:"overwrite"`
}

// A receipt says what became of a step.
type receipt struct {
	// Saved is false if it changes nothing, or would have overwritten another reader.
	Saved bool `json:"saved"`
	// Says tells what it did, and Warnings what it did not.
	Says       string        `json:"says"`
	Warnings   []string      `json:"warnings"`
	Overwrites disagreements `json:"overwrites"`
	State      state         `json:"state"`
}

// listedDisagreements bounds a list of them.
const listedDisagreements = 200

type disagreements struct {
	Total int            `json:"total"`
	List  []disagreement `json:"list"`
}

type disagreement struct {
	Sample  int64 `json:"sample"`
	Earlier view  `json:"earlier"`
	Later   view  `json:"later"`
}

type view struct {
	Says string    `json:"says"`
	Who  string    `json:"who"`
	Time time.Time `json:"time"`
}

func disagreementsOf(all []edit.Disagreement) disagreements {
	out := disagreements{len(all), []disagreement{}}
	of := func(v edit.View) view { return view{v.Says, v.Entry.Who, v.Entry.Time} }
	for _, d := range all[:min(len(all), listedDisagreements)] {
		out.List = append(out.List, disagreement{d.Sample, of(d.Earlier), of(d.Later)})
	}
	return out
}

// edit returns once the step is on disk.
func (s *Server) edit(r *record, req request) (any, error) {
	var sent step
	if err := req.decode(r, &sent); err != nil {
		return nil, err
	}
	const longestID = 64
	if sent.ID == "" || len(sent.ID) > longestID {
		return nil, refuse("a step needs an id of up to %d characters", longestID)
	}
	outcome, err := r.Edit(result.Edit{ID: sent.ID, Who: s.config.Reviewer, Requests: sent.Edits, Approve: func(o draft.Outcome) bool {
		return sent.Overwrite || len(o.Overwrites) == 0
	}})
	if err != nil {
		return nil, err
	}
	r.touch()
	entries, standing := r.History()
	got := receipt{
		Saved:    slices.ContainsFunc(entries, func(e labellog.Entry) bool { return e.ID == sent.ID }),
		Warnings: append([]string{}, outcome.Warnings...), Overwrites: disagreementsOf(outcome.Overwrites), State: r.state(""),
	}
	if steps := standing.Edits.Steps(); len(outcome.Undone) > 0 {
		got.Says = "Undone. " + outcome.Undone[0]
	} else if k := slices.IndexFunc(steps, func(s edit.Step) bool { return s.ID == sent.ID }); k >= 0 {
		got.Says = steps[k].Describe(r.Timeline.Hz)
	}
	return got, nil
}

// A signingForm is what the page signs with. Digest is that of the reading on its screen.
type signingForm struct {
	Who        string `json:"who"`
	Conclusion string `json:"conclusion"`
	Digest     string `json:"digest"`
	Force      bool   `json:"force"`
}

func (r *record) sign(req request) (any, error) {
	var form signingForm
	if err := req.decode(r, &form); err != nil {
		return nil, err
	}
	err := r.Sign(result.Signing{Who: form.Who, Conclusion: form.Conclusion, Force: form.Force, Seen: form.Digest})
	if errors.Is(err, result.ErrUnseen) {
		return nil, refusal{err}
	} else if err != nil {
		return nil, err
	}
	r.touch()
	return r.state(""), nil
}
