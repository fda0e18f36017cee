package fastexp_test

import (
	"fmt"
	"log"

	"fastexp"
)

// The partition numbers are the Euler transform of one kind of part for every size.
func Example() {
	ctx, err := fastexp.New(998244353, 0)
	if err != nil {
		log.Fatal(err)
	}
	defer ctx.Close()

	series := make([]uint64, 101)
	for k := 1; k < len(series); k++ {
		series[k] = 1
	}
	if err := ctx.EulerTransform(series, series); err != nil {
		log.Fatal(err)
	}
	fmt.Println(series[:8], series[100])
	// Output: [1 1 2 3 5 7 11 15] 190569292
}
