// Command arm64 writes the NEON kernel of package kmeans. Each function here
// emits the equal of its namesake in that package.
// Run it with "make generate".
package main

import (
	"log"

	"github.com/keybeat/keybeat/tools/neon"
)

func main() {
	file, err := neon.Open("..")
	if err != nil {
		log.Fatal(err)
	}
	for _, emit := range []func(*neon.File){gather, score, begin, assign, rank, expire, weigh, tally, move, centre, distances} {
		emit(file)
	}
	if err := file.Write("../loops_arm64.s"); err != nil {
		log.Fatal(err)
	}
}
