//go:build !purego

#include "textflag.h"

// Each kernel walks the row a tile at a time, and all the offsets within a tile, so that the
// tile's values stay in registers and its part of src stays in the first-level cache.

// LOAD4 and MAX4 read four vectors of the row at SI + 4·AX, from byte o on.
#define LOAD4(o, a, b, c, d) \
	VMOVUPS o+0(SI)(AX*4), a;  \
	VMOVUPS o+32(SI)(AX*4), b; \
	VMOVUPS o+64(SI)(AX*4), c; \
	VMOVUPS o+96(SI)(AX*4), d

#define MAX4(o, a, b, c, d) \
	VMAXPS o+0(SI)(AX*4), a, a;  \
	VMAXPS o+32(SI)(AX*4), b, b; \
	VMAXPS o+64(SI)(AX*4), c, c; \
	VMAXPS o+96(SI)(AX*4), d, d

// WEIGH adds Y15 times v to the vector of dst at byte o.
#define WEIGH(o, v) \
	VMULPS  Y15, v, v;    \
	VADDPS  o(DI), v, v;  \
	VMOVUPS v, o(DI)

#define WEIGH4(o, a, b, c, d) \
	WEIGH(o+0, a); WEIGH(o+32, b); WEIGH(o+64, c); WEIGH(o+96, d)

#define STORE4(o, a, b, c, d) \
	VMOVUPS a, o+0(DI);  \
	VMOVUPS b, o+32(DI); \
	VMOVUPS c, o+64(DI); \
	VMOVUPS d, o+96(DI)

#define ZERO4(a, b, c, d) \
	VXORPS a, a, a; VXORPS b, b, b; VXORPS c, c, c; VXORPS d, d, d

// func meanOfMaximaAVX2(dst, src []float32, offsets []int32, weights []float32)
TEXT ·meanOfMaximaAVX2(SB), NOSPLIT, $0-96
	MOVQ   dst_base+0(FP), DI
	MOVQ   dst_len+8(FP), R8       // columns left
	MOVQ   src_base+24(FP), SI
	MOVQ   weights_len+80(FP), R9
	MOVQ   offsets_len+56(FP), AX
	XORQ   DX, DX
	DIVQ   R9
	MOVQ   AX, R10                 // rows under each maximum
	VXORPS Y14, Y14, Y14

wideTile:
	MOVQ offsets_base+48(FP), BX
	MOVQ weights_base+72(FP), R11
	MOVQ R9, R12
	CMPQ R8, $64
	JLT  narrowTile
	STORE4(0, Y14, Y14, Y14, Y14)
	STORE4(128, Y14, Y14, Y14, Y14)

wideWeight:
	LEAQ (BX)(R10*4), CX
	MOVL (BX), AX
	LOAD4(0, Y0, Y1, Y2, Y3)
	LOAD4(128, Y4, Y5, Y6, Y7)
	JMP  wideNext
	PCALIGN $32

wideRow:
	MOVL (BX), AX
	MAX4(0, Y0, Y1, Y2, Y3)
	MAX4(128, Y4, Y5, Y6, Y7)

wideNext:
	ADDQ $4, BX
	CMPQ BX, CX
	JNE  wideRow
	VBROADCASTSS (R11), Y15
	WEIGH4(0, Y0, Y1, Y2, Y3)
	WEIGH4(128, Y4, Y5, Y6, Y7)
	ADDQ $4, R11
	DECQ R12
	JNZ  wideWeight
	ADDQ $256, DI
	ADDQ $256, SI
	SUBQ $64, R8
	JMP  wideTile

narrowTile:
	TESTQ R8, R8
	JZ    done
	STORE4(0, Y14, Y14, Y14, Y14)

narrowWeight:
	LEAQ (BX)(R10*4), CX
	MOVL (BX), AX
	LOAD4(0, Y0, Y1, Y2, Y3)
	JMP  narrowNext

narrowRow:
	MOVL (BX), AX
	MAX4(0, Y0, Y1, Y2, Y3)

