package review

// OpenRecords counts the records that are in memory.
func (s *Server) OpenRecords() int {
	s.desk.mu.Lock()
	defer s.desk.mu.Unlock()
	return len(s.desk.open)
}
