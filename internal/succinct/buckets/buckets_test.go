package buckets

import (
	"slices"
	"testing"
)

func TestSort(t *testing.T) {
	keys, s := []uint32{3, 0, 3, 2, 0, 3}, New(5)
	for _, key := range keys {
		s.Count(key)
	}
	items := make([]int, s.Sum())
	for item, key := range keys {
		items[s.Place(key)] = item
	}
	if !slices.Equal(items, []int{1, 4, 3, 0, 2, 5}) || !slices.Equal(s.Starts(), []uint32{0, 2, 2, 3, 6, 6}) {
		t.Errorf("the items are %v, and the starts %v", items, s.Starts())
	}
}
