package delimited

import (
	"encoding/binary"
	"math/bits"
)

// each has a 1 in each byte of a word, and tops the highest bit of each.
const each, tops = 0x0101010101010101, 0x8080808080808080

// equalBytes sets the highest bit of each byte of word that is c.
func equalBytes(word uint64, c byte) uint64 {
	x := word ^ each*uint64(c)
	return ^(x&^tops + (tops - each) | x) & tops
}

// splitPlain is split for a row whose cells have no quotes, brackets or padding.
// It takes eight bytes at a time. It returns 0 for any other row, and near the end of text.
func (r *Reader) splitPlain(text []byte) (end int) {
	cells, start := r.cells[:0], 0
	for at := 0; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		for ends := equalBytes(word, r.separator) | equalBytes(word, '\n') | equalBytes(word, '\r'); ends != 0; ends &= ends - 1 {
			end = at + bits.TrailingZeros64(ends)/8
			if end > start && (text[start] <= '\'' || text[start] == '[' || text[end-1] <= ' ') {
				return 0
			}
			cells, start = append(cells, text[start:end]), end+1
			if c := text[end]; c == '\n' || c == '\r' {
				r.cells = cells
				return end
			}
		}
	}
	return 0
}
