package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/program"
	"github.com/keybeat/keybeat/internal/study/evaluate"
	"github.com/keybeat/keybeat/internal/study/split"
)

func init() { register(newEvaluateCommand) }

type evaluateFlags struct {
	*optionFlags
	config       evaluate.Config
	workers      *uint16
	subset, plot string
	compare      []string
	json         bool
}

func newEvaluateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "evaluate PATH...",
		GroupID: groupTools,
		Short:   "Score a method, with reference labels playing the expert",
		Long: `Evaluate analyses annotated records as 'keybeat run' does, answers the method's
questions from the reference labels through the code of 'next' and 'label', and
scores every beat. Each answer counts against --budget; --budget 0 scores the
suggestions alone. Figures are gross: the counts of all records are pooled.

A true run has three or more V or S beats in a row, and is found if a run of the
report overlaps it. A reported run is false if it holds fewer than two true beats
of its class; F counts as V there.

Two more tables score the record's annotation file as WFDB's rxr and epicmp do, which
with --ec57 includes their start at 5 minutes: runs by length, and episodes of AF and
of VF by number and by time. A reference that marks rhythms alone is scored for those.

With --beats detect, missed and false beats count as errors, the expert answers
X for a false beat, and episodes of ventricular flutter are left out.`,
		Example: `  keybeat evaluate mitdb --subset ds2
  keybeat evaluate mitdb --subset ds2 --beats detect --ec57
  keybeat evaluate mitdb --subset ds2 --plot curve.svg`,
		Args: cobra.MinimumNArgs(1),
	}
	e := &evaluateFlags{optionFlags: newOptionFlags(cmd), workers: addWorkersFlag(cmd)}
	f := cmd.Flags()
	f.IntVar(&e.config.Round, "round", evaluate.DefaultRound, "labels that the expert gives before asking again")
	f.StringVar(&e.config.Reference, "reference", pipeline.Auto, "`extension` of the reference annotation files")
	f.BoolVar(&e.config.EC57, "ec57", false, "score as ANSI/AAMI EC57 does: leave out the first 5 minutes, count j, e and n as S")
	f.StringVar(&e.subset, "subset", "", "keep only these `records` of the MIT-BIH Arrhythmia Database: ds1, ds2 or unpaced")
	f.StringVar(&e.plot, "plot", "", "also draw accuracy against labels in this SVG `file`")
	f.StringSliceVar(&e.compare, "plot-methods", pipeline.MethodNames(), "`methods` to draw")
	f.BoolVar(&e.json, "json", false, "print JSON, with ratios from 0 to 1")
	markResearch(cmd, "round", "ec57", "subset", "plot", "plot-methods")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := e.check(args); err != nil {
			return err
		}
		return e.run(cmd)
	}
	return cmd
}

// check completes e.config.
func (e *evaluateFlags) check(paths []string) (err error) {
	c := &e.config
	if c.Labels = e.options.Budget; c.Labels == 0 {
		if e.options.Suggest == pipeline.None || e.plot != "" {
			return program.Usage(errors.New("--budget 0 scores the suggestions alone: drop --suggest none and --plot, or give a budget"))
		}
		e.options.Budget = pipeline.Defaults().Budget
	}
	if c.Round < 1 {
		return program.Usage(fmt.Errorf("--round is %d: use 1 or more", c.Round))
	}
	if c.Run.Options, c.Run.Model, err = e.resolve(); err != nil {
		return err
	}
	for _, method := range e.compare {
		o := c.Run.Options
		if o.Method = method; o.Validate() != nil {
			return program.Usage(fmt.Errorf("--plot-methods has %q: use %s", method, choices(pipeline.MethodNames())))
		}
	}
	names, known := map[string][]string{"": nil, "ds1": split.DS1(), "ds2": split.DS2(), "unpaced": slices.Concat(split.DS1(), split.DS2())}[e.subset]
	if !known {
		return program.Usage(fmt.Errorf("--subset is %q: use ds1, ds2 or unpaced", e.subset))
	}
	c.Run.Workers = int(*e.workers)
	if c.Run.Records, err = archive.Resolve(paths); err != nil || names == nil {
		return err
	}
	c.Run.Records = slices.DeleteFunc(c.Run.Records, func(r archive.Local) bool { return !slices.Contains(names, path.Base(r.Name)) })
	if len(c.Run.Records) != len(names) {
		return fmt.Errorf("--subset %s has %d records, and %d were found: name the folder that 'keybeat fetch mitdb' filled", e.subset, len(names), len(c.Run.Records))
	}
	return nil
}

func (e *evaluateFlags) run(cmd *cobra.Command) error {
	e.config.Run.Progress = cmd.ErrOrStderr()
	report, err := evaluate.Run(cmd.Context(), e.config)
	if err != nil {
		return err
	}
	failed := 0
	for _, r := range report {
		if r.Cause != "" {
			failed++
			cmd.PrintErrf("%s failed: %s\n", r.Name, r.Cause)
		}
	}
	if e.json {
		err = report.WriteJSON(cmd.OutOrStdout(), e.config)
	} else if failed < len(report) {
		err = report.Print(cmd.OutOrStdout())
	}
	if err == nil && e.plot != "" && failed < len(report) {
		err = e.draw(cmd)
	}
	if err == nil && failed > 0 {
		err = fmt.Errorf("%d of %d records failed, and are not in the figures", failed, len(report))
	}
	return err
}

func (e *evaluateFlags) draw(cmd *cobra.Command) error {
	curves := make([]evaluate.Curve, len(e.compare))
	for i, method := range e.compare {
		var err error
		if curves[i], err = evaluate.Trace(cmd.Context(), e.config, method); err != nil {
			return err
		}
	}
	var svg bytes.Buffer
	if err := evaluate.Draw(&svg, curves); err != nil {
		return err
	}
	return os.WriteFile(e.plot, svg.Bytes(), 0o666)
}
