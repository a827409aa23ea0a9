package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/study/train"
	"github.com/keybeat/keybeat/pkg/classify"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/realign"
)

func init() { register(newTrainCommand) }

type trainFlags struct {
	source             train.Source
	options            train.Options
	configuration, out string
	folds              int
}

func newTrainCommand() *cobra.Command {
	var t trainFlags
	cmd := &cobra.Command{
		Use:     "train PATH... --out FILE",
		GroupID: groupTools,
		Short:   "Fit a model for --suggest to labelled records",
		Long: `Train learns from archives with annotation files, and from result folders that
an expert has labelled. Give the file that it writes to run, submit or evaluate
with --model, and the same --suggest. The same records give the same file,
whatever their names or order. An auto model starts from the embedded one.

With --folds it also prints how well such a model does on records that it was
not given; --out may then be left out. The embedded auto model has learnt from
public databases, so those flatter it here.`,
		Example: `  keybeat train archive --out lab.json --folds 5
  keybeat train results --suggest knn --out library.json
  keybeat run new --out results --suggest knn --model library.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := t.check(cmd); err != nil {
				return program.Usage(err)
			}
			return t.run(cmd, paths)
		},
	}
	f := cmd.Flags()
	f.StringVar(&t.out, "out", "", "model `file` to write")
	f.StringVar(&t.options.Kind, "suggest", suggest.Auto, "kind of model: "+choices(suggest.Names()))
	f.IntVar(&t.folds, "folds", 0, "cross-validate over this `number` of groups of records")
	f.StringVar(&t.options.Credit, "credit", "", "source of the records and labels, kept in the file")
	f.StringVar(&t.source.Reference, "reference", pipeline.Auto, "extension of the annotation files with the labels")
	f.BoolVar(&t.source.ExpertOnly, "expert-only", false, "from result folders, take the expert's labels but not the propagated ones")
	f.StringSliceVar(&t.source.Reading.Leads, "lead", nil, "leads of an archive to use, by name or number from 0 (default: every ECG lead)")
	f.Float64Var(&t.source.Reading.Hz, "fs", 0, "sampling rate in `Hz`, for text and array files that do not state one")
	f.StringVar(&t.configuration, "configuration", classify.DefaultConfiguration.String(), "chazal: I to XII")
	f.StringVar((*string)(&t.options.Library.Method), "realign", string(realign.Linear), "knn: linear, spline, trace or dtw")
	f.IntVar(&t.options.Library.Beats, "library-beats", classify.DefaultLibraryBeats, "knn: most beats in the library")
	markResearch(cmd, "suggest", "configuration", "realign", "library-beats")
	return cmd
}

// check finds what can be found before the records are read, which takes a while.
func (t *trainFlags) check(cmd *cobra.Command) (err error) {
	t.source.Reference = strings.TrimPrefix(t.source.Reference, ".")
	if t.options.Configuration, err = classify.ParseConfiguration(t.configuration); err != nil {
		return fmt.Errorf("--configuration: %w", err)
	}
	if err := t.options.Validate(); err != nil {
		return err
	}
	for _, own := range [][2]string{{"configuration", suggest.Chazal}, {"realign", suggest.KNN}, {"library-beats", suggest.KNN}} {
		if cmd.Flags().Changed(own[0]) && t.options.Kind != own[1] {
			return fmt.Errorf("--%s needs --suggest %s", own[0], own[1])
		}
	}
	switch {
	case t.folds < 0 || t.folds == 1:
		return fmt.Errorf("--folds is %d: use 2 or more", t.folds)
	case t.out == "" && t.folds == 0:
		return errors.New("name the model's file with --out, or cross-validate with --folds")
	case t.out == "":
		return nil
	}
	return train.CheckReplaceable(t.out)
}

func (t *trainFlags) run(cmd *cobra.Command, paths []string) error {
	records, warnings, err := t.source.Find(paths)
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", warning)
	}
	if err != nil {
		return err
	}
	census := train.Count(records)
	cmd.PrintErrf("Records: %d. Labelled beats: %v.\n", len(records), census)
	for _, class := range []ecg.Class{ecg.N, ecg.S, ecg.V} {
		if census[class] == 0 {
			cmd.PrintErrf("warning: no beat is labelled %v, so the model can learn nothing of that class\n", class)
		}
	}
	trainer, err := train.New(cmd.Context(), records, t.options)
	if err != nil {
		return err
	}
	if t.out != "" {
		model, err := trainer.Fit(cmd.Context())
		if err != nil {
			return err
		}
		if err := train.Save(t.out, model); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
		cmd.PrintErrf("Use it with: --suggest %s --model %s\n", t.options.Kind, t.out)
	}
	if t.folds == 0 {
		return nil
	}
	scores, err := trainer.CrossValidate(cmd.Context(), t.folds)
	if err != nil {
		return err
	}
	return train.PrintScores(cmd.OutOrStdout(), records, scores)
}
