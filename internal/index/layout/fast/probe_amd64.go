//go:build !purego

package fast

import "golang.org/x/sys/cpu"

// probe is probePortable, which takes half the instructions with BMI2.
func (f *filter) probe(w int, starts, ends []uint64) uint64 {
	if !cpu.X86.HasBMI2 || len(starts) == 0 {
		return f.probePortable(w, starts, ends)
	}
	// The assembly checks no bounds. The filter has a word at least, or read fails.
	return probeBMI2(f.bits, starts, ends[:len(starts)], f.powers[w], uint64(w)<<56)
}

//go:noescape
func probeBMI2(filter []byte, starts, ends []uint64, scale, salt uint64) uint64
