//go:build !purego

package indexfile

import (
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

func allWithin(hits []stages.Hit, last stages.Hit) bool {
	const step = 4
	n := 0
	if simd.Level >= simd.AVX2 {
		n = len(hits) &^ (step - 1)
	}
	return (n == 0 || allWithinAVX2(hits[:n], &last)) && allWithinPortable(hits[n:], last)
}

//go:noescape
func allWithinAVX2(hits []stages.Hit, last *stages.Hit) bool
