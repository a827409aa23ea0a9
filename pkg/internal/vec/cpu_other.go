//go:build !amd64 || noasm

package vec

var useAVX2, useAVX512 = false, false

const noAssembly = "vec: this build has no assembly"

func calibrateAVX2(_ []float32, _ []int32, _ int, _, _ float64, _ int32) int32 { panic(noAssembly) }

func combineAVX2(_, _, _ []float32, _ int)                             { panic(noAssembly) }
func combineAVX512(_, _, _ []float32, _ int)                           { panic(noAssembly) }
func unpack12AVX2([]int32, []byte)                                     { panic(noAssembly) }
func momentsAVX2(_, _, _, _ []float32, _ int)                          { panic(noAssembly) }
func resampleAVX2(_, _, _ []float32, _ int, _, _ uint64)               { panic(noAssembly) }
func rangeAVX2([]float32) (_, _, _ float32)                            { panic(noAssembly) }
func modulusAVX2(_, _, _ []float32)                                    { panic(noAssembly) }
func squashAVX2([]float32, float32)                                    { panic(noAssembly) }
func rectifyAVX2([]float32)                                            { panic(noAssembly) }
func detrendAVX2(_, _, _ []float32, _ int)                             { panic(noAssembly) }
func medianAVX2(_, _, _ []float32, _ *[4][32]float32)                  { panic(noAssembly) }
func orderAVX2(_, _ []float32)                                         { panic(noAssembly) }
func productAVX2(_, _, _, _ []float32, _, _, _, _, _, _ int, _ bool)   { panic(noAssembly) }
func productAVX512(_, _, _, _ []float32, _, _, _, _, _, _ int, _ bool) { panic(noAssembly) }
func accumulateAVX2(_, _ []float32, _ float32)                         { panic(noAssembly) }
func affineAVX2(_, _, _, _ []float32)                                  { panic(noAssembly) }
func gateAVX2(_, _ []float32)                                          { panic(noAssembly) }
func blendAVX2(_ []float32, _ [][]float32, _ []float32)                { panic(noAssembly) }
func greaterAVX2(_, _, _ []float32)                                    { panic(noAssembly) }
func interpolateAVX2(_, _ []float32, _ int, _, _, _, _, _ float64)     { panic(noAssembly) }
func lerpAVX2(_, _ []float32, _ float32)                               { panic(noAssembly) }
func replaceAVX2(_, _ []float32, _, _ float32)                         { panic(noAssembly) }
func dotsAVX2(_, _, _ []float32, _, _, _ int)                          { panic(noAssembly) }
func pairedDotsAVX2(_, _, _ []float32, _, _, _ int)                    { panic(noAssembly) }
func distancesAVX2(_, _, _ []float32, _, _, _ int)                     { panic(noAssembly) }