narrowNext:
	ADDQ $4, BX
	CMPQ BX, CX
	JNE  narrowRow
	VBROADCASTSS (R11), Y15
	WEIGH4(0, Y0, Y1, Y2, Y3)
	ADDQ $4, R11
	DECQ R12
	JNZ  narrowWeight

done:
	VZEROUPPER
	RET

// BETTER keeps in best the larger of itself and the row's value plus the gain Y12. Where that
// is a strict rise, chosen takes the row's number Y13, which only grows: a maximum is a blend.
#define BETTER(o, best, chosen) \
	VADDPD  o(SI)(AX*8), Y12, Y14; \
	VCMPPD  $1, Y14, best, Y15;    \
	VMAXPD  Y14, best, best;       \
	VPAND   Y13, Y15, Y15;         \
	VPMAXUW Y15, chosen, chosen

// func meanOfBestAVX2(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)
TEXT ·meanOfBestAVX2(SB), NOSPLIT, $0-144
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ offsets_len+56(FP), AX
	XORQ DX, DX
	DIVQ weights_len+104(FP)
	MOVQ AX, R10                   // rows under each maximum
	MOVQ dst_len+8(FP), R9
	XORQ R8, R8                    // first column of the tile

tile:
	MOVQ offsets_base+48(FP), BX
	MOVQ gains_base+72(FP), DX
	MOVQ weights_base+96(FP), R11
	MOVQ weights_len+104(FP), R12
	MOVQ choice_base+120(FP), R13
	LEAQ (R13)(R8*2), R13
	ZERO4(Y8, Y9, Y10, Y11)

weight:
	LEAQ (BX)(R10*4), CX
	MOVL (BX), AX
	VBROADCASTSD (DX), Y12
	VADDPD 0(SI)(AX*8), Y12, Y0
	VADDPD 32(SI)(AX*8), Y12, Y1
	VADDPD 64(SI)(AX*8), Y12, Y2
	VADDPD 96(SI)(AX*8), Y12, Y3
	ZERO4(Y4, Y5, Y6, Y7)
	VPXOR Y13, Y13, Y13
	JMP   next
	PCALIGN $32

row:
	MOVL (BX), AX
	VBROADCASTSD (DX), Y12
	VPADDQ ones<>(SB), Y13, Y13
	BETTER(0, Y0, Y4)
	BETTER(32, Y1, Y5)
	BETTER(64, Y2, Y6)
	BETTER(96, Y3, Y7)

next:
	ADDQ $8, DX
	ADDQ $4, BX
	CMPQ BX, CX
	JNE  row

	VBROADCASTSD (R11), Y12
	VMULPD Y12, Y0, Y0
	VMULPD Y12, Y1, Y1
	VMULPD Y12, Y2, Y2
	VMULPD Y12, Y3, Y3
	VADDPD Y0, Y8, Y8
	VADDPD Y1, Y9, Y9
	VADDPD Y2, Y10, Y10
	VADDPD Y3, Y11, Y11

	// Narrow the sixteen choices to 16 bits. Packing works by halves, so pairs end up out of order.
	VPACKUSDW Y5, Y4, Y4
	VPACKUSDW Y7, Y6, Y6
	VPACKUSDW Y6, Y4, Y4
	VMOVDQU   pairOrder<>(SB), Y5
	VPERMD    Y4, Y5, Y4
	VMOVDQU   Y4, (R13)

	LEAQ (R13)(R9*2), R13
	ADDQ $8, R11
	DECQ R12
	JNZ  weight

	STORE4(0, Y8, Y9, Y10, Y11)
	ADDQ $128, DI
	ADDQ $128, SI
	ADDQ $16, R8
	CMPQ R8, R9
	JLT  tile
	VZEROUPPER
	RET

DATA ones<>+0(SB)/8, $1
DATA ones<>+8(SB)/8, $1
DATA ones<>+16(SB)/8, $1
DATA ones<>+24(SB)/8, $1
GLOBL ones<>(SB), RODATA|NOPTR, $32

DATA pairOrder<>+0(SB)/8, $0x0000000400000000
DATA pairOrder<>+8(SB)/8, $0x0000000500000001
DATA pairOrder<>+16(SB)/8, $0x0000000600000002
DATA pairOrder<>+24(SB)/8, $0x0000000700000003
GLOBL pairOrder<>(SB), RODATA|NOPTR, $32

