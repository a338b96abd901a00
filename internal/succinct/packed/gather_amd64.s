//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func gatherAVX512(f *field, dst, indexes []uint64) bool
TEXT ·gatherAVX512(SB), NOSPLIT, $0-57
	MOVQ         f+0(FP), AX
	MOVQ         dst_base+8(FP), DI
	MOVQ         indexes_base+32(FP), SI
	MOVQ         indexes_len+40(FP), CX
	MOVQ         field_data(AX), R8
	VPBROADCASTQ field_n(AX), Z15
	VPBROADCASTQ field_stride(AX), Z14
	VPBROADCASTQ field_start(AX), Z13
	VPBROADCASTQ field_mask(AX), Z12
	MOVL         $7, AX
	VPBROADCASTQ AX, Z11
	MOVL         $0xff, BX             // a bit for each lane in use
	KMOVB        BX, K1

eight:
	CMPQ  CX, $8
	JGE   lanes
	TESTQ CX, CX
	JLE   done
	BZHIL CX, BX, BX
	KMOVB BX, K1

	// K2 has the lanes whose index is in range, which must be all.
lanes:
	VMOVDQU64.Z (SI), K1, Z0
	VPCMPUQ     $1, Z15, Z0, K1, K2
	KMOVB       K2, AX
	CMPL        AX, BX
	JNE         done
	VPMULUDQ    Z14, Z0, Z0
	VPADDQ      Z13, Z0, Z0         // the first bit of each element
	VPSRLQ      $3, Z0, Z1
	VPANDQ      Z11, Z0, Z0
	VPXORQ      Z2, Z2, Z2
	VPGATHERQQ  (R8)(Z1*1), K2, Z2
	VPSRLVQ     Z0, Z2, Z2
	VPANDQ      Z12, Z2, Z2
	VMOVDQU64   Z2, K1, (DI)
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, CX
	JMP         eight

done:
	TESTQ CX, CX
	SETLE ret+56(FP)
	VZEROUPPER
	RET
