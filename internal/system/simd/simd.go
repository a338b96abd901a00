// Package simd says which vector instructions the assembly may use, and has the
// small routines in assembly that several packages share.
package simd

import "golang.org/x/sys/cpu"

// A Set is a group of x86 instructions that includes the groups before it.
type Set int

// The sets that have code of their own.
const (
	None   Set = iota
	AVX2       // with BMI2 and POPCNT
	AVX512     // with VBMI2, which the processors that slow down for AVX-512 lack
)

// Level is the largest set that the processor has. A test may lower it, to compare
// the forms of a loop. So may a user, by GODEBUG=cpu.avx512f=off.
var Level = detect()

func detect() Set {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasBMI2 || !x.HasPOPCNT:
		return None
	case !x.HasAVX512F || !x.HasAVX512CD || !x.HasAVX512BW || !x.HasAVX512DQ || !x.HasAVX512VL || !x.HasAVX512VBMI || !x.HasAVX512VBMI2:
		return AVX2
	}
	return AVX512
}
