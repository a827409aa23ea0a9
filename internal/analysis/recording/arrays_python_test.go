package recording_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/keybeat/keybeat/internal/analysis/recording"
	rt "github.com/keybeat/keybeat/internal/study/recordtest"
	"github.com/keybeat/keybeat/internal/study/refdata"
	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/qrs"
)

// savedByPython saves the WFDB record in many ways. For each file it prints the
// names of the leads, and the factor from the record's millivolts to their samples.
const savedByPython = `
import json, zipfile
import numpy as np, scipy.sparse
from scipy.io import savemat

uv = np.fromfile("100.dat", "<i2").reshape(-1, 2)
mv = uv / 1000
one, two = mv.T.copy()
t = np.arange(len(mv)) / 250
resp, names, cases = np.sin(t), ["I", "II"], []
cells = lambda *items: np.array([*items, None], object)[:-1]

def case(file, leads="", factor=1, **more):
    cases.append(dict(file=file, leads=leads, factor=factor, **more))
    return file

def mat(name, variables, leads="", **more):
    for form, options in dict(v5={}, v7=dict(do_compression=True, oned_as="column")).items():
        savemat(case(f"{name}-{form}.mat", leads, **more), variables, **options)

def both(name, variables, leads="", **more):
    mat(name, variables, leads, **more)
    np.savez(case(name + ".npz", leads, **more), **variables)
    np.savez_compressed(case(name + "-packed.npz", leads, **more), **variables)

for code in "f8 f4 i2 i4 i8 u2 u4 u8 g".split():
    for order, turned, byte in ("C", 0, "<"), ("F", 0, ">"), ("C", 1, ">"), ("F", 1, "<"):
        shift = 32768 * (code[0] == "u")
        if code != "g" or byte == "<" and np.finfo("g").nmant == 63:
            a = (uv.astype(int) + shift).astype(byte + code)
            np.save(case(f"{code}{order}{turned}.npy", "channel 1,channel 2", 1000, hz=250, shift=shift), np.asarray(a.T if turned else a, order=order))
np.save(case("half.npy", "channel 1", 1e-3, hz=250, doubt=1e-3), (one / 1000).astype("f2"))
np.save(case("byte.npy", "channel 1", 50, hz=250, doubt=0.011), np.round(one * 50).astype("i1"))
np.save(case("singletons.npy", "channel 1,channel 2", hz=250), mv[None, :, None, :])
np.save(case("timed.npy", "channel 2,channel 3"), np.c_[t, mv])
np.save(case("counted.npy", "channel 2,channel 3", hz=250), np.c_[np.arange(len(mv)), mv].T)
rows = np.zeros(len(mv), np.dtype([("time", "M8[ns]"), ("note", "U3"), ("ecg_µv", ">i2"), ("ok", "?"), ("acc", "f4", (3,))], align=True))
rows["time"], rows["ecg_µv"] = np.datetime64("2024-05-31T14:30:05") + np.arange(len(mv)) * np.timedelta64(4, "ms"), uv[:, 0]
for version in 1, 2, 3:
    with open(case(f"version{version}.npy", "ecg_µv", unit="mV", start="2024-05-31 14:30:05"), "wb") as f:
        np.lib.format.write_array(f, rows, (version, 0))
np.save(case("record.npy", "ecg 1,ecg 2"), np.array((mv, 250), [("ecg", "f8", mv.shape), ("fs", "i4")]))
np.savez(case("unnamed.npz", "arr_0 1,arr_0 2", hz=250), mv)
np.savez(case("pickled-notes.npz", "data"), data=one, fs=250, ecg_notes={"name": "Quillfeather"})
zipfile.ZIP64_LIMIT = 100
np.savez_compressed(case("zip64.npz", "ecg"), ecg=one, fs=250)
zipfile.ZIP64_LIMIT = (1 << 31) - 1

savemat(case("v4.mat", "I,II", unit="mV"), dict(val=uv.T, Fs=250.0, labels=names, units="uV"), format="4")
both("tall", dict(ecg=mv, fs=250), "ecg 1,ecg 2")
both("wide", dict(signal=mv.T, sampling_rate=250.0, ch_names=names, units=["mV", "mV"]), "I,II", unit="mV")
both("vectors", dict(time=t, MLII=one, resp=resp, V5=two, labels=t > 3, rpeaks=np.arange(0, 5000, 20), rr=np.cos(np.arange(300))), "MLII,V5")
both("millis", dict(t_ms=t * 1000, x=one), "x")
both("linspace", dict(t=np.linspace(0, 20, len(mv)), ecg=one, Fs=250), "ecg")
both("rates", dict(ecg=one, fs_ecg=250, ppg=np.sin(np.arange(9000)), fs_ppg=450, freq=50), "ecg")
both("biopac", dict(data=np.c_[resp, mv / 1000], isi=4.0, isi_units="ms", labels=["RSP", "ECG A", "ECG B"], units=["mmHg", "Volts", "Volts"], start_sample=0), "ECG A,ECG B", unit="mV")
both("template", dict(ecg_mean=one[:250], data=one, weights=np.ones((20, 20)), srate="250 Hz"), "data")
mat("struct", dict(ECG=dict(data=mv, fs=250, name="Quillfeather"), EMG=dict(data=np.sin(np.arange(9000)), fs=1000, units="V")), "ECG 1,ECG 2")
mat("header", dict(rec=dict(sig=mv.T, hdr=dict(SampleRate=250, label=cells(*names), unit=cells("mV", "mV")))), "I,II", unit="mV")
mat("eeglab", dict(EEG=dict(data=mv.T.astype("f4"), times=t * 1000, srate=250, chanlocs=np.array([("ECG1", 1), ("ECG2", 2)], [("labels", "O"), ("urchan", "O")]))), "ECG1,ECG2")
mat("fieldtrip", dict(data=dict(trial=cells(mv.T), time=cells(t), label=cells(*names), fsample=250)), "I,II")
mat("spike2", dict(file_Ch1=dict(title="II", interval=0.004, scale=0.1, units="mV", values=one)), "II", unit="mV")
mat("cells", dict(signals=cells(one, two), leads=cells(*names), dt=0.004, notes=cells(*"N" * 600)), "I,II")
mat("channels", dict(channels=np.array([("I", one, 250), ("II", two, 250), ("Resp", resp[::10], 25)], [(k, "O") for k in ("name", "data", "fs")])), "I,II")

np.save(case("objects.npy", error="holds pickled Python objects, which Keybeat never loads"), dict(ecg=one, fs=250))
np.savez(case("objects.npz", error="the variable ecg holds pickled"), ecg=cells(one, two[1:]), noise=resp, fs=250)
one.dump(case("dumped.npy", error="pickled"))
both("no-rate", dict(ecg=one), error="give it with --fs")
both("complex", dict(ecg=one + 1j, fs=250), error="save its real part")
both("cube", dict(ecg=mv.reshape(5, -1, 2), fs=250), error="more than two dimensions")
mat("sparse", dict(ecg=scipy.sparse.csc_matrix(mv), fs=250), error="sparse")
mat("patients", dict(p=np.array([(one,), (two,)], [("ecg", "O")]), fs=250), error='choose with --lead among "p(1).ecg" (5000 samples), "p(2).ecg"')
print(json.dumps(cases))
`

