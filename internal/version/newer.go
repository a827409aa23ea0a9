package version

import "fmt"

// A NewerFormat is the error for a file that a later release wrote. Each kind
// of stored file counts its own versions.
type NewerFormat struct {
	// Found is the file's version, and Known the last that this program reads.
	Found, Known int
}

func (e NewerFormat) Error() string {
	return fmt.Sprintf("it has format version %d, and this program reads up to %d: upgrade Keybeat", e.Found, e.Known)
}
