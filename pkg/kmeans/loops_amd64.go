//go:build !noasm

package kmeans

import (
	"encoding/binary"

	"golang.org/x/sys/cpu"
)

func vectorLoops() []*loops {
	x := &cpu.X86
	if !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT {
		return nil
	}
	narrow := loops{
		name: AVX2, crosses: true, gather: gatherAVX2, score: scoreAVX2, begin: beginAVX2, assign: assignAVX2, rank: rankAVX2,
		expire: expireAVX2, tally: tallyAVX2, move: moveAVX2, centre: centreAVX2, weigh: weighAVX2, distances: distancesAVX2,
	}
	if !x.HasAVX512F || !x.HasAVX512BW || !x.HasAVX512DQ || !x.HasAVX512VL || !x.HasAVX512VNNI {
		return []*loops{&narrow}
	}
	wide := narrow
	wide.name, wide.score, wide.begin, wide.assign = AVX512, scoreAVX512, beginAVX512, assignAVX512
	wide.rank, wide.expire, wide.centre, wide.weigh = rankAVX512, expireAVX512, centreAVX512, weighAVX512
	wide.tally, wide.move = tallyAVX512, moveAVX512
	// AMD's processors add in units that do not multiply. Intel's have only two for 512 bits, which do both.
	wide.crosses = vendor() == binary.LittleEndian.Uint32([]byte("AuthenticAMD"))
	return []*loops{&wide, &narrow}
}

// vendor returns the first four letters of the name of the processor's maker.
func vendor() uint32

// The program in gen writes the bodies of these. Each equals its namesake in
// Go. Those that wider vectors make no faster have no AVX-512 form.

//go:noescape
func scoreAVX512(s *state)

//go:noescape
func beginAVX512(s *state, table, starts []int32)

//go:noescape
func assignAVX512(s *state) int

//go:noescape
func rankAVX512(s *state) int

//go:noescape
func expireAVX512(s *state) int

//go:noescape
func tallyAVX512(s *state, clusters []int32)

//go:noescape
func moveAVX512(s *state, moves int) uint64

//go:noescape
func centreAVX512(s *state, changed uint64) int

//go:noescape
func weighAVX512(s *state, n int) int32

//go:noescape
func gatherAVX2(s *state)

//go:noescape
func scoreAVX2(s *state)

//go:noescape
func beginAVX2(s *state, table, starts []int32)

//go:noescape
func assignAVX2(s *state) int

//go:noescape
func rankAVX2(s *state) int

//go:noescape
func expireAVX2(s *state) int

//go:noescape
func tallyAVX2(s *state, clusters []int32)

//go:noescape
func moveAVX2(s *state, moves int) uint64

//go:noescape
func centreAVX2(s *state, changed uint64) int

//go:noescape
func weighAVX2(s *state, n int) int32

//go:noescape
func distancesAVX2(dst []float64, point []float32, columns []float64)
