//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Places of the low halves of sixteen numbers, in two vectors.
DATA evens<>+0(SB)/8, $0x0e0c0a0806040200
DATA evens<>+8(SB)/8, $0x1e1c1a1816141210
GLOBL evens<>(SB), RODATA|NOPTR, $16

#define FACTOR_LOW Z16
#define FACTOR_LOW_TOP Z17
#define FACTOR_HIGH Z18
#define TERM_LOW_BOTTOM Z19
#define TERM_LOW_TOP Z20
#define TERM_HIGH Z21
#define MIXER Z22
#define ONE Z23
#define BOTTOM Z24
#define EVENS Z25
#define ODDS Z26

// NUMBER scrambles eight states into out.
#define NUMBER(high, low, out) \
	VPSRLQ  $32, high, out;  \
	VPXORQ  high, out, out;  \
	VPMULLQ MIXER, out, out; \
	VPSRLQ  $48, out, Z10;   \
	VPXORQ  Z10, out, out;   \
	VPORQ   ONE, low, Z10;   \
	VPMULLQ Z10, out, out

// JUMP moves eight states on. The product of the low words is made of 32-bit halves, whose sums cannot overflow.
#define JUMP(high, low) \
	VPMULLQ    FACTOR_LOW, high, high;    \
	VPMULLQ    FACTOR_HIGH, low, Z10;     \
	VPADDQ     TERM_HIGH, high, high;     \
	VPADDQ     Z10, high, high;           \
	VPSRLQ     $32, low, Z10;             \
	VPMULUDQ   FACTOR_LOW_TOP, Z10, Z11;  \
	VPADDQ     Z11, high, high;           \
	VPMULUDQ   FACTOR_LOW, Z10, Z10;      \
	VPMULUDQ   FACTOR_LOW_TOP, low, Z11;  \
	VPMULUDQ   FACTOR_LOW, low, low;      \
	VPADDQ     TERM_LOW_BOTTOM, low, low; \
	VPADDQ     TERM_LOW_TOP, Z10, Z10;    \
	VPSRLQ     $32, low, Z12;             \
	VPADDQ     Z12, Z10, Z10;             \
	VPANDQ     BOTTOM, Z10, Z12;          \
	VPADDQ     Z12, Z11, Z11;             \
	VPSRLQ     $32, Z10, Z10;             \
	VPSRLQ     $32, Z11, Z12;             \
	VPADDQ     Z10, high, high;           \
	VPADDQ     Z12, high, high;           \
	VPSHUFD    $0xa0, Z11, K1, low

// GROUP writes the numbers of sixteen lanes, and moves them on.
#define GROUP(high0, low0, high1, low1, to) \
	NUMBER(high0, low0, Z8);            \
	NUMBER(high1, low1, Z9);            \
	VMOVDQA64 Z8, Z10;                  \
	VPERMT2D  Z9, EVENS, Z8;            \
	VPERMT2D  Z9, ODDS, Z10;            \
	VMOVDQU32 Z8, (to)(AX*4);           \
	VMOVDQU32 Z10, (4*const_Batch)(to)(AX*4); \
	JUMP(high0, low0);                  \
	JUMP(high1, low1)

// func fillRandomAVX512(r *Random, numbers *Numbers)
TEXT ·fillRandomAVX512(SB), NOSPLIT, $0-16
	MOVQ r+0(FP), SI
	MOVQ numbers+8(FP), DI
	MOVQ Random_apart(SI), AX
	LEAQ (DI)(AX*4), DX

	MOVL         $0xaaaa, AX
	KMOVW        AX, K1
	MOVL         $0xffffffff, AX
	VPBROADCASTQ AX, BOTTOM
	MOVQ         $const_pcgMixer, AX
	VPBROADCASTQ AX, MIXER
	MOVL         $1, AX
	VPBROADCASTQ AX, ONE
	VPBROADCASTD AX, ODDS
	VPMOVZXBD    evens<>(SB), EVENS
	VPADDD       EVENS, ODDS, ODDS
	VPBROADCASTQ (Random_factor+uint128_high)(SI), FACTOR_HIGH
	VPBROADCASTQ (Random_factor+uint128_low)(SI), FACTOR_LOW
	VPSRLQ       $32, FACTOR_LOW, FACTOR_LOW_TOP
	VPBROADCASTQ (Random_term+uint128_high)(SI), TERM_HIGH
	VPBROADCASTQ (Random_term+uint128_low)(SI), TERM_LOW_BOTTOM
	VPSRLQ       $32, TERM_LOW_BOTTOM, TERM_LOW_TOP
	VPANDQ       BOTTOM, TERM_LOW_BOTTOM, TERM_LOW_BOTTOM

	VMOVDQU64 (Random_high+0)(SI), Z0
	VMOVDQU64 (Random_high+64)(SI), Z1
	VMOVDQU64 (Random_high+128)(SI), Z2
	VMOVDQU64 (Random_high+192)(SI), Z3
	VMOVDQU64 (Random_low+0)(SI), Z4
	VMOVDQU64 (Random_low+64)(SI), Z5
	VMOVDQU64 (Random_low+128)(SI), Z6
	VMOVDQU64 (Random_low+192)(SI), Z7
	XORL      AX, AX

