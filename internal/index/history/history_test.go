package history

import (
	"bytes"
	"reflect"
	"testing"
)

// example adds a and b, changes a twice, and deletes b in a merge.
func example() *History {
	return &History{
		Versions: []Version{{"c1", "a", "a1"}, {"c1", "b", "b1"}, {"c2", "a", "a2"}, {"c3", "a", "a3"}},
		Commits: []Commit{
			{"c1", 100, -210, []Change{{"a", []int{Absent}, 0}, {"b", []int{Absent}, 1}}},
			{"c2", 90, 0, []Change{{"a", []int{0}, 2}}},
			{"c3", 300, 60, []Change{{"a", []int{2}, 3}}},
			{"c4", 400, 0, []Change{{"b", []int{1, 1}, Absent}}},
		},
	}
}

// The bytes are put together by hand from docs/format.md.
func TestTheSectionIsAsThePageSays(t *testing.T) {
	want := []byte{
		2, 1, 'a', 1, 'b', // paths
		1, 1, // gaps
		4, 1, 0xc1, 0xc8, 1, 0xa3, 3, 1, 0xc2, 19, 0, 1, 0xc3, 0xa4, 3, 120, 1, 0xc4, 0xc8, 1, 0, // commits
		4, 0, 0, 1, 0xa1, 0, 1, 1, 0xb1, 1, 0, 1, 0xa2, 2, 0, 1, 0xa3, // versions
		2, 0, 1, 1, 0, 1, 2, 1, 0, 1, 0, 3, 1, 1, 1, 0, 4, 1, 3, 1, 1, 0, 2, 2, 2, // changes
	}
	h := example()
	h.Gaps = []string{"b"}
	if got, err := h.Encode(); !bytes.Equal(got, want) || err != nil {
		t.Errorf("got %x, %v; want %x", got, err, want)
	}
	if got, err := Decode(want); !reflect.DeepEqual(got, h) || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
	for size := range want {
		if _, err := Decode(want[:size]); err == nil {
			t.Errorf("the first %d bytes pass for a history", size)
		}
	}
}

func TestRemovingAndMergingBack(t *testing.T) {
	h := example()
	rest := h.Without(func(v Version) bool { return v.Blob == "a2" || v.Path == "b" })
	want := &History{
		Versions: []Version{{"c1", "a", "a1"}, {"c3", "a", "a3"}},
		Commits:  []Commit{{"c1", 100, -210, []Change{{"a", []int{Absent}, 0}}}, {"c3", 300, 60, nil}},
		Gaps:     []string{"a"},
	}
	if !reflect.DeepEqual(rest, want) {
		t.Errorf("got %+v, want %+v", rest, want)
	}
	if merged := Merge(rest, h); !reflect.DeepEqual(merged, h) || rest.Covers(h) || !h.Covers(h) {
		t.Errorf("merged back, it is %+v", merged)
	}
	if merged := Merge(h, rest); len(merged.Gaps) > 0 || merged.changes() != h.changes() {
		t.Errorf("merged into the whole, it is %+v", merged)
	}
	if none := h.Without(func(Version) bool { return true }); none != nil {
		t.Errorf("with no version it is %+v", none)
	}
}

// Whatever decodes must be safe to change and to write again.
func FuzzDecode(f *testing.F) {
	data, _ := example().Encode()
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := Decode(data)
		if err != nil {
			return
		}
		if merged := Merge(h.Without(func(v Version) bool { return v.Path == "b" }), example()); merged != nil {
			if _, err := merged.Encode(); err != nil {
				t.Error(err)
			}
		}
	})
}
