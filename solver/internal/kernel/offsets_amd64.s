//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// EACH runs FOUR on the entries from AX on, through the CX in all. The last four may overlap those before.
#define EACH(FOUR) \
	SUBQ $const_vectorMoves, CX; \
	XORL AX, AX;                 \
	JMP  next;                   \
four:                            \
	FOUR;                        \
	ADDQ $const_vectorMoves, AX; \
next:                            \
	CMPQ AX, CX;                 \
	JLT  four;                   \
	MOVQ CX, AX;                 \
	FOUR

// BEGIN loads the arguments that all share, and leaves the Rounder or Blender in DX.
#define BEGIN(placer) \
	MOVQ         l+0(FP), AX;             \
	MOVQ         placer, DX;              \
	VBROADCASTSD price+16(FP), Y8;        \
	MOVQ         offsets_base+24(FP), DI; \
	MOVQ         offsets_len+32(FP), CX;  \
	MOVQ         Lines_sold(AX), R8;      \
	MOVQ         Lines_cost(AX), R9;      \
	MOVQ         Lines_start(AX), R10

#define BLENDER \
	BEGIN(b+8(FP));                        \
	VBROADCASTSD Blender_Origin(DX), Y9;   \
	VBROADCASTSD Blender_PerGain(DX), Y10; \
	VXORPD       Y11, Y11, Y11;            \
	VBROADCASTSD Blender_Most(DX), Y12;    \
	VPBROADCASTD Blender_Lanes(DX), X13;   \
	MOVQ         shares_base+48(FP), SI

#define GAINS \
	VMULPD (R8)(AX*8), Y8, Y0; \
	VSUBPD (R9)(AX*8), Y0, Y0

#define OFFSETS \
	VPADDD  (R10)(AX*4), X1, X1; \
	VMOVDQU X1, (DI)(AX*4)

#define ROUND \
	GAINS;                   \
	VDIVPD      Y9, Y0, Y0;  \
	VADDPD      Y10, Y0, Y0; \
	VROUNDPD    $9, Y0, Y0;  \
	VMINPD      Y12, Y0, Y0; \
	VMAXPD      Y11, Y0, Y0; \
	VMULPD      Y14, Y0, Y0; \
	VSUBPD      Y0, Y13, Y0; \
	VCVTTPD2DQY Y0, X1;      \
	OFFSETS

// func roundLinesAVX2(l *Lines, r *Rounder, price float64, offsets []int32)
TEXT ·roundLinesAVX2(SB), NOSPLIT, $0-48
	BEGIN(r+8(FP))
	VBROADCASTSD (Rounder_Countdown+Countdown_Step)(DX), Y9
	VBROADCASTSD (Rounder_Countdown+Countdown_Slack)(DX), Y10
	VBROADCASTSD (Rounder_Countdown+Countdown_Least)(DX), Y11
	VBROADCASTSD (Rounder_Countdown+Countdown_Most)(DX), Y12
	VBROADCASTSD Rounder_Origin(DX), Y13
	VBROADCASTSD Rounder_Sign(DX), Y14
	EACH(ROUND)
	VZEROUPPER
	RET

// PLACE stores the offsets, and leaves the gains in Y0 and the shares in Y2.
#define PLACE \
	GAINS;                   \
	VMULPD      Y10, Y0, Y2; \
	VSUBPD      Y2, Y9, Y2;  \
	VMINPD      Y12, Y2, Y2; \
	VMAXPD      Y11, Y2, Y2; \
	VCVTTPD2DQY Y2, X1;      \
	VROUNDPD    $9, Y2, Y3;  \
	VSUBPD      Y3, Y2, Y2;  \
	VPMULLD     X13, X1, X1; \
	OFFSETS

#define BLEND \
	PLACE;                  \
	VMOVUPD Y2, (SI)(AX*8); \
	VMOVUPD Y0, (BX)(AX*8)

// func blendLinesAVX2(l *Lines, b *Blender, price float64, offsets []int32, shares, gains []float64)
TEXT ·blendLinesAVX2(SB), NOSPLIT, $0-96
	BLENDER
	MOVQ gains_base+72(FP), BX
	EACH(BLEND)
	VZEROUPPER
	RET

// 2¹⁵
DATA wholeShare<>+0(SB)/8, $0x40e0000000000000
GLOBL wholeShare<>(SB), RODATA|NOPTR, $8

#define BLEND_SHORT \
	PLACE;                   \
	VMULPD      Y14, Y2, Y2; \
	VCVTTPD2DQY Y2, X2;      \
	VPACKSSDW   X2, X2, X2;  \
	VMOVQ       X2, (SI)(AX*2)

// func blendLinesShortAVX2(l *Lines, b *Blender, price float64, offsets []int32, shares []int16)
TEXT ·blendLinesShortAVX2(SB), NOSPLIT, $0-72
	BLENDER
	VBROADCASTSD wholeShare<>(SB), Y14
	EACH(BLEND_SHORT)
	VZEROUPPER
	RET

#define RAISE VPMAXUD (SI)(AX*4), X0, X0

// func allWithinAVX2(offsets []int32, last uint32) bool
TEXT ·allWithinAVX2(SB), NOSPLIT, $0-33
	MOVQ         offsets_base+0(FP), SI
	MOVQ         offsets_len+8(FP), CX
	MOVL         last+24(FP), AX
	VMOVD        AX, X1
	VPBROADCASTD X1, X1
	VMOVDQA      X1, X0
	EACH(RAISE)
	VPXOR        X1, X0, X0
	VPTEST       X0, X0
	SETEQ        ret+32(FP)
	RET
