//go:build !amd64 || noasm

package kernel

var useAVX2 = false

const noAssembly = "kernel: this build has no assembly"

func rangeAsm([]float32) (_, _, _ float32) { panic(noAssembly) }

func smallStepsAsm(_ []byte, _ []float32, _, _, _ float64, _ int64) (int, int64) { panic(noAssembly) }
