// Command neon writes the arm64 twins of the routines that the generator in the folder above
// writes for x86-64. Each has the contract and the order of operations of its twin. Where that
// has one register of eight lanes, this has two of four. No multiplication is fused with a sum.
package main

import (
	"flag"
	"log"
	"path/filepath"

	"github.com/keybeat/keybeat/tools/neon"
)

var routines = []struct {
	name  string
	write func(f routine)
}{
	{"combine", combine},
	{"blend", blend},
	{"product", product},
	{"resample", resample},
	{"interpolate", interpolate},
	{"detrend", detrend},
	{"dots", dots},
	{"pairedDots", pairedDots},
	{"distances", distances},
	{"moments", moments},
	{"range", valueRange},
	{"median", median},
	{"replace", replace},
	{"order", order},
	{"calibrate", calibrate},
	{"unpack12", unpack12},
	{"smallSteps", smallSteps},
	{"modulus", modulus},
	{"squash", squash},
	{"rectify", rectify},
	{"accumulate", accumulate},
	{"affine", affine},
	{"gate", gate},
	{"greater", greater},
	{"lerp", lerp},
}

func main() {
	out := flag.String("out", "", "the file to write, in the folder of package vec")
	flag.Parse()
	file, err := neon.Open(filepath.Dir(*out))
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range routines {
		r.write(routine{file.Func(r.name + "Asm")})
	}
	if err := file.Write(*out); err != nil {
		log.Fatal(err)
	}
}
