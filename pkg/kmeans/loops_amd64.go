//go:build !noasm

package kmeans

import "golang.org/x/sys/cpu"

func vectorLoops() []*loops {
	var found []*loops
	x := &cpu.X86
	if !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT {
		return nil
	}
	if x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512VNNI {
		found = append(found, &loops{AVX512, gatherAVX2, scoreAVX512, beginAVX512, assignAVX512, rankAVX512, expireAVX512, tallyAVX2, moveAVX2, centreAVX2, distancesAVX2})
	}
	return append(found, &loops{AVX2, gatherAVX2, scoreAVX2, beginAVX2, assignAVX2, rankAVX2, expireAVX2, tallyAVX2, moveAVX2, centreAVX2, distancesAVX2})
}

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
func distancesAVX2(dst []float64, point []float32, columns []float64)
