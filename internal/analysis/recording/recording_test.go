package recording_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/archive"
	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/pkg/ecg"
)

var (
	leads  = rt.Microvolts(10, 250)
	header = "a 2 250\n100.dat 16 1000 16 0 0 0 0 I\n100.dat 16 1000 16 0 0 0 0 II\n# " + rt.Patient
	data   = string(rt.Interleaved(leads))
	edf    = string(channels(rt.Signal{Name: "ECG", Unit: "uV", Counts: leads[0]}))
	ishne  = string(rt.ISHNE(250, leads))
	table  = rt.Table("Name,"+rt.Patient+"\ntime,ecg\n", 2500, func(i int) string { return fmt.Sprint(float64(i)/250, ",", leads[0][i]) })
)

func channels(signals ...rt.Signal) []byte {
	for i := range signals {
		signals[i].PerRecord = len(signals[i].Counts) / 10
	}
	return rt.EDF{Seconds: 1, Signals: signals}.Bytes()
}

func TestLeadPicking(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	wave, noise, flat := make([]int, 2500), make([]int, 2500), make([]int, 2500)
	for i := range wave {
		wave[i], noise[i] = int(900*math.Sin(float64(i)/30)), int(100*random.NormFloat64())
	}
	s := func(name, unit string, counts []int) rt.Signal {
		return rt.Signal{Name: name, Unit: unit, Counts: counts}
	}
	sleep := []rt.Signal{s("C3-A2", "uV", leads[0]), s("EMG chin", "uV", leads[0]), s("EKG", "uV", leads[0]), s("ECG HR", "bpm", wave), s("V5", "mV", leads[1])}
	for name, c := range map[string]struct {
		signals       []rt.Signal
		asked         []string
		want, message string
	}{
		"by name":        {signals: sleep, want: "EKG V5"},
		"by unit":        {signals: []rt.Signal{s("A", "mmHg", leads[0]), s("B", "uV", leads[1])}, want: "B"},
		"by rate":        {signals: []rt.Signal{s("ECG1", "uV", leads[0][:100]), s("ECG2", "uV", leads[1])}, want: "ECG2"},
		"by content":     {signals: []rt.Signal{s("Ch1", "uV", wave), s("Ch2", "uV", leads[0]), s("Ch3", "uV", noise)}, want: "Ch2", message: "channel 2 (Ch3) shows no heartbeat"},
		"a dead lead":    {signals: []rt.Signal{s("I", "uV", flat), s("II", "uV", leads[0])}, want: "II", message: "channel 0 (I) shows no heartbeat"},
		"the wrong plug": {signals: []rt.Signal{s("ECG", "uV", flat), s("Aux", "uV", leads[0])}, want: "Aux", message: "channel 0 (ECG) shows no heartbeat"},
		"asked for":      {signals: sleep, asked: []string{"v5", "0"}, want: "V5 C3-A2"},
		"not there":      {signals: sleep, asked: []string{"V6"}, message: `no lead "V6"; give --lead one of 0 (C3-A2), 1`},
		"too slow":       {signals: []rt.Signal{s("II", "uV", leads[0][:100])}, message: "channel 0 (II) has a rate of 10 Hz"},
		"an odd unit":    {signals: []rt.Signal{s("II", "mV(0)", leads[0])}, message: `channel 0 (II) has the unit "mV(0)"`},
		"none":           {signals: sleep[:2], message: "no channel is an ECG lead"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := recording.Open(rt.File("a.edf", channels(c.signals...)), "a.edf", recording.Options{Leads: c.asked})
			if c.want == "" {
				rt.Fails(t, c.message, err)
				return
			}
			var names []string
			for _, lead := range rt.Must(r, err).Recording().Leads {
				names = append(names, lead.Name)
			}
			if got, n := strings.Join(names, " "), rt.Must(rt.Drain(t, r, 1e6)); got != c.want || n != 2500 {
				t.Errorf("%s, %d samples", got, n)
			}
			rt.Says(t, c.message, r.Warnings()...)
		})
	}
}

func TestHumLeavesNoLeadOut(t *testing.T) {
	for _, hz := range []float64{128, 200, 250, 500} {
		for _, mainsHz := range []float64{50, 60} {
			both := rt.Microvolts(10, hz)
			for i := range both[0] {
				both[0][i] += int(500 * math.Sin(2*math.Pi*mainsHz*float64(i)/hz))
			}
			r := rt.Must(recording.Open(rt.File("a.ecg", rt.ISHNE(int(hz), both)), "a.ecg", recording.Options{}))
			if len(r.Recording().Leads) != 2 {
				t.Errorf("%v Hz hum at %v Hz: %q", mainsHz, hz, r.Warnings())
			}
		}
	}
}

func TestAnnotationFiles(t *testing.T) {
	fsys := rt.FS("d/a.ecg", ishne, "d/a.ANN", string(rt.ISHNEAnnotations(250, []ecg.Beat{{Sample: 9, Label: 'N'}, {Sample: 99, Label: 'X'}, {Sample: 300, Label: 'P'}})),
		"d/b.edf", edf, "d/b.atr", "\x01\x04\x01", "d/c.edf", edf, "d/c.ecg", ishne)
	if m := rt.Must(recording.Marked(fsys, "d/a.ecg", "auto", 250)); m.File != "d/a.ANN" || !slices.Equal(m.Samples, []int64{9, 300}) {
		t.Errorf("%+v", m)
	}
	damaged := rt.Must(recording.Marked(fsys, "d/b.edf", "auto", 250))
	rt.Says(t, "detected, because b.atr: not usable", damaged.Warnings...)
	_, err := recording.Marked(fsys, "d/b.edf", "atr", 250)
	rt.Fails(t, "cut short; copy it again, or use --beats detect", err)
	if _, _, err := recording.Beats(fsys, "d/c.edf", "auto", 250); !errors.Is(err, recording.ErrNoAnnotations) || damaged.Samples != nil {
		t.Errorf("a recording or a damaged file gives beats: %v, %v", err, damaged)
	}
}

func TestSurveysTellNothingOfThePatient(t *testing.T) {
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS("100.hea", header, "100.dat", data, "b.edf", edf, "c.ecg", ishne, "d.csv", table)))
	var formats []string
	for _, record := range rt.Must(archive.Resolve([]string{dir})) {
		s := recording.NewSurvey(t.Context(), record.Name, record.Dir, record.Path, recording.Options{}, "auto")
		s.File = ""
		rt.Says(t, `"hz":250,"samples":2500,"seconds":10,`, string(rt.Must(json.Marshal(s))))
		formats = append(formats, s.Format)
	}
	if got := strings.Join(formats, " "); got != "wfdb edf ishne text" {
		t.Error(got)
	}
}
