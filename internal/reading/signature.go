package reading

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/keybeat/keybeat/internal/reading/finding"
	"github.com/keybeat/keybeat/internal/reading/labellog"
)

// The values of review_status.
const (
	Unreviewed = "unreviewed"
	InProgress = "in_progress"
	Signed     = "signed"
)

// findSignature sets Begun, Signed and Changed. An edit that has been undone is no change.
func (a *Answers) findSignature(log labellog.Log, undone []int) {
	signed := -1
	for i, entry := range log.Entries {
		if undone[i] > 0 || entry.Undo != nil {
			continue
		}
		if a.Begun, a.Changed = true, signed >= 0; entry.Signature != nil {
			signed, a.Signed, a.Changed = i, &log.Entries[i], false
		}
	}
	for i := range signed {
		a.Changed = a.Changed || undone[i] > signed && log.Entries[i].Signature == nil
	}
}

// Status returns Signed if the last signature is of this very reading. A rerun or
// an upgrade may change that as an edit does.
func (r *Reading) Status() string {
	switch a := r.Answers; {
	case a.Signed != nil && !a.Changed && a.Signed.Signature.Digest == r.Digest():
		return Signed
	case a.Begun || len(a.List) > 0:
		return InProgress
	}
	return Unreviewed
}

// digest returns the SHA-256 of all that a reader vouches for: the beats with their labels,
// the episodes and extremes with their statuses, and the notes. Signatures hold it, so it never changes.
func (r *Reading) digest() string {
	hash := sha256.New()
	w, t := bufio.NewWriter(hash), r.Timeline
	fmt.Fprintln(w, t.Hz, t.Samples, len(t.Beats))
	for i, sample := range t.Beats {
		_, _ = w.Write(append(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), uint64(sample)), byte(r.Labels[i]))) // a hash takes anything
	}
	episodes := r.Rhythm().Rows()
	for _, kind := range finding.Extremes {
		episodes = append(episodes, r.Rhythm().Standing(kind)...)
	}
	for _, e := range episodes {
		fmt.Fprintln(w, e.Kind, e.First, e.Last, e.Status)
	}
	for _, n := range r.Answers.Edits.Notes {
		fmt.Fprintln(w, n.Start, n.End, len(n.Value), n.Value)
	}
	_ = w.Flush()
	return fmt.Sprintf("%x", hash.Sum(nil))
}
