//go:build !purego

#include "textflag.h"

// func prefetch(data []byte, width uint, indexes []uint32, shift uint)
TEXT ·prefetch(SB), NOSPLIT, $0-64
	MOVQ data_base+0(FP), DI
	MOVQ width+24(FP), DX
	MOVQ indexes_base+32(FP), SI
	MOVQ indexes_len+40(FP), BX
	MOVQ shift+56(FP), CX
	LEAQ (SI)(BX*4), BX
	JMP  test

	// A prefetch never faults, so the address needs no check.
element:
	MOVL       (SI), AX
	SHRQ       CX, AX
	IMULQ      DX, AX
	SHRQ       $3, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $4, SI

test:
	CMPQ SI, BX
	JCS  element
	RET
