//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define VECTOR(field) (round_vector+field)

// A loop of AVX-512 keeps a bit for each lane in use in K1, and in R9. Each turn starts
// with NEXT_LANES, which drops the lanes past the CX elements that are left, or jumps to done.
#define ALL_LANES \
	MOVL  $0xff, R9; \
	KMOVB R9, K1

#define NEXT_LANES \
	CMPQ  CX, $8;     \
	JGE   lanes;      \
	TESTQ CX, CX;     \
	JLE   done;       \
	BZHIL CX, R9, R9; \
	KMOVB R9, K1;     \
lanes:

// FOLLOW needs the round in AX, the items and their ranges in SI and R12, and their
// number in CX. R8 has the records, of R9 bits each.
#define FOLLOW_ARGUMENTS \
	MOVQ r+0(FP), AX;                         \
	MOVQ items_base+8(FP), SI;                \
	MOVQ items_len+16(FP), CX;                \
	MOVQ ranges_base+32(FP), R12;             \
	MOVQ n+56(FP), DI;                        \
	MOVQ VECTOR(vectorRound_records)(AX), R8; \
	MOVQ VECTOR(vectorRound_recordBits)(AX), R9

// FOLLOW is the loop of followPortable, with a vector of n uses at a time. UNPACK
// must store, from r.reached[DI] on, the sums of the offset in vector register 0 and
// the records from bit BX on. The next item overwrites those past this one's last.
// R13 is the next use, and R14 counts those left.
#define FOLLOW(n, OFFSET, UNPACK) \
	MOVQ    VECTOR(vectorRound_unpack)(AX), DX; \
item:                                               \
	TESTQ   CX, CX;                             \
	JEQ     done;                               \
	DECQ    CX;                                 \
	MOVL    (R12)(CX*8), R13;                   \
	MOVL    4(R12)(CX*8), R14;                  \
	SUBQ    R13, R14;                           \
	OFFSET;                                     \
vector:                                             \
	CMPQ    DI, $const_roundUses;               \
	JGE     full;                               \
	MOVQ    R13, BX;                            \
	IMULQ   R9, BX;                             \
	MOVL    BX, R11;                            \
	ANDL    $7, R11;                            \
	SHLL    $7, R11;                            \
	UNPACK;                                     \
	ADDQ    $n, DI;                             \
	ADDQ    $n, R13;                            \
	SUBQ    $n, R14;                            \
	JGT     vector;                             \
	ADDQ    R14, DI;                            \
	JMP     item;                               \
full:                                               \
	MOVL    R13, (R12)(CX*8);                   \
	INCQ    CX;                                 \
done:                                               \
	VZEROUPPER

#define OFFSET_AVX2 \
	VPBROADCASTQ (SI)(CX*8), Y0; \
	VPANDN       Y0, Y15, Y0

#define UNPACK_AVX2 \
	LEAQ        (BX)(R9*2), R10;         \
	SHRQ        $3, BX;                  \
	SHRQ        $3, R10;                 \
	VMOVDQU     (R8)(BX*1), X1;          \
	VINSERTI128 $1, (R8)(R10*1), Y1, Y1; \
	VPSHUFB     (DX)(R11*1), Y1, Y1;     \
	VPSRLVQ     64(DX)(R11*1), Y1, Y1;   \
	VPANDN      Y1, Y12, Y1;             \
	VPADDQ      Y0, Y1, Y1;              \
	VMOVDQU     Y1, round_reached(AX)(DI*8)

// func followAVX2(r *round, items []uint64, ranges []useRange, n int) (left, reached int)
TEXT ·followAVX2(SB), NOSPLIT, $0-80
	FOLLOW_ARGUMENTS
	VPBROADCASTQ round_targetMask(AX), Y15
	VPBROADCASTQ VECTOR(vectorRound_recordBits)(AX), Y14
	VPCMPEQQ     Y12, Y12, Y12
	VPSLLVQ      Y14, Y12, Y12                           // the bits above a record
	FOLLOW(4, OFFSET_AVX2, UNPACK_AVX2)
	MOVQ         CX, left+64(FP)
	MOVQ         DI, reached+72(FP)
	RET

#define OFFSET_AVX512 \
	VPANDNQ.BCST (SI)(CX*8), Z15, Z0

#define UNPACK_AVX512 \
	SHRQ       $3, BX;                \
	VMOVDQU8.Z (R8)(BX*1), K1, Z1;    \
	VMOVDQU64  (DX)(R11*1), Z2;       \
	VPERMB     Z1, Z2, Z1;            \
	VPSRLVQ    64(DX)(R11*1), Z1, Z1; \
	VPANDNQ    Z1, Z12, Z1;           \
	VPADDQ     Z0, Z1, Z1;            \
	VMOVDQU64  Z1, round_reached(AX)(DI*8)

