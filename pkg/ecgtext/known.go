package ecgtext

import "encoding/binary"

// knownCells remembers the samples that short cells have stood for. A lead takes
// few different values, and looking one up is several times as fast as parsing it.
type knownCells struct {
	slots [1 << slotBits]struct {
		key    uint64
		sample float32
	}
	// credit rises with each cell that is known and falls with each that is not.
	credit int
}

const slotBits, startCredit, mostKnownLeads = 12, 1 << 14, 12

func newKnownCells() *knownCells { return &knownCells{credit: startCredit} }

// keyOf returns the bytes of a cell and their number as one word. It is 0 if the cell
// is empty or long, or if so many cells have been new that looking does not pay.
func (k *knownCells) keyOf(cell []byte) uint64 {
	if k == nil || k.credit < 0 || uint(len(cell)-1) >= 7 || cap(cell) < 8 {
		return 0
	}
	return binary.LittleEndian.Uint64(cell[:8])<<(uint(64-8*len(cell))%64) | uint64(len(cell))
}

func slotOf(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (64 - slotBits) }

func (k *knownCells) get(key uint64) (sample float32, ok bool) {
	slot := &k.slots[slotOf(key)]
	k.credit++
	return slot.sample, slot.key == key
}

func (k *knownCells) put(key uint64, sample float32) {
	slot := &k.slots[slotOf(key)]
	slot.key, slot.sample, k.credit = key, sample, k.credit-3
}
