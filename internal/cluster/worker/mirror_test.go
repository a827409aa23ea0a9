package worker

import (
	"io/fs"
	"testing"
	"testing/fstest"

	pb "github.com/keybeat/keybeat/proto/keybeat/v1"
)

func TestOnlyARecordOfModestSizeIsCopied(t *testing.T) {
	archive := fstest.MapFS{"a.dat": {Data: []byte("a")}, "b.dat": {Data: []byte("b")}}
	for size, copies := range map[int64]int{leastMirroredBytes - 1: 0, leastMirroredBytes: 2, mostMirroredBytes/2 + 1: 0} {
		m := newMirror(t.Context(), archive, []*pb.File{{Name: "a.dat", Size: size}, {Name: "b.dat", Size: size}}, t.TempDir())
		if got, err := fs.ReadFile(m, "b.dat"); err != nil || string(got) != "b" || len(m.copied) != copies {
			t.Errorf("files listed with %d bytes: read %q (%v), with %d copies", size, got, err, len(m.copied))
		}
		m.remove()
	}
}
