//go:build !purego

#include "textflag.h"

// The last letter's distance from the first, the gap, and the case bit.
DATA  constants<>+0(SB)/4, $0x00202d19
GLOBL constants<>(SB), RODATA|NOPTR, $4

// func copyResiduesAVX2(dst, src *byte, n int, first byte) int
TEXT ·copyResiduesAVX2(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVBLZX      first+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTB X0, Y0
	VPBROADCASTB constants<>+0(SB), Y1
	VPBROADCASTB constants<>+1(SB), Y2
	VPBROADCASTB constants<>+2(SB), Y3
	XORQ         AX, AX

loop:
	VMOVDQU   (SI)(AX*1), Y4
	VPSUBB    Y0, Y4, Y5
	VPMINUB   Y1, Y5, Y6
	VPCMPEQB  Y5, Y6, Y5     // letters: byte-first is at most 25, unsigned
	VPCMPEQB  Y2, Y4, Y6     // gaps
	VPOR      Y5, Y6, Y6
	VPAND     Y3, Y5, Y5
	VPANDN    Y4, Y5, Y4     // the letters lose their case bit
	VMOVDQU   Y4, (DI)(AX*1)
	VPMOVMSKB Y6, DX
	XORL      $-1, DX
	JNZ       stop
	ADDQ      $32, AX
	CMPQ      AX, CX
	JB        loop
	JMP       done

stop:
	BSFL DX, DX
	ADDQ DX, AX

done:
	VZEROUPPER
	MOVQ AX, ret+32(FP)
	RET
