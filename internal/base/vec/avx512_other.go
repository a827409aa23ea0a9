//go:build !amd64 || noasm

package vec

var useAVX512 = false

const noAVX512 = "vec: this build has no AVX-512"

func combineAVX512(_, _, _ []float32, _ int)                               { panic(noAVX512) }
func productTallAVX512(_, _, _, _ []float32, _, _, _, _, _, _ int, _ bool) { panic(noAVX512) }
func productAVX512(_, _, _, _ []float32, _, _, _, _, _, _ int, _ bool)     { panic(noAVX512) }
