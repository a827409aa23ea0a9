package review

// OpenRecords counts the records that are in memory.
func (s *Server) OpenRecords() int {
	s.records.mu.Lock()
	defer s.records.mu.Unlock()
	return len(s.records.open)
}