// MEAN is the loop of both weighted sums, for values of the given size in bytes. It takes dst and
// its length in DI and R8, src in SI, the offsets and their number in BX and R9, and the weights in DX.
#define MEAN(size, BROADCAST, MUL, ADD) \
tile:                              \
	ZERO4(Y0, Y1, Y2, Y3);         \
	XORQ CX, CX;                   \
row:                               \
	MOVL (BX)(CX*4), AX;           \
	BROADCAST (DX)(CX*size), Y15;  \
	MUL 0(SI)(AX*size), Y15, Y4;   \
	MUL 32(SI)(AX*size), Y15, Y5;  \
	MUL 64(SI)(AX*size), Y15, Y6;  \
	MUL 96(SI)(AX*size), Y15, Y7;  \
	ADD Y4, Y0, Y0;                \
	ADD Y5, Y1, Y1;                \
	ADD Y6, Y2, Y2;                \
	ADD Y7, Y3, Y3;                \
	INCQ CX;                       \
	CMPQ CX, R9;                   \
	JLT  row;                      \
	STORE4(0, Y0, Y1, Y2, Y3);     \
	ADDQ $128, DI;                 \
	ADDQ $128, SI;                 \
	SUBQ $(128/size), R8;          \
	JNZ  tile;                     \
	VZEROUPPER

// func mean32AVX2(dst, src []float32, offsets []int32, weights []float32)
TEXT ·mean32AVX2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_base+48(FP), BX
	MOVQ offsets_len+56(FP), R9
	MOVQ weights_base+72(FP), DX
	MEAN(4, VBROADCASTSS, VMULPS, VADDPS)
	RET

// func mean64AVX2(dst, src []float64, offsets []int32, weights []float64)
TEXT ·mean64AVX2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_base+48(FP), BX
	MOVQ offsets_len+56(FP), R9
	MOVQ weights_base+72(FP), DX
	MEAN(8, VBROADCASTSD, VMULPD, VADDPD)
	RET

#define RESUME4(o, a, b, c, d) \
	VMOVUPS o+0(DI), a;  \
	VMOVUPS o+32(DI), b; \
	VMOVUPS o+64(DI), c; \
	VMOVUPS o+96(DI), d

// func raiseAVX2(best, src []float32, offsets []int32, groups, stride, rows int)
TEXT ·raiseAVX2(SB), NOSPLIT, $0-96
	MOVQ best_base+0(FP), R13
	MOVQ best_len+8(FP), AX
	MOVQ groups+72(FP), R9
	XORQ DX, DX
	DIVQ R9
	MOVQ AX, R8               // columns left
	LEAQ (AX*4), DX           // bytes from one group's maxima to the next's
	MOVQ src_base+24(FP), SI
	MOVQ stride+80(FP), R14
	MOVQ rows+88(FP), R10

wideTile:
	MOVQ offsets_base+48(FP), R11
	MOVQ R13, DI
	MOVQ R9, R12
	CMPQ R8, $64
	JLT  narrowTile

wideGroup:
	MOVQ R11, BX
	LEAQ (BX)(R10*4), CX
	RESUME4(0, Y0, Y1, Y2, Y3)
	RESUME4(128, Y4, Y5, Y6, Y7)
	PCALIGN $32

wideRow:
	MOVL (BX), AX
	MAX4(0, Y0, Y1, Y2, Y3)
	MAX4(128, Y4, Y5, Y6, Y7)
	ADDQ $4, BX
	CMPQ BX, CX
	JNE  wideRow
	STORE4(0, Y0, Y1, Y2, Y3)
	STORE4(128, Y4, Y5, Y6, Y7)
	ADDQ DX, DI
	LEAQ (R11)(R14*4), R11
	DECQ R12
	JNZ  wideGroup
	ADDQ $256, R13
	ADDQ $256, SI
	SUBQ $64, R8
	JMP  wideTile

narrowTile:
	TESTQ R8, R8
	JZ    done

