//go:build !purego

#include "textflag.h"

// Each kernel walks its row in blocks of eight, four, two or one vector. OVERn applies a macro to each
// vector of a block, with its byte offset and two registers of its own.
#define OVER1(do) do(0, Z0, Z8)
#define OVER2(do) OVER1(do); do(64, Z1, Z9)
#define OVER4(do) OVER2(do); do(128, Z2, Z10); do(192, Z3, Z11)
#define OVER8(do) OVER4(do); do(256, Z4, Z12); do(320, Z5, Z13); do(384, Z6, Z14); do(448, Z7, Z15)

#define ZERO_A(o, a, b) VPXORD a, a, a
#define ZERO_B(o, a, b) VPXORD b, b, b
#define STORE_B(o, a, b) VMOVUPS b, o(DI)

// NEXT moves dst in DI and src in SI on by a block, with R8 counting the bytes of dst that are left.
#define NEXT(bytes) ADDQ $bytes, DI; ADDQ $bytes, SI; SUBQ $bytes, R8

// ---- Maxima. BX walks the offsets, R11 the weights and DX the shares; R13 is src moved on by the lag.

#define MAX(o, best, sum) VMAXPS o(SI)(AX*4), best, best
#define WEIGH32(o, best, sum) VMULPS.BCST (R11), best, best; VADDPS best, sum, sum

// WEIGHTS runs ROW on every row, and WEIGH after those of each weight.
#define WEIGHTS(OVER, ROW, WEIGH, weight, row) \
	MOVQ R9, R12;         \
weight:                   \
	LEAQ (BX)(R10*4), CX; \
	OVER(ZERO_A);         \
row:                      \
	MOVL (BX), AX;        \
	ROW;                  \
	ADDQ $4, BX;          \
	CMPQ BX, CX;          \
	JNE  row;             \
	OVER(WEIGH);          \
	ADDQ $4, R11;         \
	DECQ R12;             \
	JNZ  weight

// func meanOfMaximaAVX512(dst, src []float32, offsets []int32, weights []float32)
TEXT ·meanOfMaximaAVX512(SB), NOSPLIT, $0-96
#define MAXIMA(OVER, bytes, block, weight, row, after) \
block:                                              \
	CMPQ R8, $bytes;                                \
	JLT  after;                                     \
	MOVQ offsets_base+48(FP), BX;                   \
	MOVQ weights_base+72(FP), R11;                  \
	OVER(ZERO_B);                                   \
	WEIGHTS(OVER, OVER(MAX), WEIGH32, weight, row); \
	OVER(STORE_B);                                  \
	NEXT(bytes);                                    \
	JMP  block;                                     \
after:
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_len+56(FP), AX
	MOVQ weights_len+80(FP), R9
	XORQ DX, DX
	DIVQ R9
	MOVQ AX, R10
	SHLQ $2, R8
	MAXIMA(OVER8, 512, block8, weight8, row8, after8)
	MAXIMA(OVER4, 256, block4, weight4, row4, after4)
	MAXIMA(OVER2, 128, block2, weight2, row2, after2)
	VZEROUPPER
	RET

#define MAXBLEND(o, best, unused) \
	VMOVDQU16 o(SI)(AX*2), Z16;  \
	VMOVDQU16 o(R13)(AX*2), Z17; \
	VPSUBW    Z16, Z17, Z17;     \
	VPMULHRSW Z18, Z17, Z17;     \
	VPADDW    Z16, Z17, Z17;     \
	VPMAXSW   Z17, best, best

#define BLENDROW(OVER) VPBROADCASTW (DX), Z18; ADDQ $2, DX; OVER(MAXBLEND)

#define WIDEN(o, half, best) \
	VEXTRACTI64X4 $half, best, Y16;          \
	VPMOVSXWD     Y16, Z16;                  \
	VCVTDQ2PS     Z16, Z16;                  \
	VMULPS.BCST   (R11), Z16, Z16;           \
	VADDPS        (2*o+64*half)(DI), Z16, Z16; \
	VMOVUPS       Z16, (2*o+64*half)(DI)

#define WEIGH16(o, best, unused) WIDEN(o, 0, best); WIDEN(o, 1, best)
#define CLEAR16(o, best, unused) VMOVUPS Z19, (2*o)(DI); VMOVUPS Z19, (2*o+64)(DI)

