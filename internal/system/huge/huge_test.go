package huge

import (
	"slices"
	"testing"
)

func TestPagesKeepsTheSlice(t *testing.T) {
	all := make([]uint32, PageSize)
	for i := range all {
		all[i] = uint32(i)
	}
	want := slices.Clone(all)
	for _, s := range [][]uint32{nil, all[:0], all[1:], all[3:9:9], all[: 5 : PageSize/4]} {
		if got := Pages(s); len(got) != len(s) || cap(got) != cap(s) || len(s) > 0 && &got[0] != &s[0] {
			t.Errorf("a slice of %d elements in %d came back as another", len(s), cap(s))
		}
	}
	if !slices.Equal(all, want) {
		t.Error("the elements changed")
	}
}
