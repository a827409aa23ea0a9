//go:build !noasm

package vec

// Every arm64 processor has NEON.
var useAsm = true
