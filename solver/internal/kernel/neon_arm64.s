//go:build !purego

#include "textflag.h"

// The loops are those of the AVX2 kernels, on tiles of 128 bytes. Sums build up in V16 to V23.

// The assembler lacks these instructions. Each sets register d from registers n and m.
#define VECTOR(op, d, n, m) WORD $(op | (m)<<16 | (n)<<5 | (d))
#define ADD32 0x4E20D400
#define ADD64 0x4E60D400
#define SUB64 0x4EE0D400
#define MUL32 0x6E20DC00
#define MUL64 0x6E60DC00
#define MULQ15 0x6E60B400
#define TOFLOAT32 0x4E21D800 // of n alone
#define GREATER64 0x6EE0E400

#define ZERO4(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; VEOR b.B16, b.B16, b.B16; VEOR c.B16, c.B16, c.B16; VEOR d.B16, d.B16, d.B16

#define ZEROSUMS \
	ZERO4(V16, V17, V18, V19); ZERO4(V20, V21, V22, V23)

// WEIGH8 adds V0 to V7, times V28, to the sums.
#define WEIGH(mul, add, v) \
	VECTOR(mul, v, v, 28); VECTOR(add, 16+v, 16+v, v)

#define WEIGH8(mul, add) \
	WEIGH(mul, add, 0); WEIGH(mul, add, 1); WEIGH(mul, add, 2); WEIGH(mul, add, 3); \
	WEIGH(mul, add, 4); WEIGH(mul, add, 5); WEIGH(mul, add, 6); WEIGH(mul, add, 7)

// STORESUMS writes the tile, and moves dst in R0 and src in R2 on to the next.
#define STORESUMS \
	VST1.P [V16.B16, V17.B16, V18.B16, V19.B16], 64(R0); \
	VST1.P [V20.B16, V21.B16, V22.B16, V23.B16], 64(R0); \
	ADD    $128, R2

// NEXTROW points R10 at the row whose offset R7 points at, for values of 1<<shift bytes.
#define NEXTROW(shift) \
	MOVWU.P 4(R7), R10; \
	ADD     R10<<shift, R2, R10

#define LOAD8 \
	VLD1.P 64(R10), [V0.B16, V1.B16, V2.B16, V3.B16]; \
	VLD1   (R10), [V4.B16, V5.B16, V6.B16, V7.B16]

// Values are never negative, so their bits compare as integers.
#define MAX4(a, b, c, d) \
	VLD1.P 64(R10), [V8.S4, V9.S4, V10.S4, V11.S4]; \
	VUMAX  V8.S4, a.S4, a.S4;  \
	VUMAX  V9.S4, b.S4, b.S4;  \
	VUMAX  V10.S4, c.S4, c.S4; \
	VUMAX  V11.S4, d.S4, d.S4

// func meanOfMaximaNEON(dst, src []float32, offsets []int32, weights []float32)
TEXT ·meanOfMaximaNEON(SB), NOSPLIT, $0-96
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	MOVD offsets_len+56(FP), R3
	MOVD weights_len+80(FP), R4
	UDIV R4, R3, R3 // rows under each maximum

tile:
	MOVD offsets_base+48(FP), R7
	MOVD weights_base+72(FP), R8
	MOVD R4, R5
	ZEROSUMS

weight:
	NEXTROW(2)
	LOAD8
	SUBS $1, R3, R6
	BEQ  weigh

row:
	NEXTROW(2)
	MAX4(V0, V1, V2, V3)
	MAX4(V4, V5, V6, V7)
	SUBS $1, R6
	BNE  row

weigh:
	VLD1R.P 4(R8), [V28.S4]
	WEIGH8(MUL32, ADD32)
	SUBS $1, R5
	BNE  weight
	STORESUMS
	SUBS $32, R1
	BNE  tile
	RET

// BETTER adds the gain V28 to a loaded value. Where that beats the best, it takes the best's place
// and chosen takes the row's number V29.
#define BETTER(value, Value, best, Best, Chosen) \
	VECTOR(ADD64, value, value, 28);    \
	VECTOR(GREATER64, 31, value, best); \
	VBIT V31.B16, Value.B16, Best.B16;  \
	VBIT V31.B16, V29.B16, Chosen.B16

#define GAIN4(first) \
	VECTOR(ADD64, first, first, 28); VECTOR(ADD64, first+1, first+1, 28); \
	VECTOR(ADD64, first+2, first+2, 28); VECTOR(ADD64, first+3, first+3, 28)

