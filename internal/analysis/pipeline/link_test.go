package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/synth"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/score"
)

// drawLink draws a link whose jitter is well below the length of a packet.
// Above that, no stamp tells a late packet from a lost one.
func drawLink(r *rapid.T) rt.Link {
	l := rt.Link{
		Hz:       rapid.SampledFrom([]float64{125, 130, 130.17, 200, 250, 256, 360}).Draw(r, "Hz"),
		Packet:   rapid.SampledFrom([]int{10, 16, 25, 50, 73}).Draw(r, "packet"),
		Stamping: rt.Stamping(rapid.IntRange(0, int(rt.Stampings)-1).Draw(r, "stamping")),
		Rounding: rapid.SampledFrom([]float64{1e-6, 1e-3}).Draw(r, "rounding"),
		Lost:     rapid.SampledFrom([]float64{0, 0.01, 0.04}).Draw(r, "lost"),
		Repeated: rapid.SampledFrom([]float64{0, 0.03}).Draw(r, "repeated"),
		Stalled:  rapid.SampledFrom([]float64{0, 0.01}).Draw(r, "stalled"),
	}
	l.Jitter = min(0.02, rapid.Float64Range(0.01, 0.08).Draw(r, "jitter")*float64(l.Packet)/l.Hz)
	if l.Stamping < rt.OnArrival {
		l.Swapped = rapid.SampledFrom([]float64{0, 0.03}).Draw(r, "swapped")
	}
	return l
}

// ownBeat reports whether the detector finds a beat at a sample of the undamaged recording too.
func ownBeat(t *testing.T, spec synth.Spec, sample int64) bool {
	own := described(t, spec, converted(spec, -0.3), nil).Timeline
	return slices.ContainsFunc(own.Beats, func(b int64) bool { return math.Abs(own.Seconds(b-sample)) < 0.05 })
}

func TestARecordingSurvivesItsLink(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		link := drawLink(r)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
		spec := synth.Rhythm{Seconds: 45, PerMinute: rapid.Float64Range(55, 100).Draw(r, "bpm")}.Spec(rapid.Uint64Range(1, 20).Draw(r, "patient"), link.Hz)
		spec.Leads = 1
		lead := converted(spec, -0.3)[0]
		rows := link.Deliver(random, len(lead))
		arrived := make([]bool, len(lead))
		for _, row := range rows {
			arrived[row.Sample] = true
		}
		// The sensor has filled what it lost itself.
		for range rapid.IntRange(0, 3).Draw(r, "fills") {
			start := int64((2 + 38*random.Float64()) * link.Hz)
			s := ecg.Span{Start: start, End: start + int64((0.3+2.5*random.Float64())*link.Hz)}
			if !slices.Contains(arrived[s.Start-20:s.End+20], false) {
				rapid.SampledFrom(synth.Fills).Draw(r, "fill").Over(lead, s, quantum, 5)
				clear(arrived[s.Start:s.End])
			}
		}

		signal, err := recording.Open(rt.FS("strap.csv", rt.Table("time,ecg (mV)\n", len(rows), func(i int) string {
			return fmt.Sprintf("%.6f,%.3f", 1717165800+rows[i].Seconds, lead[rows[i].Sample])
		})), "strap.csv", recording.Options{})
		if err != nil {
			r.Fatal(err)
		}
		defer signal.Close()
		read := spec
		read.Hz = signal.Recording().Hz
		d := described(t, read, rt.Must(ecg.ReadAll(signal)), nil)
		got := d.Timeline
		if math.Abs(got.Hz/link.Hz-1) > 0.001 {
			r.Fatalf("%v Hz", got.Hz)
		}
		if longest := 1.5 * 60 / 55; len(d.Evidence.Asystole) > 0 || slices.ContainsFunc(got.RRSeconds(), func(rr float64) bool { return rr > longest }) {
			r.Fatalf("a pause among the intervals %.2f, or asystole %v", got.RRSeconds(), d.Evidence.Asystole)
		}
		// A complex that an edge cuts may be lost, or be found a little off.
		truth, edge := ecg.Samples(spec.Beats), int64(0.1*link.Hz)
		for i, j := range score.Match(truth, got.Beats, link.Hz) {
			switch {
			case i < 0:
				if label, _ := d.Suggested(j); label != 'X' && !ownBeat(t, spec, got.Beats[j]) {
					r.Fatalf("a false %c at %.3f s; the gaps are %v", label, got.Seconds(got.Beats[j]), got.Gaps)
				}
			case truth[i]+edge > int64(len(lead)) || slices.Contains(arrived[truth[i]-edge:truth[i]+edge], false):
			case j < 0 || math.Abs(got.Seconds(got.Beats[j])-float64(truth[i])/link.Hz) > 0.02+0.001*got.Seconds(truth[i]):
				r.Fatalf("the beat at %.3f s is missing or has moved; the gaps are %v", got.Seconds(truth[i]), got.Gaps)
			}
		}
	})
}
