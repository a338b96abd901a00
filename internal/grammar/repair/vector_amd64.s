//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// LANES sets a bit of K1 for each of the next 16 symbols, of which CX are left.
#define LANES \
	MOVL    $16, AX;     \
	CMPQ    CX, AX;      \
	CMOVQLT CX, AX;      \
	BZHIL   AX, R11, AX; \
	KMOVW   AX, K1

// The even numbers below 32, and the odd ones, as bytes.
DATA  halves<>+0(SB)/8, $0x0e0c0a0806040200
DATA  halves<>+8(SB)/8, $0x1e1c1a1816141210
DATA  halves<>+16(SB)/8, $0x0f0d0b0907050301
DATA  halves<>+24(SB)/8, $0x1f1d1b1917151311
GLOBL halves<>(SB), RODATA|NOPTR, $32

// func findPairsAVX512(slots *[65536]uint64, multiplier uint32, symbols []uint16, found []uint32)
//
// This is the first loop of replayPortable, from the second symbol on.
TEXT ·findPairsAVX512(SB), NOSPLIT, $0-64
	MOVQ         slots+0(FP), R8
	MOVL         multiplier+8(FP), AX
	VPBROADCASTD AX, Z15
	MOVQ         symbols_base+16(FP), SI
	MOVQ         symbols_len+24(FP), CX
	MOVQ         found_base+40(FP), DI
	VPMOVZXBD    halves<>+0(SB), Z14
	VPMOVZXBD    halves<>+16(SB), Z13
	MOVL         $-1, R11
	DECQ         CX

sixteen:
	LANES
	VPMOVZXWD.Z (SI), K1, Z0
	VPMOVZXWD.Z 2(SI), K1, Z1
	VPSLLD      $16, Z0, Z0
	VPORD       Z1, Z0, Z0    // the keys
	VPMULLD     Z15, Z0, Z1
	VPSRLD      $16, Z1, Z1

	// Load their slots, eight at a time, and part the slots' values from their keys.
	VEXTRACTI64X4 $1, Z1, Y2
	KXNORB        K0, K0, K2
	KXNORB        K0, K0, K3
	VPXORQ        Z3, Z3, Z3
	VPXORQ        Z4, Z4, Z4
	VPGATHERDQ    (R8)(Y1*8), K2, Z3
	VPGATHERDQ    (R8)(Y2*8), K3, Z4
	VMOVDQA64     Z3, Z5
	VPERMT2D      Z4, Z13, Z5
	VPCMPEQD      Z0, Z5, K2
	VPERMT2D.Z    Z4, Z14, K2, Z3
	VMOVDQU32     Z3, 4(DI)
	ADDQ          $32, SI
	ADDQ          $64, DI
	SUBQ          $16, CX
	JGT           sixteen
	VZEROUPPER
	RET

// func replacePairsAVX512(symbols []uint16, found []uint32) (kept int)
//
// This is the second loop. The symbol of a pair that wins takes the place of the pair's
// left symbol, and the right one is dropped.
TEXT ·replacePairsAVX512(SB), NOSPLIT, $0-56
	MOVQ         symbols_base+0(FP), SI
	MOVQ         symbols_len+8(FP), CX
	MOVQ         found_base+24(FP), R8
	MOVQ         SI, DI
	MOVL         $0xffff, R11
	VPBROADCASTD R11, Z15
	XORL         DX, DX                 // kept
	XORL         R9, R9                 // whether the last pair of the turn before won

	// K2 gets the pairs that start at these symbols and win.
sixteen:
	LANES
	VMOVDQU32   4(R8), Z0
	VPTESTMD    Z15, Z0, K2
	VPCMPUD     $6, (R8), Z0, K2, K2
	VPCMPUD     $5, 8(R8), Z0, K2, K2
	VPMOVZXWD.Z (SI), K1, Z1
	VMOVDQA32   Z0, K2, Z1

	KMOVW         K2, BX
	LEAL          (R9)(BX*2), R10      // the symbols to drop
	SHRL          $15, BX
	MOVL          BX, R9
	ANDNL         AX, R10, AX
	KMOVW         AX, K2
	VPCOMPRESSD.Z Z1, K2, Z1
	VPMOVDW       Z1, Y1
	VMOVDQU16     Y1, K1, (DI)(DX*2)
	POPCNTL       AX, AX
	ADDQ          AX, DX
	ADDQ          $32, SI
	ADDQ          $64, R8
	SUBQ          $16, CX
	JGT           sixteen
	MOVQ          DX, kept+48(FP)
	VZEROUPPER
	RET

// func dropHolesAVX512(symbols []uint32, bounds []level) (kept int)
TEXT ·dropHolesAVX512(SB), NOSPLIT, $0-56
	MOVQ         symbols_base+0(FP), SI
	MOVQ         symbols_len+8(FP), CX
	MOVQ         bounds_base+24(FP), R8
	MOVL         $const_hole, AX
	VPBROADCASTD AX, Z15
	MOVL         $-1, R11
	XORL         BX, BX                 // read
	XORL         DX, DX                 // kept

