package spool

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestByKeyGivesEachKeyItsBytesInOrder(t *testing.T) {
	defer func(bytes int) { runBytes = bytes }(runBytes)
	rng := rand.New(rand.NewPCG(1, 1))
	var b ByKey
	for _, runBytes = range []int{1, 50, 1 << 20} {
		want, got, last := make([]string, 7), make([]string, 7), 0
		for i := range 300 {
			key, data := rng.IntN(4)*2, fmt.Sprint(i, ";")
			if want[key] += data; b.Add(key, []byte(data)) != nil {
				t.Fatal("it cannot add")
			}
		}
		err := b.Each(func(key int, data []byte) error {
			if key < last || data[len(data)-1] != ';' {
				t.Errorf("%q of key %d follows key %d", data, key, last)
			}
			got[key], last = got[key]+string(data), key
			return nil
		})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}
