//go:build !(amd64 || arm64) || noasm

package vec

var useAsm = false

const noAssembly = "vec: this build has no assembly"

func calibrateAsm(_ []float32, _ []int32, _ int, _, _ float64, _ int32) int32 { panic(noAssembly) }

func smallStepsAsm(_ []byte, _ []float32, _, _, _ float64, _ int64) (int, int64) { panic(noAssembly) }

func combineAsm(_, _, _ []float32, _ int)                           { panic(noAssembly) }
func unpack12Asm([]int32, []byte)                                   { panic(noAssembly) }
func momentsAsm(_, _, _, _ []float32, _ int)                        { panic(noAssembly) }
func resampleAsm(_, _, _ []float32, _ int, _, _ uint64)             { panic(noAssembly) }
func rangeAsm([]float32) (_, _, _ float32)                          { panic(noAssembly) }
func modulusAsm(_, _, _ []float32)                                  { panic(noAssembly) }
func squashAsm([]float32, float32)                                  { panic(noAssembly) }
func rectifyAsm([]float32)                                          { panic(noAssembly) }
func detrendAsm(_, _, _ []float32, _ int)                           { panic(noAssembly) }
func medianAsm(_, _, _ []float32, _ *[4][32]float32)                { panic(noAssembly) }
func orderAsm(_, _ []float32)                                       { panic(noAssembly) }
func productAsm(_, _, _, _ []float32, _, _, _, _, _, _ int, _ bool) { panic(noAssembly) }
func accumulateAsm(_, _ []float32, _ float32)                       { panic(noAssembly) }
func affineAsm(_, _, _, _ []float32)                                { panic(noAssembly) }
func gateAsm(_, _ []float32)                                        { panic(noAssembly) }
func blendAsm(_ []float32, _ [][]float32, _ []float32)              { panic(noAssembly) }
func greaterAsm(_, _, _ []float32)                                  { panic(noAssembly) }
func interpolateAsm(_, _ []float32, _ int, _, _, _, _, _ float64)   { panic(noAssembly) }
func lerpAsm(_, _ []float32, _ float32)                             { panic(noAssembly) }
func replaceAsm(_, _ []float32, _, _ float32)                       { panic(noAssembly) }
func dotsAsm(_, _, _ []float32, _, _, _ int)                        { panic(noAssembly) }
func pairedDotsAsm(_, _, _ []float32, _, _, _ int)                  { panic(noAssembly) }
func distancesAsm(_, _, _ []float32, _, _, _ int)                   { panic(noAssembly) }
