//go:build !amd64 || purego

package fastx

func copyResidues(dst, src []byte, first byte) int { return copyResiduesPortable(dst, src, first) }
