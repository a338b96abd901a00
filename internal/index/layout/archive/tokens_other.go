//go:build !amd64 || purego

package archive

func runTokens(s *blockState, forms *[256]form, tokens, plain []byte, listed, dst []uint32, limit uint32) {
	runPortable(s, forms, tokens, plain, listed, dst, limit)
}
