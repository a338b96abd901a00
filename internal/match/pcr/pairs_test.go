package pcr

import (
	"strings"
	"testing"
)

// Pairing every site with every other would take 10^10 steps.
func TestManySitesAreNotPairedOneByOne(t *testing.T) {
	const each, length = 100_000, 20
	oligo := strings.Repeat("A", length)
	forward, reverse := NewBinding(Forward, []byte(oligo), oligo), NewBinding(Reverse, []byte(oligo), oligo)
	var sites []Site
	for i := range int64(each) {
		sites = append(sites, Site{Binding: forward, Start: i * length}, Site{Binding: reverse, Start: (each + i) * length, Reverse: true})
	}
	pairer := Pairer{MaxLength: 1 << 40}
	best, products := pairer.Pair(sites)
	if start, end := best.Span(); products != each*each || end-start != 2*length {
		t.Errorf("%d products, the best from %d to %d", products, start, end)
	}
}