// STORECHOICES narrows the sixteen choices to 16 bits, and writes them at R11.
#define STORECHOICES \
	VUZP1 V9.S4, V8.S4, V8.S4;    \
	VUZP1 V11.S4, V10.S4, V10.S4; \
	VUZP1 V13.S4, V12.S4, V12.S4; \
	VUZP1 V15.S4, V14.S4, V14.S4; \
	VUZP1 V10.H8, V8.H8, V8.H8;   \
	VUZP1 V14.H8, V12.H8, V9.H8;  \
	VST1  [V8.H8, V9.H8], (R11)

// func meanOfBestNEON(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)
TEXT ·meanOfBestNEON(SB), NOSPLIT, $0-144
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	MOVD offsets_len+56(FP), R3
	MOVD weights_len+104(FP), R4
	UDIV R4, R3, R3               // rows under each maximum
	MOVD choice_base+120(FP), R12 // the tile's choices for the first weight
	LSL  $1, R1, R13              // and the bytes to the next weight's

tile:
	MOVD offsets_base+48(FP), R7
	MOVD gains_base+72(FP), R9
	MOVD weights_base+96(FP), R8
	MOVD R4, R5
	MOVD R12, R11
	ZEROSUMS

weight:
	NEXTROW(3)
	LOAD8
	VLD1R.P 8(R9), [V28.D2]
	GAIN4(0)
	GAIN4(4)
	ZERO4(V8, V9, V10, V11)
	ZERO4(V12, V13, V14, V15)
	MOVD $1, R6
	B    next

row:
	NEXTROW(3)
	VLD1R.P 8(R9), [V28.D2]
	VDUP    R6, V29.D2
	VLD1.P  64(R10), [V24.D2, V25.D2, V26.D2, V27.D2]
	BETTER(24, V24, 0, V0, V8)
	BETTER(25, V25, 1, V1, V9)
	BETTER(26, V26, 2, V2, V10)
	BETTER(27, V27, 3, V3, V11)
	VLD1    (R10), [V24.D2, V25.D2, V26.D2, V27.D2]
	BETTER(24, V24, 4, V4, V12)
	BETTER(25, V25, 5, V5, V13)
	BETTER(26, V26, 6, V6, V14)
	BETTER(27, V27, 7, V7, V15)
	ADD     $1, R6

next:
	CMP R3, R6
	BLT row

	VLD1R.P 8(R8), [V28.D2]
	WEIGH8(MUL64, ADD64)

	STORECHOICES
	ADD   R13, R11
	SUBS  $1, R5
	BNE   weight

	STORESUMS
	ADD  $32, R12
	SUBS $16, R1
	BNE  tile
	RET

// MEAN is the loop of both weighted sums. It takes dst and its length in R0 and R1, src in R2, the
// offsets and their number in R11 and R3, and the weights in R12.
#define MEAN(shift, size, Lanes, mul, add) \
tile:                          \
	MOVD R11, R7;              \
	MOVD R12, R8;              \
	MOVD R3, R6;               \
	ZEROSUMS;                  \
row:                           \
	NEXTROW(shift);            \
	LOAD8;                     \
	VLD1R.P size(R8), [Lanes]; \
	WEIGH8(mul, add);          \
	SUBS $1, R6;               \
	BNE  row;                  \
	STORESUMS;                 \
	SUBS $(128/size), R1;      \
	BNE  tile

// func mean32NEON(dst, src []float32, offsets []int32, weights []float32)
TEXT ·mean32NEON(SB), NOSPLIT, $0-96
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	MOVD offsets_base+48(FP), R11
	MOVD offsets_len+56(FP), R3
	MOVD weights_base+72(FP), R12
	MEAN(2, 4, V28.S4, MUL32, ADD32)
	RET

// func mean64NEON(dst, src []float64, offsets []int32, weights []float64)
TEXT ·mean64NEON(SB), NOSPLIT, $0-96
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	MOVD offsets_base+48(FP), R11
	MOVD offsets_len+56(FP), R3
	MOVD weights_base+72(FP), R12
	MEAN(3, 8, V28.D2, MUL64, ADD64)
	RET

// MAXBLEND blends eight values by the share V30. None is negative, so they compare without their sign.
#define MAXBLEND(Low, high, High, Best) \
	VSUB Low.H8, High.H8, High.H8;  \
	VECTOR(MULQ15, high, high, 30); \
	VADD Low.H8, High.H8, High.H8;  \
	VUMAX High.H8, Best.H8, Best.H8

#define WIDEN(Best, a, A, b, B) \
	VUXTL Best.H4, A.S4; VUXTL2 Best.H8, B.S4; VECTOR(TOFLOAT32, a, a, 0); VECTOR(TOFLOAT32, b, b, 0)

