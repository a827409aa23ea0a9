package recording

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/join"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// A Piece is one of the recordings that a joined record is made of.
type Piece struct {
	// File is the name of its main file in the record's folder.
	File         string  `json:"file"`
	StartSeconds float64 `json:"start_s"`
	Seconds      float64 `json:"seconds"`
}

// joined is the Record of several pieces. It holds no file open.
type joined struct {
	// pieces are in order of time, and hold samples.
	pieces    []*piece
	recording ecg.Recording
	channels  []Channel
	leads     []int
	warnings  []string
}

func newJoined(ctx context.Context, fsys fs.FS, folder string, names []string, o Options) (*joined, error) {
	pieces, err := lookAtPieces(ctx, fsys, folder, names, o)
	if err != nil {
		return nil, err
	}
	j := &joined{channels: slices.Clone(pieces[0].channels)}
	if err := j.chooseLeads(ctx, pieces, o); err != nil {
		return nil, err
	}
	var measured []join.Piece
	var empty []string
	for _, p := range pieces {
		if err := p.measure(ctx, j.leads); err != nil {
			return nil, err
		}
		if p.Samples == 0 {
			empty = append(empty, p.Name)
		} else {
			j.pieces, measured = append(j.pieces, p), append(measured, p.Piece)
		}
	}
	if len(measured) == 0 {
		return nil, fmt.Errorf("%s: no piece holds samples; copy or export them again", join.Some(empty[0], len(empty)))
	} else if len(empty) > 0 {
		j.warnings = append(j.warnings, join.Some(empty[0], len(empty))+": a piece without samples is left out")
	}
	layout, err := join.Arrange(measured)
	if err != nil {
		return nil, err
	}
	j.adopt(layout)
	return j, nil
}

// lookAtPieces returns the pieces in the order of their names.
func lookAtPieces(ctx context.Context, fsys fs.FS, folder string, names []string, o Options) ([]*piece, error) {
	pieces, keys := make([]*piece, len(names)), map[string]string{}
	for i, name := range names {
		pieces[i], keys[name] = &piece{Piece: join.Piece{Name: name}, fsys: fsys, path: path.Join(folder, name), options: o}, join.NaturalKey(name)
	}
	slices.SortFunc(pieces, func(a, b *piece) int { return strings.Compare(keys[a.Name], keys[b.Name]) })
	failures, hz := make([]error, len(pieces)), 0.0
	for i, p := range pieces {
		if failures[i] = p.look(); failures[i] == nil && hz == 0 {
			hz = p.Hz
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for i, p := range pieces {
		if failures[i] != nil && !p.isScrapAt(ctx, hz) {
			return nil, fmt.Errorf("%w; or take this piece out of the folder", failures[i])
		}
	}
	if o.Hz == 0 {
		suggestRate(ctx, pieces)
	}
	for _, p := range pieces {
		p.match(pieces[0].channels)
	}
	return pieces, nil
}

// chooseLeads picks them once, from the signal of all pieces.
func (j *joined) chooseLeads(ctx context.Context, pieces []*piece, o Options) (err error) {
	first := pieces[0]
	for _, p := range pieces {
		if len(o.Leads) == 0 && !slices.Equal(p.candidates(), first.candidates()) {
			return p.otherLeads(first)
		}
	}
	r := &joinedReader{pieces: pieces, channels: j.channels, recording: first.Recording, cancelled: ctx.Err}
	defer func() { err = errors.Join(err, r.Close()) }()
	if j.leads, j.warnings, err = choose(r, j.channels, first.format, o); err != nil {
		if !slices.ContainsFunc(pieces, func(p *piece) bool { return strings.Contains(err.Error(), p.Name) }) {
			err = fmt.Errorf("%s: %w", first.path, err)
		}
		return err
	}
	for _, c := range j.leads {
		j.channels[c].Used = true
		for _, p := range pieces {
			if own := p.own[c]; own < 0 || !sameScale(p.channels[own].Lead, j.channels[c].Lead) {
				return p.otherLeads(first)
			}
		}
	}
	return nil
}

func sameScale(a, b ecg.Lead) bool {
	return a.Calibrated == b.Calibrated && (!a.Calibrated || a.Unit == b.Unit)
}

func (j *joined) adopt(layout join.Layout) {
	byName := slices.Clone(j.pieces)
	for i, place := range layout.Places {
		j.pieces[i] = byName[place.Piece]
		j.pieces[i].place = place
	}
	j.recording, j.warnings = j.pieces[0].Recording, append(j.warnings, layout.Warnings...)
	j.recording.Hz, j.recording.Samples = layout.Hz, j.pieces[len(j.pieces)-1].place.End
	if slices.ContainsFunc(j.pieces, func(p *piece) bool { return p.Format != j.recording.Format }) {
		j.recording.Format = "mixed"
	}
	if first := byName[0]; first.Fitted { // then all its channels have its rate
		for c := range j.channels {
			j.channels[c].Hz = layout.Hz
		}
	}
	var gaps []string
	var missing int64
	for i, p := range j.pieces[1:] {
		if gap := p.place.Start - j.pieces[i].place.End; gap > 0 {
			gaps, missing = append(gaps, p.Name), missing+gap
		}
	}
	if len(gaps) > 0 {
		j.warnings = append(j.warnings, fmt.Sprintf("%.3f s are missing between the pieces, before %s", float64(missing)/layout.Hz, join.Some(gaps[0], len(gaps))))
	}
}

func (j *joined) Inspect() (ecg.Reader, []Channel, error) {
	r := &joinedReader{pieces: j.pieces, channels: j.channels, recording: j.recording, placed: true, cancelled: func() error { return nil }}
	return noted{r, j.warnings}, j.channels, r.Select(j.leads)
}

func (j *joined) Pieces() []Piece {
	pieces := make([]Piece, len(j.pieces))
	for i, p := range j.pieces {
		pieces[i] = Piece{p.Name, float64(p.place.Start) / j.recording.Hz, float64(p.place.End-p.place.Start) / j.recording.Hz}
	}
	return pieces
}
