//go:build !purego

#include "textflag.h"

// func allWithinAVX2(hits []structures.Hit, last *structures.Hit) bool
//
// A hit is two words. Each is in range if neither it nor last's word less it is negative.
TEXT ·allWithinAVX2(SB), NOSPLIT, $0-33
	MOVQ           hits_base+0(FP), SI
	MOVQ           hits_len+8(FP), CX
	MOVQ           last+24(FP), AX
	VBROADCASTI128 (AX), Y15

four:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VPSUBQ  Y0, Y15, Y2
	VPSUBQ  Y1, Y15, Y3
	VPOR    Y1, Y0, Y0
	VPOR    Y3, Y2, Y2
	VPOR    Y2, Y0, Y0
	VTESTPD Y0, Y0
	JNE     done
	ADDQ    $64, SI
	SUBQ    $4, CX
	JNE     four

done:
	SETEQ ret+32(FP)
	VZEROUPPER
	RET
