//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define VECTOR(field) (round_vector+field)

// func lookUpAVX2(r *round, items []uint64)
TEXT ·lookUpAVX2(SB), NOSPLIT, $0-32
	MOVQ         r+0(FP), AX
	MOVQ         items_base+8(FP), SI
	MOVQ         items_len+16(FP), CX
	MOVQ         VECTOR(vectorRound_starts)(AX), R8
	VPBROADCASTQ round_targetMask(AX), Y15
	VPBROADCASTQ VECTOR(vectorRound_startBits)(AX), Y14
	VPCMPEQQ     Y11, Y11, Y11
	VPSRLQ       $61, Y11, Y13                           // 7
	VPSLLVQ      Y14, Y11, Y12                           // the bits above a start
	XORQ         DX, DX

	// For four items at a time, gather the word in which each symbol's start begins,
	// and take that start and the next from it.
loop:
	VPAND      (SI)(DX*8), Y15, Y0
	VPMULUDQ   Y14, Y0, Y0
	VPSRLQ     $3, Y0, Y1
	VPAND      Y13, Y0, Y0
	VMOVDQA    Y11, Y2
	VPXOR      Y3, Y3, Y3
	VPGATHERQQ Y2, (R8)(Y1*1), Y3
	VPSRLVQ    Y0, Y3, Y3
	VPSRLVQ    Y14, Y3, Y4
	VPANDN     Y3, Y12, Y3
	VPANDN     Y4, Y12, Y4
	VPSLLQ     $32, Y4, Y4
	VPOR       Y4, Y3, Y3
	VMOVDQU    Y3, round_spans(AX)(DX*8)
	ADDQ       $4, DX
	CMPQ       DX, CX
	JLT        loop
	VZEROUPPER
	RET

// func followAVX2(r *round, items []uint64, n int) (left, reached int)
TEXT ·followAVX2(SB), NOSPLIT, $0-56
	MOVQ         r+0(FP), AX
	MOVQ         items_base+8(FP), SI
	MOVQ         items_len+16(FP), CX
	MOVQ         n+32(FP), DI
	MOVQ         VECTOR(vectorRound_records)(AX), R8
	MOVQ         VECTOR(vectorRound_recordBits)(AX), R9
	VPBROADCASTQ round_targetMask(AX), Y15
	VPBROADCASTQ VECTOR(vectorRound_recordBits)(AX), Y14
	VPCMPEQQ     Y11, Y11, Y11
	VPSLLVQ      Y14, Y11, Y12                            // the bits above a record

	// R12 holds each item's span one turn early, ahead of the stores.
	MOVQ (round_spans-8)(AX)(CX*8), R12

	// Stop where followPortable does. The comparisons are unsigned.
item:
	TESTQ        CX, CX
	JEQ          done
	CMPQ         DI, $(const_roundUses-const_fewUses)
	JGT          done
	MOVL         R12, BX                                  // first use
	SHRQ         $32, R12
	CMPQ         R12, VECTOR(vectorRound_recordCount)(AX)
	JHI          done
	SUBQ         BX, R12
	LEAQ         -2(R12), DX
	CMPQ         DX, $(const_fewUses-2)
	JHI          done
	LEAQ         (DI)(R12*1), R13                         // n after this item
	DECQ         CX
	MOVQ         (round_spans-8)(AX)(CX*8), R12
	VPBROADCASTQ (SI)(CX*8), Y0
	VPANDN       Y0, Y15, Y0                              // its offset
	IMULQ        R9, BX

	// Unpack four records from bit BX on, add the offset to each, and store them.
	// The next item overwrites those that lie past this one's last use.
four:
	MOVQ        BX, DX
	SHRQ        $3, DX
	LEAQ        (BX)(R9*2), R10
	SHRQ        $3, R10
	MOVL        BX, R11
	ANDL        $7, R11
	SHLL        $6, R11
	VMOVDQU     (R8)(DX*1), X1
	VINSERTI128 $1, (R8)(R10*1), Y1, Y1
	VPSHUFB     VECTOR(vectorRound_unpack)(AX)(R11*1), Y1, Y1
	VPSRLVQ     VECTOR(vectorRound_unpack+32)(AX)(R11*1), Y1, Y1
	VPANDN      Y1, Y12, Y1
	VPADDQ      Y0, Y1, Y1
	VMOVDQU     Y1, round_reached(AX)(DI*8)
	LEAQ        (BX)(R9*4), BX
	ADDQ        $4, DI
	CMPQ        DI, R13
	JLT         four
	MOVQ        R13, DI
	JMP         item

done:
	MOVQ CX, left+40(FP)
	MOVQ DI, reached+48(FP)
	VZEROUPPER
	RET

// func splitAVX2(r *round, n int, items []uint64, hits unsafe.Pointer) int
//
// Each vector is permuted to have its rules in front and its documents behind,
// and stored twice: the list of rules grows up, that of documents down.
TEXT ·splitAVX2(SB), NOSPLIT, $0-56
	MOVQ         r+0(FP), AX
	MOVQ         n+8(FP), CX
	MOVQ         items_base+16(FP), DI
	LEAQ         ·partitions(SB), R8
	LEAQ         VECTOR(vectorRound_documents)(AX), R9
	VPBROADCASTQ round_targetMask(AX), Y15
	VPBROADCASTQ round_symbols(AX), Y14
	VPBROADCASTQ round_targetBits(AX), Y13
	XORQ         SI, SI                                // items read
	XORQ         DX, DX                                // rules written
	MOVQ         CX, R10                               // where the documents start
	VMOVDQU      round_reached(AX), Y2

partition:
	VMOVDQA   Y2, Y0
	VMOVDQU   (round_reached+32)(AX)(SI*8), Y2
	VPAND     Y0, Y15, Y1
	VPSUBQ    Y14, Y1, Y1
	VMOVMSKPD Y1, BX
	POPCNTL   BX, R11
	SHLL      $5, BX
	VMOVDQU   (R8)(BX*1), Y1
	VPERMD    Y0, Y1, Y0
	VMOVDQU   Y0, (DI)(DX*8)
	VMOVDQU   Y0, -32(R9)(R10*8)
	ADDQ      R11, DX
	LEAQ      -4(R10)(R11*1), R10
	ADDQ      $4, SI
	CMPQ      SI, CX
	JLT       partition

	MOVQ DX, ret+48(FP)
	MOVQ hits+40(FP), DI
	JMP  test

	// Turn four documents' items at a time into hits: a document, then an offset.
convert:
	VPERMQ      $0xd8, (R9)(R10*8), Y0
	VPAND       Y0, Y15, Y1
	VPSUBQ      Y14, Y1, Y1
	VPSRLVQ     Y13, Y0, Y0
	VPUNPCKLQDQ Y0, Y1, Y2
	VPUNPCKHQDQ Y0, Y1, Y3
	VMOVDQU     Y2, (DI)
	VMOVDQU     Y3, 32(DI)
	ADDQ        $64, DI
	ADDQ        $4, R10

test:
	CMPQ R10, CX
	JLT  convert
	VZEROUPPER
	RET
