package queue

import (
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func apply(state map[string]string, w write) {
	if w.value != nil {
		state[w.key] = string(w.value)
		return
	}
	maps.DeleteFunc(state, func(key, _ string) bool { return strings.HasPrefix(key, w.key) })
}

// After any number of transactions, the state must be that of a prefix of the
// journal, and no transaction may be one that etcd refuses.
func TestTransactionsEqualTheJournal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		writes := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) write {
			if rapid.IntRange(0, 30).Draw(t, "kind") == 30 {
				return write{key: rapid.StringMatching(`[a-h]{1,2}`).Draw(t, "prefix")}
			}
			return write{rapid.StringMatching(`[a-h]{3}`).Draw(t, "key"), []byte{rapid.Byte().Draw(t, "value")}}
		}), rapid.IntRange(1, 300).Draw(t, "least"), 400).Draw(t, "journal")

		got, want := map[string]string{}, map[string]string{}
		for len(writes) > 0 {
			txn, rest := nextTxn(writes)
			if len(txn) == 0 || len(txn) > maxTxnOps {
				t.Fatalf("a transaction of %d operations", len(txn))
			}
			for i, w := range txn {
				for j, other := range txn {
					if i != j && other.value != nil && w.covers(other) {
						t.Fatalf("%q and %q overlap in one transaction", w.key, other.key)
					}
				}
				apply(got, w)
			}
			for _, w := range writes[:len(writes)-len(rest)] {
				apply(want, w)
			}
			if !maps.Equal(got, want) {
				t.Fatalf("the state is %v, want %v", got, want)
			}
			writes = rest
		}
	})
}

func TestLargeValuesSplitATransaction(t *testing.T) {
	large := make([]byte, maxTxnBytes/2)
	if txn, rest := nextTxn([]write{{"a", large}, {"b", large}, {"c", large}}); len(txn) != 1 || len(rest) != 2 {
		t.Errorf("took %d writes and left %d, want 1 and 2", len(txn), len(rest))
	}
}
