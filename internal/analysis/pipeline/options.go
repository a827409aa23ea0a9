package pipeline

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	"github.com/keybeat/keybeat/internal/analysis/suggest"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/frames"
)

// The values of Options.Beats besides an extension.
const (
	Auto   = "auto"
	Detect = "detect"
)

// None is the value of Options.Suggest that names no classifier.
const None = suggest.None

// Options decide a result, with the input. Each field is the flag named in
// its tag.
type Options struct {
	Method  string   `json:"method"`
	Budget  int      `json:"budget"`
	Beats   string   `json:"beats"`
	Suggest string   `json:"suggest"`
	Leads   []string `json:"lead,omitempty"`
	Hz      float64  `json:"fs,omitempty"`
	Join    bool     `json:"join,omitempty"`
	Seed    uint64   `json:"seed"`
	Frame   int      `json:"frame"`
	KMin    int      `json:"kmin"`
	KMax    int      `json:"kmax"`
	Runs    int      `json:"runs"`
	Alpha   float64  `json:"alpha"`
	// IgnoreTimes has text files read at Hz, whatever they state.
	IgnoreTimes bool `json:"ignore_times,omitempty"`
	// Gamma and Energy belong to the delgado method; 0 takes its default.
	Gamma  float64 `json:"gamma,omitempty"`
	Energy float64 `json:"energy,omitempty"`
	// ModelSHA256 is the digest of the file given with --model, if any.
	ModelSHA256 string `json:"model_sha256,omitempty"`
	// Evidence is no flag. A cross-validation replaces the embedded models of rhythm with it.
	Evidence episode.Models `json:"-"`
}

// Defaults returns the options of a command line without flags.
func Defaults() Options {
	return Options{
		Method: Adaptive, Budget: 50, Beats: Auto, Suggest: suggest.Auto,
		Seed: 1, Frame: frames.DefaultSize, KMin: 2, KMax: 25, Runs: 100,
	}
}

// Reading returns those that decide how a recording is read.
func (o Options) Reading() recording.Options {
	return recording.Options{Leads: o.Leads, Hz: o.Hz, IgnoreTimes: o.IgnoreTimes}
}

// Upper limits that keep one task's memory and time bounded.
const (
	maxBudget = 1000
	maxFrame  = 10000
	maxK      = 250
	maxRuns   = 100000
)

var extension = regexp.MustCompile(`^[A-Za-z0-9_-]{1,32}$`)

// Validate returns an error that names the first flag with an unusable value.
func (o Options) Validate() error {
	for _, err := range []error{
		oneOf("method", o.Method, MethodNames()...),
		oneOf("suggest", o.Suggest, append(suggest.Names(), None)...),
		within("budget", o.Budget, 1, maxBudget),
		within("frame", o.Frame, 2, maxFrame),
		within("kmax", o.KMax, 1, maxK),
		within("kmin", o.KMin, 1, o.KMax),
		within("runs", o.Runs, 1, maxRuns),
		within("alpha", o.Alpha, 0, 10),
		within("fs", o.Hz, 0, ecg.MaxHz),
		within("gamma", o.Gamma, 0, math.MaxFloat32),
		within("energy", o.Energy, 0, 1),
	} {
		if err != nil {
			return err
		}
	}
	if o.IgnoreTimes && o.Hz == 0 {
		return errors.New("--ignore-times needs the sampling rate: give --fs too")
	}
	if !extension.MatchString(o.Beats) {
		return fmt.Errorf("--beats is %q: use auto, detect, or the extension of an annotation file, such as atr", o.Beats)
	}
	return nil
}

func oneOf(flag, value string, allowed ...string) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return fmt.Errorf("--%s is %q: use one of %s", flag, value, strings.Join(allowed, ", "))
}

func within[T int | float64](flag string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("--%s is %v: use a value from %v to %v", flag, value, low, high)
}
