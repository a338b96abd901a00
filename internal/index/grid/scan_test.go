package grid

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgainstEveryPoint(t *testing.T) {
	for seed := range uint64(72) {
		rng := rand.New(rand.NewPCG(seed, 0))
		rows := []int{1, 2, 255, 256, 257, 3000, 20000, 33000, 140000}[seed%9]
		rowOf := make([]uint32, []int{0, 1, 15, 16, 17, 1024, 1025, 30000}[seed%8])
		weights := make([]int64, len(rowOf))
		for column := range rowOf {
			// Some rows are heavy enough for a band of their own.
			rowOf[column] = uint32(rng.IntN(rows) / (1 + rng.IntN(2)*rows/3) * 7 % rows)
			weights[column] = rng.Int64N(1 << 40)
		}
		grid, err := OpenScan(EncodeScan(rows, rowOf, weights))
		if err != nil {
			t.Fatal(err)
		}
		span := func(n int) (int, int) {
			from := rng.IntN(n + 1)
			return from, min(n, from+rng.IntN(1<<rng.IntN(17)+1))
		}
		for range 300 {
			r0, r1 := span(rows)
			c0, c1 := span(len(rowOf))
			var want []uint32
			var wantSum, sum int64
			for column := c0; column < c1; column++ {
				if row := int(rowOf[column]); r0 <= row && row < r1 {
					want, wantSum = append(want, uint32(column)), wantSum+weights[column]
				}
			}
			got := grid.(*scan).search(nil, nil, r0, r1, c0, c1)
			slices.Sort(got)
			for _, column := range grid.(*scan).search(nil, &sum, r0, r1, c0, c1) {
				sum += weights[column]
			}
			if !slices.Equal(got, want) || sum != wantSum {
				t.Fatalf("seed %d, [%d, %d) × [%d, %d): %d points of weight %d, want %d of %d",
					seed, r0, r1, c0, c1, len(got), sum, len(want), wantSum)
			}
		}
	}
}

func TestSumSkipsMostPoints(t *testing.T) {
	rowOf, weights := make([]uint32, 100000), make([]int64, 100000)
	for column := range rowOf {
		rowOf[column], weights[column] = uint32(column*7919%5000), 1
	}
	grid, err := OpenScan(EncodeScan(5000, rowOf, weights))
	if err != nil {
		t.Fatal(err)
	}
	var sum int64
	if visited := len(grid.(*scan).search(nil, &sum, 10, 4990, 10, 99990)); visited > len(rowOf)/10 {
		t.Fatalf("visited %d points and summed %d", visited, sum)
	}
}
