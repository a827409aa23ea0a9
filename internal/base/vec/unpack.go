package vec

// Unpack12 fills dst, whose length is even, with signed counts of 12 bits. Each two share three
// bytes: the low byte of the first, its high bits below those of the second, and that one's low byte.
func Unpack12(dst []int32, src []byte) {
	// The assembly reads four bytes beyond those that it needs.
	if n := vectorPart(min(len(dst), max(len(src)-4, 0)/3*2), lanes); n > 0 {
		unpack12Asm(dst[:n], src)
		dst, src = dst[n:], src[n/2*3:]
	}
	for ; len(dst) >= 2; dst, src = dst[2:], src[3:] {
		shared := int32(int8(src[1]))
		dst[1], dst[0] = shared>>4<<8|int32(src[2]), shared<<28>>20|int32(src[0])
	}
}
