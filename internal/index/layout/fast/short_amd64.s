//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// AX is the reader, R8 the output and R9 its length. R10 is a bit of rhs, R11
// the output's offset there (negative until the first byte is found), and R12
// the offset at which the open rule ends. R13 is the depth, in bytes of stack.

// RECORD turns the symbol in BX into the bit of its record in BX, the byte of
// that in SI and the rest in DI, its fields in DX, and its length in CX.
#define RECORD \
	CMPQ  BX, shortReader_symbols(AX)    \
	JCC   fail                           \
	IMULQ shortReader_stride(AX), BX     \
	MOVQ  BX, SI                         \
	SHRQ  $3, SI                         \
	MOVL  BX, DI                         \
	ANDL  $7, DI                         \
	SHRXQ DI, (R15)(SI*1), DX            \
	MOVQ  shortReader_lengthMask(AX), CX \
	ANDQ  DX, CX                         \
	JEQ   fail

// NEXT does the same for the symbol at R10, and moves past it.
#define NEXT \
	CMPQ  R10, shortReader_rhsEnd(AX)   \
	JCC   fail                          \
	MOVQ  R10, BX                       \
	SHRQ  $3, BX                        \
	MOVL  R10, CX                       \
	ANDL  $7, CX                        \
	SHRXQ CX, (R14)(BX*1), BX           \
	ANDQ  shortReader_rhsMask(AX), BX   \
	ADDQ  shortReader_rhsWidth(AX), R10 \
	RECORD

// OPEN stacks the open rule, and puts the start of the symbol's in R10.
#define OPEN \
	CMPQ  R13, $(16*const_shortDepth)    \
	JCC   fail                           \
	MOVQ  R10, 8(SP)(R13*1)              \
	MOVQ  R12, 16(SP)(R13*1)             \
	ADDQ  $16, R13                       \
	LEAQ  (R11)(CX*1), R12               \
	MOVQ  shortReader_lengthBits(AX), CX \
	SHRXQ CX, DX, R10                    \
	ANDQ  shortReader_startMask(AX), R10

// func readBMI2(s *shortReader, out *byte, n, symbol int, offset int64) bool
TEXT ·readBMI2(SB), 0, $1544-41
	PCALIGN $64 // so that its speed does not depend on where the linker puts it
	MOVQ    s+0(FP), AX
	MOVQ    out+8(FP), R8
	MOVQ    n+16(FP), R9
	MOVQ    symbol+24(FP), BX
	MOVQ    offset+32(FP), R11
	MOVQ    shortReader_rhs(AX), R14
	MOVQ    shortReader_fields(AX), R15
	VMOVDQU shortReader_letters(AX), X2
	MOVQ    $0x0f0f0f0f0f0f0f0f, CX
	VMOVQ   CX, X3
	MOVQ    R9, R12
	XORL    R13, R13
	RECORD
	LEAQ    (R11)(R9*1), R10
	CMPQ    R11, CX
	JCC     fail
	CMPQ    R10, CX
	JHI     fail
	NEGQ    R11

	// Descend to the short symbol that holds the first byte.
descend:
	CMPQ CX, $const_wordBytes
	JLS  leaf
	OPEN

	// The next record tells where the rule ends. A long one is searched by its marks.
	ADDQ  shortReader_stride(AX), BX
	MOVL  BX, DI
	ANDL  $7, DI
	ADDQ  CX, DI
	SHRQ  $3, BX
	SHRXQ DI, (R15)(BX*1), DI
	ANDQ  shortReader_startMask(AX), DI
	LEAQ  (2*const_markStep)(R10), SI
	CMPQ  DI, SI
	JLS   scan
	CMPQ  DI, shortReader_rhsLen(AX)
	JHI   fail
	ADDQ  $7, DI
	SHRQ  $3, DI
	LEAQ  8(R10), SI
	SHRQ  $3, SI
	MOVQ  R11, 0(SP)

	// Find the last mark, from SI up to DI, that is not past the first byte.
bisect:
	LEAQ  (SI)(DI*1), BX
	SHRQ  $1, BX
	MOVQ  shortReader_markWidth(AX), DX
	IMULQ BX, DX
	MOVL  DX, CX
	ANDL  $7, CX
	SHRQ  $3, DX
	ADDQ  shortReader_marks(AX), DX
	SHRXQ CX, (DX), DX
	ANDQ  shortReader_markMask(AX), DX
	ADDQ  0(SP), DX
	CMOVQGT BX, DI
	CMOVQLE DX, R11
	LEAQ  (BX*8), CX
	CMOVQLE CX, R10
	LEAQ  1(BX), CX
	CMOVQLE CX, SI
	CMPQ  SI, DI
	JCS   bisect

scan:
	IMULQ shortReader_rhsWidth(AX), R10

	// Pass the symbols that end before the first byte.
skip:
	NEXT
	ADDQ CX, R11
	JLE  skip
	SUBQ CX, R11
	JMP  descend

open:
	OPEN
	IMULQ shortReader_rhsWidth(AX), R10

	// Take the next symbol, and open its rule if it is long.
emit:
	NEXT
	CMPQ CX, $const_wordBytes
	JHI  open

	// Store the sample of a short symbol. A shuffle turns nibbles into bytes.
leaf:
	ADDQ  shortReader_records(AX), SI
	SHRXQ DI, (SI), BX
	CMPB  shortReader_nibbles(AX), $0
	JEQ   store
	VMOVQ BX, X0
	VPSRLW $4, X0, X1
	VPUNPCKLBW X1, X0, X0
	VPAND X3, X0, X0
	VPSHUFB X0, X2, X0
	VMOVQ X0, BX

store:
	MOVQ BX, (R8)(R11*1)
	ADDQ CX, R11
	CMPQ R11, R9
	JGE  done

close:
	// Close each rule that has ended.
	// The first rule on the stack ends with the output, so it is never closed.
	CMPQ R11, R12
	JLT  emit
	SUBQ $16, R13
	MOVQ 8(SP)(R13*1), R10
	MOVQ 16(SP)(R13*1), R12
	JMP  close

done:
	MOVB $1, ret+40(FP)
	RET

fail:
	MOVB $0, ret+40(FP)
	RET