func TestArraysFromPythonMatchWFDB(t *testing.T) {
	dir := t.TempDir()
	rt.Must(0, os.CopyFS(dir, rt.FS("100.hea", header, "100.dat", string(rt.Interleaved(rt.Microvolts(20, 250))))))
	var cases []struct {
		File, Leads, Unit, Start, Error string
		Factor, Shift, Doubt, Hz        float64
	}
	rt.Must(0, json.Unmarshal(refdata.Python(t, dir, savedByPython, "numpy", "scipy"), &cases))
	fsys := os.DirFS(dir)
	wfdb := func(leads int) ecg.Reader {
		return rt.Must(recording.Open(fsys, "100.hea", recording.Options{Leads: []string{"I", "II"}[:leads]}))
	}
	want := rt.Must(ecg.ReadAll(wfdb(2)))
	beats := [][]int64{rt.Must(qrs.Detect(wfdb(1))).Beats, rt.Must(qrs.Detect(wfdb(2))).Beats}
	if len(cases) < 100 || len(beats[0]) < 20 {
		t.Fatalf("%d files, %d beats", len(cases), len(beats[0]))
	}
	for _, c := range cases {
		t.Run(c.File, func(t *testing.T) {
			if !rt.Must(recording.Is(fsys, c.File)) {
				t.Error("it is passed over")
			}
			r, err := recording.Open(fsys, c.File, recording.Options{Hz: c.Hz})
			if c.Error != "" {
				rt.Fails(t, c.Error, err)
				return
			} else if err != nil {
				t.Fatal(err)
			}
			defer r.Close()
			rec, got, start := r.Recording(), rt.Must(ecg.ReadAll(r)), ""
			if rec.HasDate {
				start = rec.Start.Format("2006-01-02 15:04:05.999")
			}
			if leadNames(r) != c.Leads || rec.Hz != 250 || rec.Leads[0].Unit != c.Unit || start != c.Start || len(got[0]) != len(want[0]) {
				t.Fatalf("%d samples of %+v", len(got[0]), rec)
			}
			for lead := range got {
				for i, v := range got[lead] {
					if mv := (float64(v) - c.Shift) / c.Factor; !(math.Abs(mv-float64(want[lead][i])) <= max(c.Doubt, 1e-6)) {
						t.Fatalf("sample %d of lead %d is %v mV, want %v", i, lead, mv, want[lead][i])
					}
				}
			}
			if !strings.Contains(c.File, "template") {
				rt.Says(t, "", r.Warnings()...)
			}
			if found := rt.Must(qrs.Detect(ecg.NewReader(rec, got))).Beats; c.Doubt == 0 && !slices.Equal(found, beats[len(got)-1]) {
				t.Errorf("beats %v, want %v", found, beats[len(got)-1])
			}
		})
	}
}

func leadNames(r ecg.Reader) string {
	var names []string
	for _, lead := range r.Recording().Leads {
		names = append(names, lead.Name)
	}
	return strings.Join(names, ",")
}
