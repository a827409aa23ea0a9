//go:build !noasm

package kmeans

// Go runs on no arm64 processor that lacks NEON.
func vectorLoops() []*loops {
	return []*loops{{
		name: NEON, crosses: true, gather: gatherNEON, score: scoreNEON, begin: beginNEON, assign: assignNEON, rank: rankNEON,
		expire: expireNEON, tally: tallyNEON, move: moveNEON, centre: centreNEON, weigh: weighNEON, distances: distancesNEON,
	}}
}

// The program in gen/arm64 writes the bodies of these. Each equals its namesake in Go.

//go:noescape
func gatherNEON(s *state)

//go:noescape
func scoreNEON(s *state)

//go:noescape
func beginNEON(s *state, table, starts []int32)

//go:noescape
func assignNEON(s *state) int

//go:noescape
func rankNEON(s *state) int

//go:noescape
func expireNEON(s *state) int

//go:noescape
func tallyNEON(s *state, clusters []int32)

//go:noescape
func moveNEON(s *state, moves int) uint64

//go:noescape
func centreNEON(s *state, changed uint64) int

//go:noescape
func weighNEON(s *state, n int) int32

//go:noescape
func distancesNEON(dst []float64, point []float32, columns []float64)
