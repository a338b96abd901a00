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

// func findSSE2(dst *uint32, values *byte, n, first int, least, greatest byte) int
TEXT ·findSSE2(SB), NOSPLIT, $0-48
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

// The numbers from 0 to 63, as bytes.
DATA  numbers<>+0(SB)/8, $0x0706050403020100
DATA  numbers<>+8(SB)/8, $0x0f0e0d0c0b0a0908
DATA  numbers<>+16(SB)/8, $0x1716151413121110
DATA  numbers<>+24(SB)/8, $0x1f1e1d1c1b1a1918
DATA  numbers<>+32(SB)/8, $0x2726252423222120
DATA  numbers<>+40(SB)/8, $0x2f2e2d2c2b2a2928
DATA  numbers<>+48(SB)/8, $0x3736353433323130
DATA  numbers<>+56(SB)/8, $0x3f3e3d3c3b3a3938
GLOBL numbers<>(SB), RODATA|NOPTR, $64

// func findAVX512(dst *uint32, values *byte, n, first int, least, greatest byte) int
TEXT ·findAVX512(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         first+24(FP), R8
	VPBROADCASTB least+32(FP), Z14
	VPBROADCASTB greatest+33(FP), Z13
	VMOVDQU64    numbers<>(SB), Z12
	MOVQ         $-1, R10
	MOVL         $64, R11
	XORL         R9, R9               // the number written

	// K1 gets a bit for each of 64 values, or of the last CX, that is in range.
block:
	MOVQ          CX, AX
	CMPQ          CX, R11
	CMOVQGT       R11, AX
	BZHIQ         AX, R10, AX
	KMOVQ         AX, K1
	VMOVDQU8      (SI), Z0
	VPCMPUB       $5, Z14, Z0, K1, K1
	VPCMPUB       $2, Z13, Z0, K1, K1
	KMOVQ         K1, DX
	POPCNTQ       DX, DX
	VPCOMPRESSB.Z Z12, K1, Z0
	VPBROADCASTD  R8, Z2

	// Z0 has their places in the block, as bytes. Write the indexes of 16 at a time.
sixteen:
	BZHIQ     DX, R10, AX
	KMOVW     AX, K2
	VPMOVZXBD X0, Z1
	VPADDD    Z2, Z1, Z1
	VMOVDQU32 Z1, K2, (DI)(R9*4)
	VALIGND   $4, Z0, Z0, Z0
	ADDQ      $16, R9
	SUBQ      $16, DX
	JGT       sixteen
	ADDQ      DX, R9

	ADDQ $64, SI
	ADDQ $64, R8
	SUBQ $64, CX
	JGT  block
	MOVQ R9, ret+40(FP)
	VZEROUPPER
	RET
