//go:build !amd64 || noasm

package vec

var useAVX2 = false

const noAssembly = "vec: this build has no assembly"

func combineAVX2(_, _, _ []float32, _ int)               { panic(noAssembly) }
func resampleAVX2(_, _, _ []float32, _ int, _, _ uint64) { panic(noAssembly) }
func rangeAVX2([]float32) (_, _, _ float32)              { panic(noAssembly) }
func modulusAVX2(_, _, _ []float32)                      { panic(noAssembly) }
func squashAVX2([]float32, float32)                      { panic(noAssembly) }
func rectifyAVX2([]float32)                              { panic(noAssembly) }
func detrendAVX2(_, _, _ []float32, _ int)               { panic(noAssembly) }
func medianAVX2(_, _, _ []float32, _ *[4][32]float32)    { panic(noAssembly) }
