//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// BIT shifts the filter's word, in BX, down to the bit that six bits of the key,
// in DX, name. A shift uses only the low six bits of its count.
#define BIT(at, r) \
	RORXQ $at, DX, r; \
	SHRXQ r, BX, r

// func probeBMI2(filter []byte, starts, ends []uint64, scale, salt uint64) uint64
TEXT ·probeBMI2(SB), NOSPLIT, $0-96
	MOVQ filter_base+0(FP), R8
	MOVQ filter_len+8(FP), R9
	SHRQ $3, R9
	MOVQ starts_base+24(FP), SI
	MOVQ starts_len+32(FP), CX
	MOVQ ends_base+48(FP), DI
	MOVQ scale+72(FP), R10
	NEGQ R10
	MOVQ $const_keyMultiplier, R11
	MOVQ $const_hashBase, R12
	XORL AX, AX

	// From the last window down: its hash, its key, and then the filter's word.
window:
	MOVQ  -8(SI)(CX*8), DX
	IMULQ R10, DX
	ADDQ  -8(DI)(CX*8), DX
	ADDQ  salt+80(FP), DX
	MULXQ R11, DX, BX
	XORQ  BX, DX
	IMULQ R12, DX
	MULXQ R9, BX, BX
	MOVQ  (R8)(BX*8), BX

	// Shift into the result whether all four bits are set.
	BIT(8, R13)
	BIT(14, R14)
	ANDL R14, R13
	BIT(20, R14)
	BIT(26, DX)
	ANDL R14, DX
	ANDL R13, DX
	ANDL $1, DX
	LEAQ (DX)(AX*2), AX
	DECQ CX
	JNZ  window
	MOVQ AX, ret+88(FP)
	RET
