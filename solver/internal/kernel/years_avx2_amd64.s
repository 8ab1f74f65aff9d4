//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// AVX2 multiplies only halves of words, so each constant is kept with its top half beside it.
#define FACTOR_LOW Y6
#define FACTOR_LOW_TOP Y7
#define FACTOR_HIGH Y8
#define FACTOR_HIGH_TOP Y9
#define MIXER Y10
#define MIXER_TOP Y11
#define TERM_LOW_BOTTOM Y12
#define TERM_LOW_TOP Y13
#define TERM_HIGH Y14
#define ONE Y15

// TIMES sets a to the low word of a·b.
#define TIMES(a, b, bTop) \
	VPSRLQ   $32, a, Y4;  \
	VPMULUDQ b, Y4, Y4;   \
	VPMULUDQ bTop, a, Y5; \
	VPADDQ   Y5, Y4, Y4;  \
	VPSLLQ   $32, Y4, Y4; \
	VPMULUDQ b, a, a;     \
	VPADDQ   Y4, a, a

// NUMBER scrambles the states in Y0 and Y1, and writes the two halves of the numbers.
#define NUMBER(to) \
	VPSRLQ       $32, Y0, Y2;   \
	VPXOR        Y0, Y2, Y2;    \
	TIMES(Y2, MIXER, MIXER_TOP); \
	VPSRLQ       $48, Y2, Y3;   \
	VPXOR        Y3, Y2, Y2;    \
	VPOR         ONE, Y1, Y3;   \
	VPSRLQ       $32, Y1, Y5;   \
	TIMES(Y2, Y3, Y5);          \
	VPSHUFD      $0xd8, Y2, Y2; \
	VPERMQ       $0xd8, Y2, Y2; \
	VMOVDQU      X2, to;        \
	VEXTRACTI128 $1, Y2, 4*const_Batch+to

// JUMP moves those states on, as its AVX-512 namesake does. Y2 gathers the products that count from bit 32 of the high word.
#define JUMP \
	VPSRLQ   $32, Y0, Y2;             \
	VPSRLQ   $32, Y1, Y3;             \
	VPMULUDQ FACTOR_LOW, Y2, Y2;      \
	VPMULUDQ FACTOR_LOW_TOP, Y0, Y4;  \
	VPADDQ   Y4, Y2, Y2;              \
	VPMULUDQ FACTOR_HIGH, Y3, Y4;     \
	VPMULUDQ FACTOR_HIGH_TOP, Y1, Y5; \
	VPADDQ   Y5, Y4, Y4;              \
	VPADDQ   Y4, Y2, Y2;              \
	VPSLLQ   $32, Y2, Y2;             \
	VPMULUDQ FACTOR_LOW, Y0, Y0;      \
	VPMULUDQ FACTOR_HIGH, Y1, Y4;     \
	VPMULUDQ FACTOR_LOW_TOP, Y3, Y5;  \
	VPADDQ   TERM_HIGH, Y0, Y0;       \
	VPADDQ   Y5, Y4, Y4;              \
	VPADDQ   Y4, Y0, Y0;              \
	VPADDQ   Y2, Y0, Y0;              \
	VPMULUDQ FACTOR_LOW, Y3, Y3;      \
	VPMULUDQ FACTOR_LOW_TOP, Y1, Y4;  \
	VPMULUDQ FACTOR_LOW, Y1, Y1;      \
	VPADDQ   TERM_LOW_BOTTOM, Y1, Y1; \
	VPADDQ   TERM_LOW_TOP, Y3, Y3;    \
	VPSRLQ   $32, Y1, Y5;             \
	VPADDQ   Y5, Y3, Y3;              \
	VPBLENDD $0xaa, ONE, Y3, Y5;      \
	VPADDQ   Y5, Y4, Y4;              \
	VPSRLQ   $32, Y3, Y3;             \
	VPSRLQ   $32, Y4, Y5;             \
	VPADDQ   Y3, Y0, Y0;              \
	VPADDQ   Y5, Y0, Y0;              \
	VPSLLQ   $32, Y4, Y4;             \
	VPBLENDD $0xaa, Y4, Y1, Y1

// FOUR takes the lanes from CX on, of the group that starts at a lane.
#define FOUR(group, to) \
	VMOVDQU (Random_high+8*group)(SI)(CX*8), Y0; \
	VMOVDQU (Random_low+8*group)(SI)(CX*8), Y1;  \
	NUMBER(0(to)(CX*4));                         \
	JUMP;                                        \
	VMOVDQU Y0, (Random_high+8*group)(SI)(CX*8); \
	VMOVDQU Y1, (Random_low+8*group)(SI)(CX*8)