// NEXT_USE follows one use of each item in the lanes of mask k, and stores the
// results end to end. Z0 has the items' offsets, and Z3 the bits of their next records.
#define NEXT_USE(k) \
	KMOVB         k, BX;                       \
	POPCNTL       BX, BX;                      \
	VPSRLQ        $3, Z3, Z4;                  \
	VPANDQ        Z3, Z11, Z5;                 \
	VPXORQ        Z6, Z6, Z6;                  \
	KMOVB         k, K4;                       \
	VPGATHERQQ    (R8)(Z4*1), K4, Z6;          \
	VPSRLVQ       Z5, Z6, Z6;                  \
	VPANDNQ       Z6, Z12, Z6;                 \
	VPADDQ        Z0, Z6, Z6;                  \
	VPCOMPRESSQ.Z Z6, k, Z6;                   \
	VMOVDQU64     Z6, round_reached(AX)(DI*8); \
	ADDQ          BX, DI;                      \
	VPADDQ        Z14, Z3, Z3

// PREFETCH starts to load the first use of the item that a lane will have some turns later.
#define PREFETCH(lane) \
	MOVL       (8*(const_prefetchAhead+lane))(R12)(DX*8), BX; \
	IMULQ      VECTOR(vectorRound_recordBits)(AX), BX;        \
	SHRQ       $3, BX;                                        \
	PREFETCHT0 4(R8)(BX*1)

// func followPairsAVX512(r *round, items []uint64, ranges []useRange) (left, reached int)
//
// It follows up to two uses of every item, for eight items at a time, and moves the
// items that have more to the front.
TEXT ·followPairsAVX512(SB), NOSPLIT, $0-72
	MOVQ         r+0(FP), AX
	MOVQ         items_base+8(FP), SI
	MOVQ         items_len+16(FP), CX
	MOVQ         ranges_base+32(FP), R12
	MOVQ         VECTOR(vectorRound_records)(AX), R8
	VPBROADCASTQ round_targetMask(AX), Z15
	VPBROADCASTQ VECTOR(vectorRound_recordBits)(AX), Z14
	VPTERNLOGQ   $0xff, Z12, Z12, Z12
	VPSRLQ       $61, Z12, Z11                           // 7
	VPSRLQ       $32, Z12, Z10                           // the low half of a word
	VPSRLQ       $63, Z12, Z9                            // 1
	VPADDQ       Z9, Z9, Z8                              // 2
	VPSLLVQ      Z14, Z12, Z12                           // the bits above a record
	XORL         DI, DI                                  // results
	XORL         DX, DX                                  // items read
	XORL         R10, R10                                // items kept
	ALL_LANES

eight:
	NEXT_LANES
	CMPQ CX, VECTOR(vectorRound_prefetchFrom)(AX)
	JLT  pairs
	PREFETCH(0)
	PREFETCH(1)
	PREFETCH(2)
	PREFETCH(3)
	PREFETCH(4)
	PREFETCH(5)
	PREFETCH(6)
	PREFETCH(7)

	// K2 has the lanes with over one use, and K3 those with over two.
pairs:
	VMOVDQU64.Z   (SI)(DX*8), K1, Z0
	VMOVDQU64.Z   (R12)(DX*8), K1, Z1
	VPANDNQ       Z0, Z15, Z0
	VPMULUDQ      Z1, Z14, Z3
	VPSRLQ        $32, Z1, Z2
	VPANDQ        Z1, Z10, Z4
	VPSUBQ        Z4, Z2, Z2
	VPCMPGTQ      Z9, Z2, K2
	VPCMPGTQ      Z8, Z2, K3
	NEXT_USE(K1)
	NEXT_USE(K2)
	VPADDQ        Z8, Z1, Z1
	VPCOMPRESSQ.Z Z0, K3, Z0
	VPCOMPRESSQ.Z Z1, K3, Z1
	VMOVDQU64     Z0, K1, (SI)(R10*8)
	VMOVDQU64     Z1, K1, (R12)(R10*8)
	KMOVB         K3, BX
	POPCNTL       BX, BX
	ADDQ          BX, R10
	ADDQ          $8, DX
	SUBQ          $8, CX
	JMP           eight

done:
	MOVQ R10, left+56(FP)
	MOVQ DI, reached+64(FP)
	VZEROUPPER
	RET

// func followAVX512(r *round, items []uint64, ranges []useRange, n int) (left, reached int)
TEXT ·followAVX512(SB), NOSPLIT, $0-80
	FOLLOW_ARGUMENTS
	KMOVQ        VECTOR(vectorRound_loaded)(AX), K1
	VPBROADCASTQ round_targetMask(AX), Z15
	VPBROADCASTQ R9, Z14
	VPTERNLOGQ   $0xff, Z12, Z12, Z12
	VPSLLVQ      Z14, Z12, Z12                           // the bits above a record
	FOLLOW(8, OFFSET_AVX512, UNPACK_AVX512)
	MOVQ         CX, left+64(FP)
	MOVQ         DI, reached+72(FP)
	RET

