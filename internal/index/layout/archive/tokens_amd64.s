//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func runBMI2(s *blockState, forms *[256]form, tokens, plain []byte, listed, dst []uint32, limit uint32)
TEXT ·runBMI2(SB), NOSPLIT, $8-116
	MOVQ s+0(FP), AX
	MOVQ blockState_position(AX), R11
	MOVQ blockState_bit(AX), R9
	MOVL blockState_cursor(AX), R12
	MOVL blockState_distance(AX), R13
	MOVQ forms+8(FP), BX
	MOVQ plain_base+40(FP), R8
	MOVQ listed_base+64(FP), R10
	MOVQ dst_base+88(FP), DI

	// The position indexes the tokens too.
	MOVQ tokens_base+16(FP), SI
	SUBQ R11, SI
	MOVQ tokens_len+24(FP), AX
	ADDQ R11, AX
	MOVQ AX, end-8(SP)
	MOVQ plain_len+48(FP), R15
	SUBQ $8, R15
	MOVQ R11, R14
	JMP  testNumber

	// The first loop puts each token's number in dst, and prefetches the member that it may name.
number:
	MOVBLZX    (SI)(R14*1), AX
	SHLL       $5, AX
	ADDQ       BX, AX
	MOVQ       R9, DX
	SHRQ       $3, DX
	CMPQ       DX, R15
	JHI        done
	MOVL       R9, CX
	ANDL       $7, CX
	SHRXQ      CX, (R8)(DX*1), DX
	ANDL       form_plainMask(AX), DX
	ADDL       form_least(AX), DX
	MOVL       form_width(AX), CX
	ADDQ       CX, R9
	MOVL       DX, (DI)(R14*4)
	ANDNL      form_member(AX), DX, CX
	PREFETCHT0 (R10)(CX*4)
	INCQ       R14

testNumber:
	CMPQ R14, end-8(SP)
	JCS  number
	JMP  test

token:
	MOVBLZX (SI)(R11*1), AX
	SHLL    $5, AX
	ADDQ    BX, AX
	MOVL    (DI)(R11*4), DX

	// R14 becomes the symbol, as a member,
	ANDNL form_member(AX), DX, R14
	CMPQ  R14, listed_len+72(FP)
	JCC   done
	MOVL  (R10)(R14*4), R14

	// or by the cursor,
	MOVL    form_ahead(AX), R15
	MOVL    form_behind(AX), CX
	TESTL   R15, R15
	LEAL    (R12)(DX*1), R15
	CMOVLNE R15, R12
	CMOVLNE R15, R14
	MOVL    R12, R15
	SUBL    DX, R15
	TESTL   CX, CX
	CMOVLNE R15, R14

	// or as a copy.
	CMPL    form_distance(AX), $0
	CMOVLNE DX, R13
	MOVL    form_copies(AX), CX
	MOVL    CX, DX
	ANDL    R13, DX
	MOVQ    R11, R15
	SUBQ    DX, R15
	JCS     done
	TESTL   CX, CX
	CMOVLNE (DI)(R15*4), R14

	CMPL R14, limit+112(FP)
	JCC  done
	MOVL R14, (DI)(R11*4)
	INCQ R11

test:
	CMPQ R11, end-8(SP)
	JCS  token

done:
	MOVQ s+0(FP), AX
	MOVQ R11, blockState_position(AX)
	MOVQ R9, blockState_bit(AX)
	MOVL R12, blockState_cursor(AX)
	MOVL R13, blockState_distance(AX)
	RET
