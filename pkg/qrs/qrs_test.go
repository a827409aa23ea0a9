package qrs_test

import (
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// chunked returns at most size samples a read, and end in place of io.EOF. Like
// a reader of text, it does not know its length.
type chunked struct {
	ecg.Reader
	size int
	end  error
}

func (r chunked) Recording() ecg.Recording {
	rec := r.Reader.Recording()
	rec.Samples = 0
	return rec
}

func (r chunked) Read(dst [][]float32) (int, error) {
	var parts [][]float32
	for _, x := range dst {
		parts = append(parts, x[:min(r.size, len(x))])
	}
	n, err := r.Reader.Read(parts)
	if errors.Is(err, io.EOF) {
		err = r.end
	}
	return n, err
}

func TestChunksChangeNothing(t *testing.T) {
	r := render(t, heart(1, 250))
	alter(r.Leads, r.Hz, 30, 40, noise(1, 1, 0))
	alter(r.Leads, r.Hz, 115, 125, constant(nan))
	want := detect(t, r)
	each(t, []int{1, 7, 1000, 32001}, func(t *testing.T, _ uint64, size int) {
		if got, err := qrs.Detect(chunked{r.Reader(), size, io.EOF}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	})
}

func TestReadErrorsArePassedOn(t *testing.T) {
	broken, r := errors.New("the disk is gone"), render(t, heart(1, 250))
	for _, scan := range []func(ecg.Reader) (ecg.Timeline, error){qrs.Detect, qrs.Survey} {
		if _, err := scan(chunked{r.Reader(), 1000, broken}); !errors.Is(err, broken) {
			t.Errorf("got %v", err)
		}
	}
}

func TestUnusableRecordingsAreRefused(t *testing.T) {
	for _, c := range []struct {
		hz    float64
		leads int
		want  string
	}{{250, 0, "no leads"}, {0, 1, "0 Hz"}, {25, 1, "25 Hz"}, {8000, 1, "8000 Hz"}, {math.NaN(), 1, "NaN Hz"}} {
		r := record{Hz: c.hz, Leads: ecg.NewBuffer(c.leads, 100)}
		if _, err := qrs.Detect(r.Reader()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

// Whatever happens to a signal, the timeline is well formed.
func TestAnyDamageGivesAValidTimeline(t *testing.T) {
	whole := render(t, heart(1, 128))
	damages := []source{
		constant(nan), constant(0), constant(9), constant(math.MaxFloat32), constant(float32(math.Inf(-1))),
		scaled(1e30), scaled(1e-30), scaled(3e38), sine(50, 5), sine(4, 2), noise(1, 1, 0.5), noise(2, 0.001, 0),
	}
	rapid.Check(t, func(rt *rapid.T) {
		r := excerpt(whole, 0, rapid.Int64Range(0, int64(len(whole.Leads[0]))).Draw(rt, "samples"))
		for range rapid.IntRange(0, 12).Draw(rt, "damages") {
			from := rapid.Float64Range(0, seconds).Draw(rt, "from")
			to := from + math.Pow(10, rapid.Float64Range(-2, 2).Draw(rt, "length"))
			alter(r.Leads[rapid.IntRange(0, 1).Draw(rt, "lead"):], r.Hz, from, to, damages[rapid.IntRange(0, len(damages)-1).Draw(rt, "kind")])
		}
		r.Hz = rapid.OneOf(rapid.Just(r.Hz), rapid.Float64Range(50, 2000)).Draw(rt, "Hz")
		found, err := qrs.Detect(r.Reader())
		if problem := flaw(found, int64(len(r.Leads[0]))); err != nil || problem != "" {
			rt.Fatalf("%s, %v: %+v", problem, err, found)
		}
	})
}