// func splitAVX2(r *round, n int, items []uint64, hits *stages.Hit) int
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

// The permutations that interleave the first four, and the last four, words of two
// vectors, as bytes.
DATA  interleave<>+0(SB)/8, $0x0b030a0209010800
DATA  interleave<>+8(SB)/8, $0x0f070e060d050c04
GLOBL interleave<>(SB), RODATA|NOPTR, $16

// func splitAVX512(r *round, n int, items []uint64, hits *stages.Hit) int
TEXT ·splitAVX512(SB), NOSPLIT, $0-56
	MOVQ         r+0(FP), AX
	MOVQ         n+8(FP), CX
	MOVQ         items_base+16(FP), DI
	MOVQ         hits+40(FP), R8
	LEAQ         round_reached(AX), SI
	VPBROADCASTQ round_targetMask(AX), Z15
	VPBROADCASTQ round_symbols(AX), Z14
	VPBROADCASTQ round_targetBits(AX), Z13
	VPMOVZXBQ    interleave<>+0(SB), Z12
	VPMOVZXBQ    interleave<>+8(SB), Z11
	XORL         DX, DX                    // rules written
	ALL_LANES

	// K3 has the lanes that are in rules, and K2 the others.
eight:
	NEXT_LANES
	VMOVDQU64     (SI), Z0
	VPANDQ        Z0, Z15, Z1
	VPCMPUQ       $1, Z14, Z1, K1, K3
	KNOTB         K3, K2
	KMOVB         K3, BX
	POPCNTL       BX, BX
	VPCOMPRESSQ.Z Z0, K3, Z1
	VMOVDQU64     Z1, (DI)(DX*8)
	ADDQ          BX, DX

	// Turn those into hits: a document, then an offset.
	VPCOMPRESSQ.Z Z0, K2, Z0
	VPANDQ        Z0, Z15, Z1
	VPSUBQ        Z14, Z1, Z1
	VPSRLVQ       Z13, Z0, Z0
	VMOVDQA64     Z1, Z2
	VPERMT2Q      Z0, Z12, Z1
	VPERMT2Q      Z0, Z11, Z2
	VMOVDQU64     Z1, (R8)
	VMOVDQU64     Z2, 64(R8)
	SHLL          $4, BX
	ADDQ          $128, R8
	SUBQ          BX, R8
	ADDQ          $64, SI
	SUBQ          $8, CX
	JMP           eight

done:
	MOVQ DX, ret+48(FP)
	VZEROUPPER
	RET

// func lookUpAVX2(r *round, items []uint64, ranges []useRange, least uint64) bool
TEXT ·lookUpAVX2(SB), NOSPLIT, $0-65
	MOVQ         r+0(FP), AX
	MOVQ         items_base+8(FP), SI
	MOVQ         items_len+16(FP), CX
	MOVQ         ranges_base+32(FP), DI
	MOVQ         VECTOR(vectorRound_starts)(AX), R8
	VPBROADCASTQ round_targetMask(AX), Y15
	VPBROADCASTQ VECTOR(vectorRound_startBits)(AX), Y14
	VPBROADCASTQ round_total(AX), Y10
	VPCMPEQQ     Y11, Y11, Y11
	VPSRLQ       $61, Y11, Y13                          // 7
	VPSLLVQ      Y14, Y11, Y12                          // the bits above a start
	VPBROADCASTQ least+56(FP), Y9
	VPBROADCASTQ round_symbols(AX), Y7
	VPXOR        Y8, Y8, Y8                             // negative once a range is wrong
	XORQ         DX, DX

	// For four items at a time, gather the word in which each symbol's start begins,
	// and take that start and the next from it.
loop:
	VPAND      (SI)(DX*8), Y15, Y0
	VPCMPGTQ   Y0, Y7, Y2          // a symbol that does not exist gets no uses
	VPMULUDQ   Y14, Y0, Y0
	VPSRLQ     $3, Y0, Y1
	VPAND      Y13, Y0, Y0
	VPXOR      Y3, Y3, Y3
	VPGATHERQQ Y2, (R8)(Y1*1), Y3
	VPSRLVQ    Y0, Y3, Y3
	VPSRLVQ    Y14, Y3, Y4
	VPANDN     Y3, Y12, Y3         // from
	VPANDN     Y4, Y12, Y4         // to
	VPSUBQ     Y3, Y4, Y0
	VPSUBQ     Y9, Y0, Y0          // to - from - least
	VPSUBQ     Y4, Y10, Y1         // total - to
	VPOR       Y0, Y8, Y8
	VPOR       Y1, Y8, Y8
	VPSLLQ     $32, Y4, Y4
	VPOR       Y4, Y3, Y3
	VMOVDQU    Y3, (DI)(DX*8)
	ADDQ       $4, DX
	CMPQ       DX, CX
	JLT        loop
	VTESTPD    Y8, Y8
	SETEQ      ret+64(FP)
	VZEROUPPER
	RET