// func meanOfMaxBlendsAVX512(dst []float32, src []int16, offsets []int32, shares []int16, weights []float32, lag int)
TEXT ·meanOfMaxBlendsAVX512(SB), NOSPLIT, $0-128
#define MAXBLENDS(OVER, columns, block, weight, row, after) \
block:                                                   \
	CMPQ R8, $columns;                                   \
	JLT  after;                                          \
	MOVQ offsets_base+48(FP), BX;                        \
	MOVQ shares_base+72(FP), DX;                         \
	MOVQ weights_base+96(FP), R11;                       \
	MOVQ lag+120(FP), R13;                               \
	LEAQ (SI)(R13*2), R13;                               \
	OVER(CLEAR16);                                       \
	WEIGHTS(OVER, BLENDROW(OVER), WEIGH16, weight, row); \
	ADDQ $(4*columns), DI;                               \
	ADDQ $(2*columns), SI;                               \
	SUBQ $columns, R8;                                   \
	JMP  block;                                          \
after:
	MOVQ   dst_base+0(FP), DI
	MOVQ   dst_len+8(FP), R8
	MOVQ   src_base+24(FP), SI
	MOVQ   offsets_len+56(FP), AX
	MOVQ   weights_len+104(FP), R9
	XORQ   DX, DX
	DIVQ   R9
	MOVQ   AX, R10
	VPXORD Z19, Z19, Z19
	MAXBLENDS(OVER8, 256, block8, weight8, row8, after8)
	MAXBLENDS(OVER2, 64, block2, weight2, row2, after2)
	MAXBLENDS(OVER1, 32, block1, weight1, row1, after1)
	VZEROUPPER
	RET

// ---- Best moves. BX walks the offsets, DX the gains and R15 the shares. Z20 numbers the row, Z21 is 1
// and Z22 is −∞. R13 points at the block's choices, and R14 is the bytes from one weight's to the next's.

#define KEEP(best, chosen) \
	VCMPPD    $1, Z17, best, K1; \
	VMAXPD    Z17, best, best;   \
	VMOVDQA64 Z20, K1, chosen

#define BETTER(o, best, chosen) VADDPD o(SI)(AX*8), Z19, Z17; KEEP(best, chosen)

#define BETTERBLEND(o, best, chosen) \
	VMOVUPD o(SI)(AX*8), Z16;   \
	VMOVUPD o+8(SI)(AX*8), Z17; \
	VSUBPD  Z16, Z17, Z17;      \
	VMULPD  Z18, Z17, Z17;      \
	VADDPD  Z16, Z17, Z17;      \
	VADDPD  Z19, Z17, Z17;      \
	KEEP(best, chosen)

#define BESTPLAIN(OVER) OVER(BETTER)
#define BESTBLENDED(OVER) VBROADCASTSD (R15), Z18; ADDQ $8, R15; OVER(BETTERBLEND)

#define LOWEST(o, best, chosen) VMOVAPD Z22, best; VPXORD chosen, chosen, chosen

#define WEIGHBEST(o, best, chosen) \
	VMULPD.BCST (R11), best, best; \
	VADDPD      o(DI), best, best; \
	VMOVUPD     best, o(DI);       \
	VPMOVQW     chosen, (o/4)(R13)

#define BEST(OVER, bytes, ROW, REWIND, block, weight, row, after) \
block:                         \
	CMPQ R8, $bytes;           \
	JLT  after;                \
	REWIND;                    \
	MOVQ R9, R13;              \
	OVER(ZERO_B);              \
	OVER(STORE_B);             \
weight:                        \
	LEAQ (BX)(R10*4), CX;      \
	OVER(LOWEST);              \
	VPXORD Z20, Z20, Z20;      \
row:                           \
	MOVL (BX), AX;             \
	VBROADCASTSD (DX), Z19;    \
	ROW(OVER);                 \
	VPADDQ Z21, Z20, Z20;      \
	ADDQ $8, DX;               \
	ADDQ $4, BX;               \
	CMPQ BX, CX;               \
	JNE  row;                  \
	OVER(WEIGHBEST);           \
	ADDQ R14, R13;             \
	ADDQ $8, R11;              \
	DECQ R12;                  \
	JNZ  weight;               \
	ADDQ $(bytes/4), R9;       \
	NEXT(bytes);               \
	JMP  block;                \
after:

#define ALLBEST(ROW, REWIND) \
	XORQ DX, DX; DIVQ R12; MOVQ AX, R10; LEAQ (R8*2), R14; SHLQ $3, R8; \
	MOVQ $1, AX; VPBROADCASTQ AX, Z21;                                  \
	MOVQ $0xfff0000000000000, AX; VPBROADCASTQ AX, Z22;                 \
	BEST(OVER4, 256, ROW, REWIND, block4, weight4, row4, after4);       \
	BEST(OVER2, 128, ROW, REWIND, block2, weight2, row2, after2);       \
	VZEROUPPER

