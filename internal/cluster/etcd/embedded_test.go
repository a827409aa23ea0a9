package etcd

import "testing"

func TestStateOutlastsARestartAndHasOneOwner(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	first, err := Embed(ctx, dir, Synced)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := first.Client.Put(ctx, "key", "value"); err != nil {
		t.Fatal(err)
	}
	if lease, err := first.Client.Grant(ctx, 2); err != nil || lease.TTL != 2 {
		t.Errorf("a lease of 2 s gave %v (%v)", lease, err)
	}
	if _, err := Embed(ctx, dir, Synced); err == nil {
		t.Error("a second member opened the same folder")
	}
	first.Close()

	second, err := Embed(ctx, dir, Synced)
	if err != nil {
		t.Fatal(err)
	}
	defer second.Close()
	if got, err := second.Client.Get(ctx, "key"); err != nil || got.Count != 1 {
		t.Errorf("after a restart: %v (%v)", got, err)
	}
}

// BenchmarkStartAndStop is what etcd adds to every 'keybeat run'.
func BenchmarkStartAndStop(b *testing.B) {
	for b.Loop() {
		member, err := Embed(b.Context(), b.TempDir(), Unsynced)
		if err != nil {
			b.Fatal(err)
		}
		member.Close()
	}
}
