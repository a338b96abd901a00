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

// SET leaves in K1 those of its lanes in which the filter's word, in Z3, has the bit
// that six bits of the key, in Z0, name. A rotation uses only the low six of its count.
#define SET(at) \
	VPSRLQ   $at, Z0, Z1; \
	VPRORVQ  Z1, Z3, Z1;  \
	VPTESTMQ Z8, Z1, K1, K1

// func probeAVX512(filter []byte, starts, ends []uint64, scale, salt uint64) uint64
//
// There is no instruction for the high half of a product of two words, so that is put
// together from the products of their halves. The filter must have under 2^32 words.
TEXT ·probeAVX512(SB), NOSPLIT, $0-96
	MOVQ         filter_base+0(FP), R8
	MOVQ         filter_len+8(FP), AX
	SHRQ         $3, AX
	VPBROADCASTQ AX, Z15
	MOVQ         starts_base+24(FP), SI
	MOVQ         ends_base+48(FP), DI
	VPBROADCASTQ scale+72(FP), Z14
	VPBROADCASTQ salt+80(FP), Z13
	MOVQ         $const_keyMultiplier, AX
	VPBROADCASTQ AX, Z12
	VPSRLQ       $32, Z12, Z11
	MOVQ         $const_hashBase, AX
	VPBROADCASTQ AX, Z10
	VPTERNLOGQ   $0xff, Z9, Z9, Z9
	VPSRLQ       $63, Z9, Z8              // 1
	VPSRLQ       $32, Z9, Z9              // the low half of a word
	MOVQ         $-1, BX
	MOVQ         starts_len+32(FP), AX
	BZHIQ        AX, BX, BX               // a bit for each window that is left
	XORL         AX, AX
	XORL         CX, CX

eight:
	KMOVB       BX, K1
	VMOVDQU64.Z (SI)(CX*8), K1, Z1
	VMOVDQU64.Z (DI)(CX*8), K1, Z0
	VPMULLQ     Z14, Z1, Z1
	VPADDQ      Z13, Z0, Z0
	VPSUBQ      Z1, Z0, Z0                // the hash

	// Multiply it by keyMultiplier: Z4 becomes the high word, and Z2 the low.
	VPSRLQ     $32, Z0, Z1
	VPMULUDQ   Z12, Z0, Z2
	VPMULUDQ   Z12, Z1, Z3
	VPMULUDQ   Z11, Z1, Z4
	VPMULUDQ   Z11, Z0, Z0
	VPSRLQ     $32, Z2, Z1
	VPADDQ     Z1, Z3, Z3
	VPANDQ     Z9, Z3, Z1
	VPADDQ     Z1, Z0, Z0
	VPSRLQ     $32, Z3, Z3
	VPSRLQ     $32, Z0, Z1
	VPADDQ     Z3, Z4, Z4
	VPADDQ     Z1, Z4, Z4
	VPSLLQ     $32, Z0, Z0
	VPTERNLOGQ $0xec, Z9, Z0, Z2          // Z2 & Z9 | Z0
	VPXORQ     Z4, Z2, Z0
	VPMULLQ    Z10, Z0, Z0                // the key

	// Load the filter's word.
	VPSRLQ     $32, Z0, Z1
	VPMULUDQ   Z15, Z0, Z2
	VPMULUDQ   Z15, Z1, Z1
	VPSRLQ     $32, Z2, Z2
	VPADDQ     Z2, Z1, Z1
	VPSRLQ     $32, Z1, Z1
	KMOVB      K1, K2
	VPXORQ     Z3, Z3, Z3
	VPGATHERQQ (R8)(Z1*8), K2, Z3

	SET(8)
	SET(14)
	SET(20)
	SET(26)
	KMOVB K1, DX
	SHLXQ CX, DX, DX
	ORQ   DX, AX
	ADDL  $8, CX
	SHRQ  $8, BX
	JNE   eight
	MOVQ  AX, ret+88(FP)
	VZEROUPPER
	RET
