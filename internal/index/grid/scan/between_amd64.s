//go:build !purego

#include "textflag.h"

// SPREAD sets each byte of x to the low byte of r.
#define SPREAD(r, x) \
	MOVQ      r, x; \
	PUNPCKLBW x, x; \
	PSHUFLW   $0, x, x; \
	PSHUFL    $0, x, x

// INSIDE sets a bit of r for each of 16 values that is in range: one that
// clamping to the range leaves as it is.
#define INSIDE(at, r) \
	MOVOU    at(SI), X2; \
	MOVO     X2, X3; \
	PMAXUB   X0, X2; \
	PMINUB   X1, X2; \
	PCMPEQB  X3, X2; \
	PMOVMSKB X2, r

// func betweenSSE2(dst *uint32, values *byte, n, first int, least, greatest byte) int
TEXT ·betweenSSE2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ values+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ first+24(FP), R8
	MOVBQZX least+32(FP), AX
	SPREAD(AX, X0)
	MOVBQZX greatest+33(FP), AX
	SPREAD(AX, X1)
	XORQ R9, R9 // the number written

	// Gather in AX a bit for each of 64 values.
block:
	INSIDE(0, AX)
	INSIDE(16, BX)
	INSIDE(32, DX)
	INSIDE(48, R10)
	SHLQ $16, BX
	SHLQ $32, DX
	SHLQ $48, R10
	ORQ  BX, AX
	ORQ  R10, DX
	ORQ  DX, AX

	// Of the last block, only the first CX values count.
	MOVQ    $-1, BX
	MOVQ    BX, DX
	SHLQ    CX, BX
	NOTQ    BX
	CMPQ    CX, $64
	CMOVQGE DX, BX
	ANDQ    BX, AX
	JZ      next

	// Write the index of each bit that is set.
index:
	REP; BSFQ AX, BX // TZCNT where there is one, and the same result where not
	ADDL R8, BX
	MOVL BX, (DI)(R9*4)
	INCQ R9
	LEAQ -1(AX), BX
	ANDQ BX, AX
	JNZ  index

next:
	ADDQ $64, SI
	ADDQ $64, R8
	SUBQ $64, CX
	JG   block
	MOVQ R9, ret+40(FP)
	RET
