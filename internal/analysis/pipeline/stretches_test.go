package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/dsp"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// eventful returns a recording with all that one stretch hands on to the next: a rail, a lead
// that is missing or still for whole blocks, and a converter's step that changes or is lost.
// It has VF across the seam of two blocks.
func eventful() func() ecg.Reader {
	const hz = 250
	spec := synth.Rhythm{Seconds: 2700, PerMinute: 70, V: 0.05}.Spec(1, hz)
	spec.Leads = 2
	leads, random := converted(spec, 0), rand.New(rand.NewPCG(1, 2))
	change := func(lead, fromSeconds, toSeconds int, to func(v float32) float32) {
		for i := fromSeconds * hz; i < toSeconds*hz; i++ {
			leads[lead][i] = to(leads[lead][i])
		}
	}
	change(0, 230, 620, func(float32) float32 { return 5 + quantum*float32(random.IntN(5)) })
	change(1, 500, 900, func(v float32) float32 { return 8 * quantum * float32(math.Round(float64(v)/(8*quantum))) })
	change(1, 900, 1300, func(float32) float32 { return 0 })
	change(0, 1400, 1700, func(float32) float32 { return float32(math.NaN()) })
	change(1, 2000, 2400, func(v float32) float32 { return v + quantum*random.Float32() })
	for i := 1780 * hz; i < 1820*hz; i++ {
		turns := 4.7*float64(i)/hz + 0.3*math.Sin(2*float64(i)/hz)
		wave := float32(quantum * math.Round(600*math.Sin(2*math.Pi*turns)+5*random.NormFloat64()))
		leads[0][i], leads[1][i] = wave, -wave
	}
	return func() ecg.Reader { return ecg.NewReader(spec.Reader().Recording(), leads) }
}

// On one core no stretch is started before the one before it has ended.
func TestTheFirstReadingAndTheFiltersDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	open, want := eventful(), map[string]string{}
	for _, cores := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(cores)
		var signalCopy bytes.Buffer
		d := rt.Must(locateAndCopy(t.Context(), open(), &signalCopy, nil, Defaults()))
		if len(d.fills[0]) == 0 || len(d.fills[1]) == 0 || len(d.Evidence.VF) == 0 || len(d.Timeline.Beats) < 2000 {
			t.Fatalf("found %d beats, the fills %v and the VF %v", len(d.Timeline.Beats), d.fills, d.Evidence.VF)
		}
		for part, got := range map[string]string{
			"copy": signalCopy.String(), "timeline": fmt.Sprint(d.Timeline), "fills": fmt.Sprint(d.fills), "evidence": fmt.Sprint(*d.Evidence),
			"warnings": fmt.Sprint(d.Warnings), "filtered signal": fmt.Sprintf("%b", rt.Must(ecg.ReadAll(dsp.Clean(open())))),
		} {
			if cores == 1 {
				want[part] = got
			} else if got != want[part] {
				t.Errorf("%d cores and one differ in the %s", cores, part)
			}
		}
	}
}

// interrupted calls a function at each read after some, and counts them all.
type interrupted struct {
	ecg.Reader
	reads int
	then  func()
}

func (r *interrupted) Read(dst [][]float32) (int, error) {
	if r.reads++; r.reads > 3 {
		r.then()
	}
	return r.Reader.Read(dst)
}

func TestTheFirstReadingEndsEarlyWithAnError(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	spec := synth.Typical(1, 6*3600)
	ctx, cancel := context.WithCancel(t.Context())
	r := &interrupted{Reader: spec.Reader(), then: cancel}
	if _, err := locateAndCopy(ctx, r, new(bytes.Buffer), nil, Defaults()); !errors.Is(err, context.Canceled) || r.reads > 30 {
		t.Errorf("cancelling gave %v after %d reads", err, r.reads)
	}
	r = &interrupted{Reader: spec.Reader(), then: func() { panic("a fault") }}
	if _, err := locateAndCopy(t.Context(), r, new(bytes.Buffer), nil, Defaults()); err == nil || !strings.Contains(err.Error(), "a fault") {
		t.Errorf("a panic gave %v", err)
	}
}