sixteen:
	LANES
	VMOVDQU32.Z   (SI)(BX*4), K1, Z0
	VMOVDQU8.Z    (R8)(BX*1), K1, X1
	VPCMPUD       $4, Z15, Z0, K1, K2
	VPCOMPRESSD.Z Z0, K2, Z0
	VPCOMPRESSB.Z X1, K2, X1
	VMOVDQU32     Z0, K1, (SI)(DX*4)
	VMOVDQU8      X1, K1, (R8)(DX*1)
	KMOVW         K2, AX
	POPCNTL       AX, AX
	ADDQ          AX, DX
	ADDQ          $16, BX
	SUBQ          $16, CX
	JGT           sixteen
	MOVQ          DX, kept+48(FP)
	VZEROUPPER
	RET

// The numbers from 1 to 8, in the upper halves of 32 bits.
DATA  steps<>+0(SB)/8, $0x0002000000010000
DATA  steps<>+8(SB)/8, $0x0004000000030000
DATA  steps<>+16(SB)/8, $0x0006000000050000
DATA  steps<>+24(SB)/8, $0x0008000000070000
GLOBL steps<>(SB), RODATA|NOPTR, $32

// The second bit of twoBits before its rotation, for each quarter of that table, twice.
DATA  seconds<>+0(SB)/8, $0x1a130c051a130c05
GLOBL seconds<>(SB), RODATA|NOPTR, $8

// func filterCutsAVX512(d *dictionary, cuts []cut, passed []spanEnds) int
//
// A vector has the spans from one cut to eight consecutive ones. A cut is two words, its
// hash and its inverse.
TEXT ·filterCutsAVX512(SB), NOSPLIT, $0-64
	MOVQ         d+0(FP), AX
	MOVQ         dictionary_filter(AX), R8
	VPBROADCASTQ dictionary_filterShift(AX), Z15
	MOVQ         (dictionary_effort+effort_longestSpan)(AX), R9
	MOVQ         cuts_base+8(FP), SI
	MOVQ         cuts_len+16(FP), R10                          // less the cuts that are done
	MOVQ         passed_base+32(FP), DI
	VPMOVZXBQ    halves<>+0(SB), Z14
	VMOVDQU      steps<>(SB), Y13
	MOVL         $1, AX
	VPBROADCASTQ AX, Z0
	VPMOVZXBQ    seconds<>(SB), Z12
	VPSLLVQ      Z12, Z0, Z12
	VPORQ        Z0, Z12, Z12
	MOVL         $-1, R11
	XORL         R12, R12                                      // the cut's number, in both halves
	XORL         DX, DX                                        // passed

	// CX counts the ends that are left for this start, and BX points at the next.
start:
	DECQ    R10
	JLE     done
	MOVQ    R9, CX
	CMPQ    R10, CX
	CMOVQLT R10, CX
	LEAQ    16(SI), BX
	MOVL    R12, R13

eight:
	BZHIL        CX, R11, AX
	KMOVB        AX, K1
	LEAL         (CX)(CX*1), AX
	BZHIL        AX, R11, AX
	KMOVW        AX, K2
	KSHIFTRW     $8, K2, K3
	VMOVDQU64.Z  (BX), K2, Z0
	VMOVDQU64.Z  64(BX), K3, Z1
	VPERMT2Q     Z1, Z14, Z0
	VPSUBQ.BCST  (SI), Z0, Z0
	VPMULLQ.BCST 8(SI), Z0, Z0  // the hashes

	// K1 keeps those whose two bits the filter has.
	VPSRLVQ    Z15, Z0, Z1
	KXNORB     K0, K0, K2
	VPXORQ     Z2, Z2, Z2
	VPGATHERQQ (R8)(Z1*8), K2, Z2
	VPSRLQ     $38, Z0, Z1
	VPERMQ     Z12, Z1, Z1
	VPSRLQ     $32, Z0, Z0
	VPROLVQ    Z0, Z1, Z1
	VPANDNQ    Z1, Z2, Z1
	VPTESTNMQ  Z1, Z1, K1, K1

	VPBROADCASTD  R13, Y0
	VPADDD        Y13, Y0, Y0
	VPCOMPRESSD.Z Y0, K1, Y0
	VMOVDQU       Y0, (DI)(DX*4)
	KMOVB         K1, AX
	POPCNTL       AX, AX
	ADDQ          AX, DX
	ADDL          $0x80000, R13
	ADDQ          $128, BX
	SUBQ          $8, CX
	JGT           eight
	ADDQ          $16, SI
	ADDL          $0x10001, R12
	JMP           start

done:
	MOVQ DX, ret+56(FP)
	VZEROUPPER
	RET
