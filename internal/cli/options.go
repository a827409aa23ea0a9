package cli

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/analysis/pipeline"
	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/internal/program"
)

// optionFlags binds the flags that decide a result.
type optionFlags struct {
	options   pipeline.Options
	modelPath string
}

// newOptionFlags adds all of them to cmd.
func newOptionFlags(cmd *cobra.Command) *optionFlags {
	o := newInputFlags(cmd)
	o.addSweepFlags(cmd)
	f, v := cmd.Flags(), &o.options
	f.IntVar(&v.Budget, "budget", v.Budget, "number of labels to ask for in each record; kiranyaz and delgado choose at most this many masters")
	f.StringVar(&v.Suggest, "suggest", v.Suggest, "classes before any label, which adaptive then refines: "+choices(append(suggest.Names(), suggest.None)))
	f.StringVar(&o.modelPath, "model", "", "`file` from 'keybeat train' for --suggest (default: the embedded model)")
	markResearch(cmd, "suggest", "model")
	return o
}

// newInputFlags adds those that decide a record's feature vectors.
func newInputFlags(cmd *cobra.Command) *optionFlags {
	o := newReadFlags(cmd)
	f, v := cmd.Flags(), &o.options
	f.StringVar(&v.Method, "method", v.Method, choices(pipeline.MethodNames()))
	f.Float64Var(&v.Gamma, "gamma", 0, "delgado: preclustering threshold (0: the default)")
	f.Float64Var(&v.Energy, "energy", 0, "delgado: share of the singular values that chooses k (0: the default)")
	markResearch(cmd, "method", "gamma", "energy")
	return o
}

// newReadFlags adds those that decide how a record is read.
func newReadFlags(cmd *cobra.Command) *optionFlags {
	o := &optionFlags{options: pipeline.Defaults()}
	f, v := cmd.Flags(), &o.options
	f.StringVar(&v.Beats, "beats", v.Beats, "beat positions: auto (an annotation file if there is one), detect, or an annotation file's extension")
	f.StringSliceVar(&v.Leads, "lead", nil, "leads to use, by name or number from 0 (default: every ECG lead)")
	f.Float64Var(&v.Hz, "fs", 0, "sampling rate in `Hz`, for text and array files that do not state one")
	f.BoolVar(&v.IgnoreTimes, "ignore-times", false, "read the rows of text files at --fs, whatever their times and metadata say")
	return o
}

// addJoinFlag is for the commands that gather their records by it.
func (o *optionFlags) addJoinFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.options.Join, "join", false, "take the recordings in each folder for the pieces of one record, named after the folder")
}

// addSweepFlags adds those of the exhaustive sweep.
func (o *optionFlags) addSweepFlags(cmd *cobra.Command) {
	f, v := cmd.Flags(), &o.options
	f.Uint64Var(&v.Seed, "seed", v.Seed, "seed of the random starts")
	f.IntVar(&v.Frame, "frame", v.Frame, "beats in a frame")
	f.IntVar(&v.KMin, "kmin", v.KMin, "fewest clusters in a frame")
	f.IntVar(&v.KMax, "kmax", v.KMax, "most clusters in a frame")
	f.IntVar(&v.Runs, "runs", v.Runs, "random starts for each number of clusters")
	f.Float64Var(&v.Alpha, "alpha", v.Alpha, "penalty on the number of clusters in the validity index")
	markResearch(cmd, "seed", "frame", "kmin", "kmax", "runs", "alpha")
}

// resolve checks the flags and returns the options with the content of the
// model file, which is nil without --model.
func (o *optionFlags) resolve() (pipeline.Options, []byte, error) {
	options := o.options
	options.Beats = strings.TrimPrefix(options.Beats, ".")
	if err := options.Validate(); err != nil {
		return options, nil, program.Usage(err)
	}
	if o.modelPath == "" {
		return options, nil, nil
	}
	model, err := os.ReadFile(o.modelPath)
	if err != nil {
		return options, nil, fmt.Errorf("--model: %w; make one with 'keybeat train'", err)
	}
	if err := suggest.Check(options.Suggest, model); err != nil {
		return options, nil, fmt.Errorf("--model %s: %w", o.modelPath, err)
	}
	options.ModelSHA256 = fmt.Sprintf("%x", sha256.Sum256(model))
	return options, model, nil
}

// choices lists the values of a flag, as in "a, b or c".
func choices(values []string) string {
	last := len(values) - 1
	return strings.Join(values[:last], ", ") + " or " + values[last]
}

// addWorkersFlag adds --workers, which changes no result.
func addWorkersFlag(cmd *cobra.Command) *uint16 {
	return cmd.Flags().Uint16("workers", 0, "`number` of tasks to run at once (0: one per core)")
}
