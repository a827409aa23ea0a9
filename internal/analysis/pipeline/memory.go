package pipeline

import "runtime"

// expectedMemory returns the live heap at the peak of the second reading, which is
// the most that any stage of a record takes. The figures are measured, from 1 to 12
// leads and up to four days, with the adaptive method; the others take less.
func expectedMemory(p Prepared) int64 {
	const (
		fixedBytes, leadBytes    = 8 << 20, 1 << 20
		beatBytes, leadBeatBytes = 420, 110
	)
	leads, beats := int64(len(p.Recording.Leads)), int64(len(p.Timeline.Beats))
	return fixedBytes + leads*leadBytes + beats*(beatBytes+leads*leadBeatBytes) + blocksMemory(p)
}

// blocksMemory returns that of the blocks which the two models work on at once. There
// is about one for each core, up to the limits that packages beat and evidence set.
func blocksMemory(p Prepared) int64 {
	const (
		blockBeats, blockBytes, mostBlocksBytes = 3000, 7 << 20, 72 << 20
		cutLeadBytes, mostCutLeads              = 3 << 19, 16
		chosenLeadBytes, mostChosenLeads        = 7 << 19, 3
		atrialSeconds, atrialBytes, mostAtrial  = 600, 6 << 20, 4
	)
	t, leads, cores := p.Timeline, len(p.Recording.Leads), runtime.GOMAXPROCS(0)
	bytes := blockBytes + min(leads, mostCutLeads)*cutLeadBytes + min(leads, mostChosenLeads)*chosenLeadBytes
	blocks := min(cores, len(t.Beats)/blockBeats+1, max(2, mostBlocksBytes/bytes))
	atrial := min(cores+1, int(t.Seconds(t.Samples))/atrialSeconds+1, mostAtrial)
	return int64(blocks*bytes + atrial*atrialBytes)
}
