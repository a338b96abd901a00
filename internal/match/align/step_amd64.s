//go:build !purego

#include "go_asm.h"
#include "textflag.h"

DATA lanes<>+0(SB)/8, $0x0706050403020100
DATA lanes<>+8(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL lanes<>(SB), RODATA|NOPTR, $16

// EARLIER loads into OUT the cells of an earlier wavefront, from one of the arrays, for the
// diagonals from R10 + SHIFT on. Those that it lacks are unreached.
#define EARLIER(FRONT, ARRAY, SHIFT, OUT) \
	LEAQ         SHIFT(R10), AX                  \
	SUBQ         (FRONT+wavefront_low)(DI), AX   \
	MOVQ         (FRONT+wavefront_to)(DI), BX    \
	SUBQ         (FRONT+wavefront_from)(DI), BX  \
	VPBROADCASTD AX, Z14                         \
	VPBROADCASTD BX, Z15                         \
	VPADDD       Z16, Z14, Z14                   \
	VPCMPUD      $1, Z15, Z14, K1                \
	ADDQ         (FRONT+wavefront_from)(DI), AX  \
	MOVQ         ARRAY(DI), BX                   \
	VMOVDQA32    Z17, OUT                        \
	VMOVDQU32    (BX)(AX*4), K1, OUT

// func stepAVX512(s *step) (first, last int, better bool)
TEXT ·stepAVX512(SB), NOSPLIT, $192-25
	MOVQ         s+0(FP), DI
	VPMOVZXBD    lanes<>(SB), Z16
	MOVL         $const_unreached, AX
	VPBROADCASTD AX, Z17
	MOVL         $1, AX
	VPBROADCASTD AX, Z18
	VPSLLD       $2, Z18, Z19                     // 4
	VPBROADCASTD (step_query+8)(DI), Z20
	VPBROADCASTD (step_text+8)(DI), Z21
	VPBROADCASTD step_cost(DI), Z22
	VPBROADCASTD step_floor(DI), Z23
	VPBROADCASTD step_best(DI), Z24
	VPSLLD       $5, Z18, Z25                     // 32
	VPXORD       Z26, Z26, Z26
	MOVQ         step_query(DI), R8
	MOVQ         step_text(DI), R9
	MOVQ         (step_front+wavefront_low)(DI), R10  // the diagonal of the first lane
	MOVQ         (step_front+wavefront_from)(DI), R11 // and its cell
	MOVQ         $0, first+8(FP)
	MOVQ         $0, last+16(FP)
	KXORW        K7, K7, K7

chunk:
	EARLIER(step_opens, step_any, -1, Z1)
	EARLIER(step_gaps, step_inserting, -1, Z2)
	VPMAXSD Z2, Z1, Z1                            // inserting
	EARLIER(step_opens, step_any, 1, Z2)
	EARLIER(step_gaps, step_deleting, 1, Z3)
	VPMAXSD Z3, Z2, Z2
	VPADDD  Z18, Z2, Z2                           // deleting
	EARLIER(step_mismatches, step_any, 0, Z0)
	VPADDD  Z18, Z0, Z0
	VPMAXSD Z1, Z0, Z0
	VPMAXSD Z2, Z0, Z0                            // i

	// K2 has the lanes that are within both texts. Those past the wavefront are unreached.
	VPBROADCASTD R10, Z3
	VPADDD       Z16, Z3, Z3
	VPADDD       Z0, Z3, Z3                       // j
	VPSUBD       Z0, Z20, Z4
	VPSUBD       Z3, Z21, Z5
	VPMINSD      Z5, Z4, Z4                       // left
	VPORD        Z0, Z4, Z5
	VPCMPD       $5, Z26, Z5, K2

	// Compare four bases in each lane that has so many left, and count the low bytes that are equal.
	VPCMPD     $5, Z19, Z4, K2, K3
	KMOVW      K3, K4
	VPXORD     Z5, Z5, Z5
	VPXORD     Z6, Z6, Z6
	VPGATHERDD (R8)(Z0*1), K3, Z5
	VPGATHERDD (R9)(Z3*1), K4, Z6
	VPXORD     Z6, Z5, Z5
	VPTESTNMD  Z5, Z5, K2, K3                     // these are not done
	VPSUBD     Z18, Z5, Z6
	VPANDND    Z6, Z5, Z5
	VPLZCNTD   Z5, Z5
	VPSUBD     Z5, Z25, Z5
	VPSRLD     $3, Z5, Z5                         // same
	KMOVW      K3, R12
	TESTL      R12, R12
	JZ         score

	// Each lane that is not done compares 64 bases at a time.
	VMOVDQU32 Z0, 0(SP)
	VMOVDQU32 Z3, 64(SP)
	VMOVDQU32 Z4, 128(SP)

lane:
	TZCNTL R12, AX
	MOVL   0(SP)(AX*4), SI
	MOVL   64(SP)(AX*4), DX
	MOVL   128(SP)(AX*4), R13
	ADDQ   R8, SI
	ADDQ   R9, DX
	XORL   CX, CX

compare:
	MOVQ       R13, AX
	SUBQ       CX, AX
	MOVQ       $64, BX
	CMPQ       AX, BX
	CMOVQGT    BX, AX
	MOVQ       $-1, BX
	BZHIQ      AX, BX, BX
	KMOVQ      BX, K1
	VMOVDQU8.Z (SI)(CX*1), K1, Z6
	VMOVDQU8.Z (DX)(CX*1), K1, Z7
	VPCMPEQB   Z6, Z7, K1, K1
	KMOVQ      K1, AX
	NOTQ       AX
	TZCNTQ     AX, AX
	ADDQ       AX, CX
	CMPQ       AX, $64
	JEQ        compare

	BLSIL        R12, AX
	KMOVW        AX, K1
	VPBROADCASTD CX, K1, Z5
	BLSRL        R12, R12
	JNZ          lane

score:
	VPADDD Z0, Z3, Z3
	VPSUBD Z22, Z3, Z3                            // before the equal bases
	VPADDD Z5, Z0, Z0
	VPADDD Z5, Z5, Z5
	VPADDD Z3, Z5, Z5                             // the score
	VPADDD Z4, Z4, Z4
	VPADDD Z3, Z4, Z4                             // the most that it could reach
	VPCMPD $5, Z23, Z5, K2, K2
	VPCMPD $5, Z24, Z4, K2, K2
	VPCMPD $6, Z24, Z5, K2, K1
	KORW   K1, K7, K7

	// The arrays have room for whole vectors.
	VPBLENDMD Z0, Z17, K2, Z0
	VPBLENDMD Z1, Z17, K2, Z1
	VPBLENDMD Z2, Z17, K2, Z2
	MOVQ      step_any(DI), AX
	MOVQ      step_inserting(DI), BX
	MOVQ      step_deleting(DI), CX
	VMOVDQU32 Z0, (AX)(R11*4)
	VMOVDQU32 Z1, (BX)(R11*4)
	VMOVDQU32 Z2, (CX)(R11*4)

	KMOVW  K2, AX
	TESTL  AX, AX
	JZ     next
	MOVQ   R11, BX
	SUBQ   (step_front+wavefront_from)(DI), BX
	TZCNTL AX, CX
	ADDQ   BX, CX
	CMPQ   last+16(FP), $0
	CMOVQNE first+8(FP), CX
	MOVQ   CX, first+8(FP)
	BSRL   AX, AX
	LEAQ   1(AX)(BX*1), AX
	MOVQ   AX, last+16(FP)

next:
	ADDQ $16, R10
	ADDQ $16, R11
	CMPQ R11, (step_front+wavefront_to)(DI)
	JLT  chunk

	KORTESTW K7, K7
	SETNE    better+24(FP)
	VZEROUPPER
	RET
