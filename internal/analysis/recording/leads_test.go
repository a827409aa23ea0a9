package recording_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
)

// leadsOf opens a table whose two channels both beat, so that only names tell them apart.
func leadsOf(head string, asked ...string) (string, error) {
	text := rt.Table("# fs=250\n"+head, 1250, func(i int) string { return fmt.Sprint(leads[0][i], "\t", leads[1][i]) })
	r, err := recording.Open(rt.FS("a.txt", text), "a.txt", recording.Options{Leads: asked})
	if err != nil {
		return "", err
	}
	defer r.Close()
	var names []string
	for _, lead := range r.Recording().Leads {
		names = append(names, lead.Name)
	}
	return strings.Join(names, "|"), nil
}

func TestOtherSensorsAreNeverLeads(t *testing.T) {
	for _, other := range []string{"BP", "Arterial Pressure", "Blutdruck", "XYZ", "Gyro Z", "EDABITREV", "Skin", "EMG100C", "RSP100C", "Respiratory belt", "Stimulus", "Digital input", "ECG_unit_Accel_X"} {
		if got, err := leadsOf("ChannelTitle=\t" + other + "\tChannel 2\n"); got != "Channel 2" {
			t.Errorf("beside %s: %q, %v", other, got, err)
		}
	}
	for _, head := range []string{"# Labels:= EDA\tEMG\n", "# Labels:= ACC\n", "# Units:= µS\tmmHg\n", `# {"column": ["DI", "CH1"], "sensor": ["XYZ"]}` + "\n"} {
		_, err := leadsOf(head)
		rt.Fails(t, "no ECG lead", err)
	}
}

func TestALeadByAnyOfItsNames(t *testing.T) {
	const head = "2 channels\nStimulus\nVolts\nECG (.5 - 35 Hz)\nmV\nCH1\tCH2\n"
	for _, asked := range []string{"ecg", "CH2", "1", "column 2", "ECG (.5 - 35 Hz)", "ECG (.5 - 35 Hz) [CH2]"} {
		if got, err := leadsOf(head, asked); got != "ECG (.5 - 35 Hz) [CH2]" {
			t.Errorf("%s: %q, %v", asked, got, err)
		}
	}
	_, err := leadsOf("ChannelTitle=\tECG left\tECG right\n", "ECG")
	rt.Fails(t, `there is no lead "ECG"`, err)
}

func TestASlowerSensorBetweenZerosIsNoLead(t *testing.T) {
	text := rt.Table("%Sample Rate = 250.0 Hz\n", 2500, func(i int) string {
		return fmt.Sprint(i%256, ", ", leads[0][i], ", -187500.02, ", (400+i*i%97)*(1-min(1, i%25)))
	})
	r := rt.Must(recording.Open(rt.FS("a.txt", text), "a.txt", recording.Options{}))
	if got := r.Recording().Leads; len(got) != 1 || got[0].Name != "column 2" {
		t.Errorf("leads %v", got)
	}
}
