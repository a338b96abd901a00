package testkit

import (
	"testing"

	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// EachVectorSet runs test as a subtest for each set that the processor has, with
// [simd.Level] lowered to it. No other test may run at the same time.
func EachVectorSet(t *testing.T, test func(*testing.T)) {
	highest := simd.Level
	defer func() { simd.Level = highest }()
	for level, name := range []string{"portable", "AVX2", "AVX-512"}[:highest+1] {
		simd.Level = simd.Set(level)
		t.Run(name, test)
	}
}
