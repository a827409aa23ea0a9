// Package keybeatv1 is the gRPC API of a Keybeat coordinator and the messages
// that it stores. 'make generate' rebuilds it from the .proto files.
package keybeatv1

import (
	"io/fs"
	"strings"
)

// Sizes that both ends of a call must agree on.
const (
	// PartBytes is the size of the parts in which a file is uploaded, and so
	// the most that an interrupted upload loses of it.
	PartBytes = 16 << 20
	// MaxMessageBytes is the largest message that a coordinator accepts.
	MaxMessageBytes = 4 << 20
	// ChunkBytes is how much of a file one message carries. With the rest of
	// the message it just fills one of gRPC's pooled buffers.
	ChunkBytes = 1<<20 - 1<<10
)

// Word returns the state as users see it, such as "done".
func (s State) Word() string { return word(s.String()) }

// Word returns the stage as users see it, such as "sweep".
func (s Stage) Word() string { return word(s.String()) }

// Word returns the outcome as logs and metrics give it, such as "bad_input".
func (o Outcome) Word() string { return word(o.String()) }

func word(constant string) string {
	_, name, _ := strings.Cut(constant, "_")
	return strings.ToLower(name)
}

// Ended reports whether nothing more happens in this state without a retry.
func (s State) Ended() bool {
	return s == State_STATE_DONE || s == State_STATE_FAILED || s == State_STATE_CANCELLED
}

// Bars reports whether the fault keeps its worker from a task of that job which
// reads below that root. With neither, it reports whether it does so for all tasks.
func (f *Fault) Bars(job, root string) bool {
	return (f.Job == "" || f.Job == job) && (f.Root == "" || f.Root == root)
}

// ValidRecordName reports whether a record's folder of that name lies below the
// output folder on every system, and is not hidden.
func ValidRecordName(name string) bool {
	return fs.ValidPath(name) && !strings.Contains("/"+name, "/.") && !strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r == '\\' || r == ':' })
}
