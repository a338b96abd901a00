package dna

import "testing"

func TestOpposite(t *testing.T) {
	for pattern, want := range map[string]string{
		"": "", "A": "T", "GAATTC": "GAATTC", "aCg-N": "N-cGt", "RYKMBDHVSW": "WSBDHVKMRY", "AaUG": "CAuU", "AUT": "AAT",
	} {
		if got := string(Opposite([]byte(pattern))); got != want {
			t.Errorf("opposite of %q is %q, want %q", pattern, got, want)
		}
	}
}

func TestStray(t *testing.T) {
	for s, want := range map[string]int{"ACGTnsw-": -1, "ACEG": 2, "\x00": 0} {
		if got := Stray([]byte(s)); got != want {
			t.Errorf("%q: got %d, want %d", s, got, want)
		}
	}
}