round:
	GROUP(Z0, Z4, Z1, Z5, DI)
	GROUP(Z2, Z6, Z3, Z7, DX)
	ADDQ Random_stride(SI), AX
	CMPQ AX, $const_Batch
	JB   round

	VMOVDQU64 Z0, (Random_high+0)(SI)
	VMOVDQU64 Z1, (Random_high+64)(SI)
	VMOVDQU64 Z2, (Random_high+128)(SI)
	VMOVDQU64 Z3, (Random_high+192)(SI)
	VMOVDQU64 Z4, (Random_low+0)(SI)
	VMOVDQU64 Z5, (Random_low+64)(SI)
	VMOVDQU64 Z6, (Random_low+128)(SI)
	VMOVDQU64 Z7, (Random_low+192)(SI)
	VZEROUPPER
	RET

// PICK reads the chunk of a table that starts at entry BX, for the slots in Z2, into the lanes of out that K2 marks.
#define PICK(table, out) \
	VMOVDQU32 (table)(BX*4), Z8;        \
	VPERMT2D  64(table)(BX*4), Z2, Z8; \
	VMOVDQA32 Z8, K2, out

// func drawAliasAVX512(l *Laws, outcomes, laws, random *[Batch]uint32)
TEXT ·drawAliasAVX512(SB), NOSPLIT, $0-32
	MOVQ         l+0(FP), AX
	MOVQ         outcomes+8(FP), DI
	MOVQ         laws+16(FP), SI
	MOVQ         random+24(FP), DX
	MOVQ         Laws_first(AX), BX
	VMOVDQU32    (BX), Z16
	VMOVDQU32    64(BX), Z17
	MOVQ         Laws_count(AX), BX
	VMOVDQU32    (BX), Z18
	VMOVDQU32    64(BX), Z19
	MOVQ         Laws_keep(AX), R8
	MOVQ         (Laws_keep+8)(AX), CX
	MOVQ         Laws_own(AX), R9
	MOVQ         Laws_other(AX), R10
	MOVL         $0x5555, AX
	KMOVW        AX, K1
	MOVL         $const_chunk, AX
	VPBROADCASTD AX, Z20
	XORL         AX, AX

sixteen:
	// Z2 becomes the slot and Z3 the remainder: the two halves of the number times the law's count.
	VMOVDQU32 (SI)(AX*4), Z0
	VMOVDQA32 Z0, Z1
	VPERMI2D  Z17, Z16, Z0
	VPERMI2D  Z19, Z18, Z1
	VMOVDQU32 (DX)(AX*4), Z4
	VPMULLD   Z1, Z4, Z3
	VPMULUDQ  Z1, Z4, Z5
	VPSRLQ    $32, Z1, Z1
	VPSRLQ    $32, Z4, Z4
	VPMULUDQ  Z1, Z4, Z2
	VPSHUFD   $0xf5, Z5, K1, Z2
	VPADDD    Z0, Z2, Z2
	VPXORD    Z5, Z5, Z5
	VPXORD    Z6, Z6, Z6
	VPXORD    Z7, Z7, Z7
	XORL      BX, BX

chunk:
	VPCMPUD $1, Z20, Z2, K2
	PICK(R8, Z5)
	PICK(R9, Z6)
	PICK(R10, Z7)
	VPSUBD  Z20, Z2, Z2
	ADDQ    $const_chunk, BX
	CMPQ    BX, CX
	JB      chunk

	VPCMPUD   $1, Z5, Z3, K2
	VMOVDQA32 Z6, K2, Z7
	VMOVDQU32 Z7, (DI)(AX*4)
	ADDQ      $16, AX
	CMPQ      AX, $const_Batch
	JB        sixteen
	VZEROUPPER
	RET

// func countDownAVX512(c *Countdown, needs *[Batch]int32, gains *[Batch]float64)
TEXT ·countDownAVX512(SB), NOSPLIT, $0-24
	MOVQ         c+0(FP), AX
	MOVQ         needs+8(FP), DI
	MOVQ         gains+16(FP), SI
	VBROADCASTSD Countdown_Step(AX), Z4
	VBROADCASTSD Countdown_Slack(AX), Z5
	VBROADCASTSD Countdown_Least(AX), Z6
	VBROADCASTSD Countdown_Most(AX), Z7
	XORL         AX, AX

eight:
	VMOVUPD     (SI)(AX*8), Z0
	VDIVPD      Z4, Z0, Z0
	VADDPD      Z5, Z0, Z0
	VRNDSCALEPD $9, Z0, Z0
	VCVTDQ2PD   (DI)(AX*4), Z1
	VSUBPD      Z0, Z1, Z1
	VMINPD      Z7, Z1, Z1
	VMAXPD      Z6, Z1, Z1
	VCVTTPD2DQ  Z1, Y1
	VMOVDQU     Y1, (DI)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, $const_Batch
	JB          eight
	VZEROUPPER
	RET
