//go:build !noasm

package vec

import "golang.org/x/sys/cpu"

var useAsm, useAVX512 = cpu.X86.HasAVX2, cpu.X86.HasAVX512F
