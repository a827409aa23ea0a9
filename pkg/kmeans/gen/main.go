// Command gen writes the kernels of package kmeans for x86-64. Each function here
// emits the equal of its namesake in that package.
// Run it with "make generate".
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
	avx2 := newAVX2()
	for _, v := range []isa{newAVX512(), avx2} {
		score(v)
		begin(v)
		assign(v)
		rank(v)
		expire(v)
		tally(v)
		move(v)
		centre(v)
		weigh(v)
	}
	gather(avx2)
	distances(avx2)
	vendor()
	Generate()
}
