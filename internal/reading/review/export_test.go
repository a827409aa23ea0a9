package review

import "testing"

// OpenRecords counts the records that are in memory.
func (s *Server) OpenRecords() int {
	s.records.mu.Lock()
	defer s.records.mu.Unlock()
	return len(s.records.open)
}

// PreviewAlways has records of any length shown as long ones are, until the test ends.
func PreviewAlways(t testing.TB) {
	before := previewBeats
	previewBeats = 0
	t.Cleanup(func() { previewBeats = before })
}