// func fillRandomAVX2(r *Random, numbers *Numbers)
TEXT ·fillRandomAVX2(SB), NOSPLIT, $0-16
	MOVQ r+0(FP), SI
	MOVQ numbers+8(FP), DI
	MOVQ Random_apart(SI), AX
	LEAQ (DI)(AX*4), DX
	LEAQ (4*const_Batch)(DI), R8
	MOVQ Random_stride(SI), R9

	MOVL         $1, AX
	VMOVQ        AX, X0
	VPBROADCASTQ X0, ONE
	MOVQ         $const_pcgMixer, AX
	VMOVQ        AX, X0
	VPBROADCASTQ X0, MIXER
	VPSRLQ       $32, MIXER, MIXER_TOP
	VPBROADCASTQ (Random_factor+uint128_high)(SI), FACTOR_HIGH
	VPSRLQ       $32, FACTOR_HIGH, FACTOR_HIGH_TOP
	VPBROADCASTQ (Random_factor+uint128_low)(SI), FACTOR_LOW
	VPSRLQ       $32, FACTOR_LOW, FACTOR_LOW_TOP
	VPBROADCASTQ (Random_term+uint128_high)(SI), TERM_HIGH
	VPBROADCASTQ (Random_term+uint128_low)(SI), TERM_LOW_BOTTOM
	VPSRLQ       $32, TERM_LOW_BOTTOM, TERM_LOW_TOP
	VPBLENDD     $0xaa, ONE, TERM_LOW_BOTTOM, TERM_LOW_BOTTOM

round:
	XORL CX, CX

lanes:
	FOUR(0, DI)
	FOUR(const_groupLanes, DX)
	ADDQ $4, CX
	CMPQ CX, $const_groupLanes
	JB   lanes
	LEAQ (DI)(R9*4), DI
	LEAQ (DX)(R9*4), DX
	CMPQ DI, R8
	JB   round
	VZEROUPPER
	RET

// DRAW takes year AX + n. BX becomes the slot, and the low half of CX the remainder.
#define DRAW(n) \
	MOVL    (4*n)(SI)(AX*4), R13; \
	MOVL    (4*n)(DX)(AX*4), CX;  \
	MOVL    (R12)(R13*4), BX;     \
	IMULQ   BX, CX;               \
	MOVQ    CX, BX;               \
	SHRQ    $32, BX;              \
	ADDL    (R11)(R13*4), BX;     \
	MOVL    (R10)(BX*4), R13;     \
	CMPL    CX, (R8)(BX*4);       \
	CMOVLCS (R9)(BX*4), R13;      \
	MOVL    R13, (4*n)(DI)(AX*4)

// func drawAliasAMD64(l *Laws, outcomes, laws, random *[Batch]uint32)
TEXT ·drawAliasAMD64(SB), NOSPLIT, $0-32
	MOVQ l+0(FP), AX
	MOVQ outcomes+8(FP), DI
	MOVQ laws+16(FP), SI
	MOVQ random+24(FP), DX
	MOVQ Laws_keep(AX), R8
	MOVQ Laws_own(AX), R9
	MOVQ Laws_other(AX), R10
	MOVQ Laws_first(AX), R11
	MOVQ Laws_count(AX), R12
	XORL AX, AX

four:
	DRAW(0)
	DRAW(1)
	DRAW(2)
	DRAW(3)
	ADDQ $4, AX
	CMPQ AX, $const_Batch
	JB   four
	RET

// func countDownAVX2(c *Countdown, needs *[Batch]int32, gains *[Batch]float64)
TEXT ·countDownAVX2(SB), NOSPLIT, $0-24
	MOVQ         c+0(FP), AX
	MOVQ         needs+8(FP), DI
	MOVQ         gains+16(FP), SI
	VBROADCASTSD Countdown_Step(AX), Y4
	VBROADCASTSD Countdown_Slack(AX), Y5
	VBROADCASTSD Countdown_Least(AX), Y6
	VBROADCASTSD Countdown_Most(AX), Y7
	XORL         AX, AX

four:
	VMOVUPD     (SI)(AX*8), Y0
	VDIVPD      Y4, Y0, Y0
	VADDPD      Y5, Y0, Y0
	VROUNDPD    $9, Y0, Y0
	VCVTDQ2PD   (DI)(AX*4), Y1
	VSUBPD      Y0, Y1, Y1
	VMINPD      Y7, Y1, Y1
	VMAXPD      Y6, Y1, Y1
	VCVTTPD2DQY Y1, X1
	VMOVDQU     X1, (DI)(AX*4)
	ADDQ        $4, AX
	CMPQ        AX, $const_Batch
	JB          four
	VZEROUPPER
	RET
