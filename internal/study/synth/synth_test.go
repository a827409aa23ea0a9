package synth

import (
	"bytes"
	"slices"
	"testing"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/wfdb"
)

func TestTypicalHasEveryClassInOrder(t *testing.T) {
	spec := Typical(1, 600)
	count := map[ecg.Class]int{}
	for _, b := range spec.Beats {
		count[b.Label.Class()]++
	}
	for _, class := range []ecg.Class{ecg.N, ecg.S, ecg.V, ecg.F} {
		if count[class] == 0 {
			t.Errorf("no %v beat among %v", class, count)
		}
	}
	if !slices.IsSorted(ecg.Samples(spec.Beats)) {
		t.Error("beats are out of order")
	}
}

func TestSignalDependsOnSeedAndNotOnChunks(t *testing.T) {
	whole, err := ecg.ReadAll(Typical(1, 30).Reader())
	if err != nil {
		t.Fatal(err)
	}
	var pieces []float32
	r, buf := Typical(1, 30).Reader(), ecg.NewBuffer(2, 37)
	for n, err := r.Read(buf); err == nil; n, err = r.Read(buf) {
		pieces = append(pieces, buf[1][:n]...)
	}
	if !slices.Equal(pieces, whole[1]) {
		t.Error("short reads give other samples")
	}
	if other, _ := ecg.ReadAll(Typical(2, 30).Reader()); slices.Equal(other[1], whole[1]) {
		t.Error("another seed gives the same samples")
	}
}

func TestPlantChangesOnlyItsBeats(t *testing.T) {
	beats := Typical(1, 60).Beats
	plain := Following(1, 250, beats)
	planted := plain.Plant(2)
	if len(planted.Rare) != 2 || beats[planted.Rare[0]].Label != 'N' || planted.Beats[planted.Rare[0]].Label != 'V' {
		t.Fatalf("planted at %v", planted.Rare)
	}
	before, _ := ecg.ReadAll(plain.Reader())
	after, _ := ecg.ReadAll(planted.Reader())
	for i, b := range beats {
		if changed := before[0][b.Sample] != after[0][b.Sample]; changed != slices.Contains(planted.Rare, i) {
			t.Errorf("beat %d changed: %v", i, changed)
		}
	}
}

func TestEpisodesChangeNothingBeforeThemAndAreMarked(t *testing.T) {
	plain := Typical(1, 200)
	planted := plain.Fibrillate(60, 40).VentricularRun(120, 8, 165).Pause(150, 3).Shake(170, 15)
	before, _ := ecg.ReadAll(plain.Reader())
	after, _ := ecg.ReadAll(planted.Reader())
	if !slices.Equal(plain.Beats, Typical(1, 200).Beats) || !slices.Equal(before[0][:58*250], after[0][:58*250]) {
		t.Error("the episodes reach beyond themselves")
	}
	atr, err := planted.Reference()
	if err != nil {
		t.Fatal(err)
	}
	annotations, err := wfdb.ReadAnnotations(bytes.NewReader(atr), planted.Hz)
	if err != nil || !slices.Equal(wfdb.Beats(annotations), planted.Beats) {
		t.Fatalf("the reference has other beats: %v", err)
	}
	marks := slices.DeleteFunc(annotations, func(a wfdb.Annotation) bool { return a.Aux == "" })
	if len(marks) != 3 || marks[1].Aux != "(AFIB" || marks[2].Sample-marks[1].Sample < 39*250 {
		t.Errorf("the rhythm is marked as %v", marks)
	}
}
