package split

import "testing"

func TestWhatIsHeldOut(t *testing.T) {
	for file, want := range map[string]bool{
		"mitdb/100.dat": true, "mitdb/217.atr": true, "qtdb/sel100.q1c": true, "afdb/04015.atr": true, "icentia11k/a/b.hea": true,
		"mitdb/101.hea": false, "mitdb/104.dat": false, "qtdb/sele0104.dat": false, "qtdb/sel301.hea": false, "svdb/800.dat": false, "README.md": false,
	} {
		if HeldOut(file) != want {
			t.Errorf("%s: want %t", file, want)
		}
	}
}
