// Command gen writes the vector kernels of package kmeans. Each function here
// emits the equal of its namesake in that package's loops.go, once for each
// instruction set. Run it with "make generate".
package main

import (
	"log"
	"os"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	// The layout of the state comes from the package, in the module above.
	if err := os.Chdir(".."); err != nil {
		log.Fatal(err)
	}
	Package(".")
	ConstraintExpr("!noasm")
	for _, v := range []isa{newAVX512(), newAVX2()} {
		gather(v)
		score(v)
		begin(v)
		assign(v)
		rank(v)
		expire(v)
		tally(v)
		move(v)
		centre(v)
	}
	Generate()
}
