package kmeans_test

import (
	"context"
	"fmt"
	"log"

	"github.com/keybeat/keybeat/pkg/ecg"
	"github.com/keybeat/keybeat/pkg/kmeans"
)

func ExampleSweep() {
	beats := ecg.Vectors{Dim: 2, Data: []float32{
		0, 0, 1, 0, 2, 0, // three beats of one shape,
		10, 9, 10, 10, 10, 11, // and three of another
	}}
	// Alpha penalises K; without it the most clusters would win.
	options := kmeans.Options{Ks: kmeans.Range(1, 3), Runs: 100, Alpha: 3, Seed: 1}
	best, err := kmeans.Sweep(context.Background(), beats, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("K = %d, index %.2f, key-beats %v\n", best.K, best.Index, best.Keys)
	// Output: K = 2, index 5.33, key-beats [1 4]
}
