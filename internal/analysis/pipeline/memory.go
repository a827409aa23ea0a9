package pipeline

// expectedMemory returns the live heap at the peak of the second reading, which is
// the most that any stage of a record takes. The figures are measured, from 1 to 12
// leads and up to four days, with the adaptive method; the others take less.
func expectedMemory(p Prepared) int64 {
	const (
		fixedBytes, leadBytes    = 26 << 20, 5 << 20
		beatBytes, leadBeatBytes = 420, 110
	)
	leads, beats := int64(len(p.Recording.Leads)), int64(len(p.Timeline.Beats))
	return fixedBytes + leads*leadBytes + beats*(beatBytes+leads*leadBeatBytes)
}
