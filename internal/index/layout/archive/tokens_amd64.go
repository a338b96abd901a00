//go:build !purego

package archive

import "github.com/gidx-pipe/gidx/internal/system/simd"

// runTokens is runPortable in assembly, which takes half the instructions and prefetches.
func runTokens(s *blockState, forms *[256]form, tokens, plain []byte, listed, dst []uint32, limit uint32) {
	if simd.Level == simd.None || len(plain) < 8 {
		runPortable(s, forms, tokens, plain, listed, dst, limit)
		return
	}
	const cached = 256 // the members that are prefetched at a time
	for end := s.position; len(tokens) > 0 && s.position == end; tokens = tokens[min(cached, len(tokens)):] {
		end += min(cached, len(tokens))
		runBMI2(s, forms, tokens[:end-s.position], plain, listed, dst[:end], limit)
	}
}

//go:noescape
func runBMI2(s *blockState, forms *[256]form, tokens, plain []byte, listed, dst []uint32, limit uint32)