narrowGroup:
	MOVQ R11, BX
	LEAQ (BX)(R10*4), CX
	RESUME4(0, Y0, Y1, Y2, Y3)

narrowRow:
	MOVL (BX), AX
	MAX4(0, Y0, Y1, Y2, Y3)
	ADDQ $4, BX
	CMPQ BX, CX
	JNE  narrowRow
	STORE4(0, Y0, Y1, Y2, Y3)
	ADDQ DX, DI
	LEAQ (R11)(R14*4), R11
	DECQ R12
	JNZ  narrowGroup

done:
	VZEROUPPER
	RET

// MAXBLEND blends sixteen values at SI + 2·AX, from byte o on, towards those at R13. The difference and
// the share Y13 are both negated, which saves an instruction.
#define MAXBLEND(o, best, half) \
	VMOVDQU   o(SI)(AX*2), Y15;       \
	VPSUBW    o(R13)(AX*2), Y15, Y14; \
	VPMULHRSW Y13, Y14, Y14;          \
	VPADDW    Y15, Y14, Y14;          \
	VPMAXSW   Y14, best, best

#define WIDEN(o, half) \
	VPMOVSXWD half, Y14; VCVTDQ2PS Y14, Y14; WEIGH(o, Y14)

#define WEIGH16(o, best, half) \
	WIDEN((2*o), half); VEXTRACTI128 $1, best, half; WIDEN((2*o+32), half)

#define CLEAR16(o, best, half) VMOVUPS Y12, (2*o)(DI); VMOVUPS Y12, (2*o+32)(DI)
#define ZERO16(o, best, half) VPXOR best, best, best

#define OVER2(do) do(0, Y0, X0); do(32, Y1, X1)
#define OVER8(do) \
	OVER2(do); do(64, Y2, X2); do(96, Y3, X3); do(128, Y4, X4); do(160, Y5, X5); do(192, Y6, X6); do(224, Y7, X7)

// func meanOfMaxBlendsAVX2(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)
TEXT ·meanOfMaxBlendsAVX2(SB), NOSPLIT, $0-128
#define BLOCKS(OVER, columns, block, weight, row, after) \
block:                             \
	CMPQ R8, $columns;             \
	JLT  after;                    \
	MOVQ offsets_base+48(FP), BX;  \
	MOVQ shares_base+72(FP), DX;   \
	MOVQ weights_base+96(FP), R11; \
	MOVQ lag+120(FP), R13;         \
	LEAQ (SI)(R13*2), R13;         \
	MOVQ R9, R12;                  \
	OVER(CLEAR16);                 \
weight:                            \
	LEAQ (BX)(R10*4), CX;          \
	OVER(ZERO16);                  \
row:                               \
	MOVL (BX), AX;                 \
	VPBROADCASTW (DX), Y13;        \
	VPSUBW Y13, Y12, Y13;          \
	OVER(MAXBLEND);                \
	ADDQ $2, DX;                   \
	ADDQ $4, BX;                   \
	CMPQ BX, CX;                   \
	JNE  row;                      \
	VBROADCASTSS (R11), Y15;       \
	OVER(WEIGH16);                 \
	ADDQ $4, R11;                  \
	DECQ R12;                      \
	JNZ  weight;                   \
	ADDQ $(4*columns), DI;         \
	ADDQ $(2*columns), SI;         \
	SUBQ $columns, R8;             \
	JMP  block;                    \
after:
	MOVQ   dst_base+0(FP), DI
	MOVQ   dst_len+8(FP), R8   // columns left
	MOVQ   src_base+24(FP), SI
	MOVQ   weights_len+104(FP), R9
	MOVQ   offsets_len+56(FP), AX
	XORQ   DX, DX
	DIVQ   R9
	MOVQ   AX, R10             // rows under each maximum
	VXORPS Y12, Y12, Y12
	BLOCKS(OVER8, 128, block8, weight8, row8, after8)
	BLOCKS(OVER2, 32, block2, weight2, row2, after2)
	VZEROUPPER
	RET