// func meanOfBestAVX512(dst, src []float64, offsets []int32, gains, weights []float64, choice []uint16)
TEXT ·meanOfBestAVX512(SB), NOSPLIT, $0-144
#define REWIND_BEST \
	MOVQ offsets_base+48(FP), BX;  \
	MOVQ gains_base+72(FP), DX;    \
	MOVQ weights_base+96(FP), R11; \
	MOVQ weights_len+104(FP), R12
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_len+56(FP), AX
	MOVQ weights_len+104(FP), R12
	MOVQ choice_base+120(FP), R9
	ALLBEST(BESTPLAIN, REWIND_BEST)
	RET

// func meanOfBestBlendsAVX512(dst, src []float64, offsets []int32, shares, gains, weights []float64, choice []uint16)
TEXT ·meanOfBestBlendsAVX512(SB), NOSPLIT, $0-168
#define REWIND_BEST_BLENDS \
	MOVQ offsets_base+48(FP), BX;   \
	MOVQ shares_base+72(FP), R15;   \
	MOVQ gains_base+96(FP), DX;     \
	MOVQ weights_base+120(FP), R11; \
	MOVQ weights_len+128(FP), R12
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_len+56(FP), AX
	MOVQ weights_len+128(FP), R12
	MOVQ choice_base+144(FP), R9
	ALLBEST(BESTBLENDED, REWIND_BEST_BLENDS)
	RET

// ---- Weighted sums. The offsets and their number are in BX and R9, and the weights in DX.

#define ADD32(o, a, sum) VMULPS o(SI)(AX*4), Z18, a; VADDPS a, sum, sum
#define ADD64(o, a, sum) VMULPD o(SI)(AX*8), Z18, a; VADDPD a, sum, sum
#define TERM32(OVER) VBROADCASTSS (DX)(CX*4), Z18; OVER(ADD32)
#define TERM64(OVER) VBROADCASTSD (DX)(CX*8), Z18; OVER(ADD64)

#define SUM(OVER, bytes, TERM, block, row, after) \
block:                   \
	CMPQ R8, $bytes;     \
	JLT  after;          \
	OVER(ZERO_B);        \
	XORQ CX, CX;         \
row:                     \
	MOVL (BX)(CX*4), AX; \
	TERM(OVER);          \
	INCQ CX;             \
	CMPQ CX, R9;         \
	JLT  row;            \
	OVER(STORE_B);       \
	NEXT(bytes);         \
	JMP  block;          \
after:

#define ALLSUMS(TERM) \
	SUM(OVER8, 512, TERM, block8, row8, after8); \
	SUM(OVER2, 128, TERM, block2, row2, after2); \
	VZEROUPPER

// func mean32AVX512(dst, src []float32, offsets []int32, weights []float32)
TEXT ·mean32AVX512(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_base+48(FP), BX
	MOVQ offsets_len+56(FP), R9
	MOVQ weights_base+72(FP), DX
	SHLQ $2, R8
	ALLSUMS(TERM32)
	RET

// func mean64AVX512(dst, src []float64, offsets []int32, weights []float64)
TEXT ·mean64AVX512(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	MOVQ offsets_base+48(FP), BX
	MOVQ offsets_len+56(FP), R9
	MOVQ weights_base+72(FP), DX
	SHLQ $3, R8
	ALLSUMS(TERM64)
	RET

#define ADDSCALED(o, a, b) VMULPD o(SI), Z18, a; VADDPD o(DI), a, a; VMOVUPD a, o(DI)

// func addScaledAVX512(dst, src []float64, factor float64)
TEXT ·addScaledAVX512(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ src_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Z18
	SHLQ $3, R8

four:
	CMPQ R8, $256
	JLT  one
	OVER4(ADDSCALED)
	NEXT(256)
	JMP  four

one:
	CMPQ R8, $64
	JLT  rest
	ADDSCALED(0, Z0, Z8)
	NEXT(64)
	JMP  one

rest:
	MOVQ  R8, CX
	SHRQ  $3, CX
	JZ    done
	MOVL  $1, AX
	SHLL  CX, AX
	DECL  AX
	KMOVW AX, K1
	VMULPD.Z (SI), Z18, K1, Z0
	VADDPD.Z (DI), Z0, K1, Z0
	VMOVUPD  Z0, K1, (DI)

done:
	VZEROUPPER
	RET
