package pipeline

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/episode"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
)

// longRecord has several blocks of beats for each model, and more than one range of them.
func longRecord() (open func() ecg.Reader, located Description) {
	spec := synth.Rhythm{Seconds: 3 * 3600, PerMinute: 100, V: 0.05}.Spec(1, 128)
	rec, leads := spec.Reader().Recording(), rt.Must(ecg.ReadAll(spec.Reader()))
	located.Timeline, located.Evidence = spec.Timeline(), new(episode.Evidence)
	return func() ecg.Reader { return ecg.NewReader(rec, leads) }, located
}

func TestTheDescriptionDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	open, located := longRecord()
	var first Description
	for _, cores := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(cores)
		d := rt.Must(Describe(t.Context(), open(), located, Defaults(), nil))
		if cores == 1 {
			first = d
		}
		if beats := len(located.Timeline.Beats); d.Vectors.Len() != beats || len(d.Suggestions) != beats || len(d.Evidence.AF) != beats {
			t.Fatalf("%d cores left beats out", cores)
		}
		if !reflect.DeepEqual(d, first) {
			t.Errorf("%d cores give another description than one", cores)
		}
	}
}

// cancelling cancels a context once it has been read to the middle.
type cancelling struct {
	ecg.Reader
	left   int64
	cancel func()
}

func (c *cancelling) Read(dst [][]float32) (int, error) {
	n, err := c.Reader.Read(dst)
	if c.left -= int64(n); c.left < 0 {
		c.cancel()
	}
	return n, err
}

func TestDescribingEndsWhenItIsCancelled(t *testing.T) {
	open, located := longRecord()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Describe(ctx, &cancelling{open(), located.Timeline.Samples / 2, cancel}, located, Defaults(), nil)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// There a worker can log it and try the task again. Anywhere else it would end the process.
func TestAPanicInDescribingReachesTheCaller(t *testing.T) {
	open, located := longRecord()
	located.Timeline.Beats[5000] = -1 << 40 // beats must rise
	defer func() { rt.Says(t, "runtime error", fmt.Sprint(recover())) }()
	_, _ = Describe(t.Context(), open(), located, Defaults(), nil)
}