// BETTERBLEND is BETTER for a row blended by the share Y11.
#define BETTERBLEND(o, best, chosen) \
	VMOVUPD o(SI)(AX*8), Y15;   \
	VMOVUPD o+8(SI)(AX*8), Y14; \
	VSUBPD  Y15, Y14, Y14;      \
	VMULPD  Y11, Y14, Y14;      \
	VADDPD  Y15, Y14, Y14;      \
	VADDPD  Y12, Y14, Y14;      \
	VCMPPD  $1, Y14, best, Y15; \
	VMAXPD  Y14, best, best;    \
	VPAND   Y13, Y15, Y15;      \
	VPMAXUW Y15, chosen, chosen

#define WEIGH64(o, v) \
	VMULPD Y12, v, v; VADDPD o(DI), v, v; VMOVUPD v, o(DI)

// func meanOfBestBlendsAVX2(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)
TEXT ·meanOfBestBlendsAVX2(SB), NOSPLIT, $0-168
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ offsets_len+56(FP), AX
	XORQ DX, DX
	DIVQ weights_len+128(FP)
	MOVQ AX, R10                   // rows under each maximum
	XORQ R8, R8                    // first column of the tile
	VBROADCASTSD lowest<>(SB), Y8
	VMOVDQU      ones<>(SB), Y9
	VMOVDQU      pairOrder<>(SB), Y10

tile:
	MOVQ offsets_base+48(FP), BX
	MOVQ shares_base+72(FP), R9
	MOVQ gains_base+96(FP), DX
	MOVQ weights_base+120(FP), R11
	MOVQ weights_len+128(FP), R12
	MOVQ choice_base+144(FP), R13
	LEAQ (R13)(R8*2), R13
	VPXOR Y13, Y13, Y13
	STORE4(0, Y13, Y13, Y13, Y13)

weight:
	LEAQ (BX)(R10*4), CX
	VMOVAPD Y8, Y0
	VMOVAPD Y8, Y1
	VMOVAPD Y8, Y2
	VMOVAPD Y8, Y3
	ZERO4(Y4, Y5, Y6, Y7)
	VPXOR Y13, Y13, Y13
	PCALIGN $32

row:
	MOVL (BX), AX
	VBROADCASTSD (R9), Y11
	VBROADCASTSD (DX), Y12
	BETTERBLEND(0, Y0, Y4)
	BETTERBLEND(32, Y1, Y5)
	BETTERBLEND(64, Y2, Y6)
	BETTERBLEND(96, Y3, Y7)
	VPADDQ Y9, Y13, Y13
	ADDQ $8, R9
	ADDQ $8, DX
	ADDQ $4, BX
	CMPQ BX, CX
	JNE  row

	VBROADCASTSD (R11), Y12
	WEIGH64(0, Y0)
	WEIGH64(32, Y1)
	WEIGH64(64, Y2)
	WEIGH64(96, Y3)
	VPACKUSDW Y5, Y4, Y4
	VPACKUSDW Y7, Y6, Y6
	VPACKUSDW Y6, Y4, Y4
	VPERMD    Y4, Y10, Y4
	VMOVDQU   Y4, (R13)
	MOVQ dst_len+8(FP), AX
	LEAQ (R13)(AX*2), R13
	ADDQ $8, R11
	DECQ R12
	JNZ  weight

	ADDQ $128, DI
	ADDQ $128, SI
	ADDQ $16, R8
	CMPQ R8, AX
	JLT  tile
	VZEROUPPER
	RET

DATA lowest<>+0(SB)/8, $0xfff0000000000000
GLOBL lowest<>(SB), RODATA|NOPTR, $8

#define ADDSCALED(o) \
	VMULPD o(SI), Y12, Y0; VADDPD o(DI), Y0, Y0; VMOVUPD Y0, o(DI)

// func addScaledAVX2(dst, src []float64, factor float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Y12

eight:
	CMPQ CX, $8
	JLT  one
	ADDSCALED(0)
	ADDSCALED(32)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JMP  eight

one:
	DECQ CX
	JS   done
	VMULSD (SI)(CX*8), X12, X0
	VADDSD (DI)(CX*8), X0, X0
	VMOVSD X0, (DI)(CX*8)
	JMP  one

done:
	VZEROUPPER
	RET