// func meanOfMaxBlendsNEON(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)
TEXT ·meanOfMaxBlendsNEON(SB), NOSPLIT, $0-128
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	MOVD offsets_len+56(FP), R3
	MOVD weights_len+104(FP), R4
	MOVD lag+120(FP), R13
	UDIV R4, R3, R3 // rows under each maximum

tile:
	MOVD offsets_base+48(FP), R7
	MOVD shares_base+72(FP), R15
	MOVD weights_base+96(FP), R8
	MOVD R4, R5
	ZEROSUMS

weight:
	ZERO4(V8, V9, V10, V11)
	MOVD R3, R6

row:
	NEXTROW(1)
	ADD     R13<<1, R10, R14
	VLD1R.P 2(R15), [V30.H8]
	VLD1    (R10), [V0.H8, V1.H8, V2.H8, V3.H8]
	VLD1    (R14), [V4.H8, V5.H8, V6.H8, V7.H8]
	MAXBLEND(V0, 4, V4, V8)
	MAXBLEND(V1, 5, V5, V9)
	MAXBLEND(V2, 6, V6, V10)
	MAXBLEND(V3, 7, V7, V11)
	SUBS $1, R6
	BNE  row

	WIDEN(V8, 0, V0, 1, V1)
	WIDEN(V9, 2, V2, 3, V3)
	WIDEN(V10, 4, V4, 5, V5)
	WIDEN(V11, 6, V6, 7, V7)
	VLD1R.P 4(R8), [V28.S4]
	WEIGH8(MUL32, ADD32)
	SUBS $1, R5
	BNE  weight
	STORESUMS
	SUB  $64, R2 // a tile of src is half as long
	SUBS $32, R1
	BNE  tile
	RET

// BLEND2 leaves in V26 and V27 the next two vectors at R10, moved by the share V30 towards those at R14.
#define BLEND2 \
	VLD1.P 32(R10), [V24.B16, V25.B16];                   \
	VLD1.P 32(R14), [V26.B16, V27.B16];                   \
	VECTOR(SUB64, 26, 26, 24); VECTOR(SUB64, 27, 27, 25); \
	VECTOR(MUL64, 26, 26, 30); VECTOR(MUL64, 27, 27, 30); \
	VECTOR(ADD64, 26, 26, 24); VECTOR(ADD64, 27, 27, 25)

#define BETTERBLEND2(a, A, ChosenA, b, B, ChosenB) \
	BLEND2; BETTER(26, V26, a, A, ChosenA); BETTER(27, V27, b, B, ChosenB)

#define LOWEST4(a, b, c, d) \
	VDUP R16, a.D2; VDUP R16, b.D2; VDUP R16, c.D2; VDUP R16, d.D2

// func meanOfBestBlendsNEON(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)
TEXT ·meanOfBestBlendsNEON(SB), NOSPLIT, $0-168
	MOVD dst_base+0(FP), R0
	MOVD dst_len+8(FP), R1
	MOVD src_base+24(FP), R2
	MOVD offsets_len+56(FP), R3
	MOVD weights_len+128(FP), R4
	UDIV R4, R3, R3               // rows under each maximum
	MOVD choice_base+144(FP), R12 // the tile's choices for the first weight
	LSL  $1, R1, R13              // and the bytes to the next weight's
	MOVD $0xfff0000000000000, R16 // −∞

tile:
	MOVD offsets_base+48(FP), R7
	MOVD shares_base+72(FP), R15
	MOVD gains_base+96(FP), R9
	MOVD weights_base+120(FP), R8
	MOVD R4, R5
	MOVD R12, R11
	ZEROSUMS

weight:
	LOWEST4(V0, V1, V2, V3)
	LOWEST4(V4, V5, V6, V7)
	ZERO4(V8, V9, V10, V11)
	ZERO4(V12, V13, V14, V15)
	MOVD $0, R6

row:
	NEXTROW(3)
	ADD     $8, R10, R14
	VLD1R.P 8(R15), [V30.D2]
	VLD1R.P 8(R9), [V28.D2]
	VDUP    R6, V29.D2
	BETTERBLEND2(0, V0, V8, 1, V1, V9)
	BETTERBLEND2(2, V2, V10, 3, V3, V11)
	BETTERBLEND2(4, V4, V12, 5, V5, V13)
	BETTERBLEND2(6, V6, V14, 7, V7, V15)
	ADD $1, R6
	CMP R3, R6
	BLT row

	VLD1R.P 8(R8), [V28.D2]
	WEIGH8(MUL64, ADD64)
	STORECHOICES
	ADD  R13, R11
	SUBS $1, R5
	BNE  weight

	STORESUMS
	ADD  $32, R12
	SUBS $16, R1
	BNE  tile
	RET
