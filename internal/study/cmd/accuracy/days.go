package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/labels"
)

const (
	ltdbHz    = 128
	dayBudget = 100
	planted   = 5
)

// days gives synthetic shapes to the beat times and labels of each ltdb record.
func days(ctx context.Context, w io.Writer) error {
	dir := filepath.Join(refdata.Root(), "ltdb")
	headers, _ := fs.Glob(os.DirFS(dir), "*.hea") // the pattern is well formed
	if len(headers) == 0 {
		return fmt.Errorf("%s holds no record: get the annotations with 'keybeat fetch ltdb %[1]s'", dir)
	}
	heading(w, "Synthetic days, 100 labels:", "Beat times of", "Beats", "Wrong, `kiranyaz`", "Wrong, `adaptive`", "Estimated",
		"Planted shape asked by `kiranyaz`", "By `adaptive`, as question")
	for i, header := range headers {
		beats, _, err := recording.Beats(os.DirFS(dir), header, "atr", ltdbHz)
		if err != nil {
			return err
		}
		spec := synth.Following(uint64(i+1), ltdbHz, beats).Plant(planted)
		if err := day(ctx, w, strings.TrimSuffix(header, ".hea"), spec); err != nil {
			return err
		}
	}
	return nil
}

func day(ctx context.Context, w io.Writer, name string, spec synth.Spec) error {
	leads, err := ecg.ReadAll(spec.Reader())
	if err != nil {
		return err
	}
	record := train.Record{Beats: spec.Beats, Open: func() (ecg.Reader, error) { return ecg.NewReader(spec.Reader().Recording(), leads), nil }}
	paper, err := analyse(ctx, record, asGiven, pipeline.Kiranyaz, dayBudget)
	if err != nil {
		return err
	}
	ours, err := analyse(ctx, record, asGiven, pipeline.Adaptive, dayBudget)
	if err != nil {
		return err
	}
	isPlanted := func(a labels.Answer) bool { return slices.Contains(spec.Rare, a.Beat) }
	p, masters := labels.NewAdaptive(ours.Record), paper.masterAnswers()
	answers := ours.answer(p, nil, dayBudget, usualRound)
	o, inMasters, inRounds := ours.compare(p.Spread(answers)), "no", "never"
	if slices.ContainsFunc(masters, isPlanted) {
		inMasters = "yes"
	}
	if at := slices.IndexFunc(answers, isPlanted); at >= 0 {
		inRounds = fmt.Sprint(at + 1)
	}
	row(w, name, len(spec.Beats), paper.byPaper().wrong, o.wrong, math.Round(o.estimated), inMasters, inRounds)
	return nil
}
