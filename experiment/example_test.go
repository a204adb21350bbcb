package experiment_test

import (
	"context"
	"fmt"
	"log"

	"github.com/granary-ndn/granary/experiment"
)

func Example() {
	e, err := experiment.Parse(`
topology: {line: {nodes: 3}, delay: 0, clients: [2]}
cache: {size: 10}
workload: {zipf: {contents: 10, alpha: 0}, warmup: 1000, requests: 100}
sweep: {strategy: [none, lce]}`)
	if err != nil {
		log.Fatal(err)
	}
	results, err := e.Run(context.Background(), experiment.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range results.Rows {
		fmt.Println(row.Strategy, row.Values["hit_ratio"], row.Values["mean_hops"])
	}
	// Output:
	// none 0 2
	// lce 1 0
}
