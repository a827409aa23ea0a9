// Command sweep is the program whose instructions bench-neon counts. It sweeps the
// frame that standard input holds, with the options that follow it, and prints the result.
package main

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func main() {
	var frame ecg.Vectors
	var o kmeans.Options
	in := gob.NewDecoder(os.Stdin)
	if err := errors.Join(in.Decode(&frame), in.Decode(&o)); err != nil {
		log.Fatal(err)
	}
	best, err := kmeans.Sweep(context.Background(), frame, o)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(best)
}
