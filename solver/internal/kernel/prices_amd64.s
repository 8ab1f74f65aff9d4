//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each lane holds one price, with its best worth and the runner-up. A worth carries its move's outflow
// in its last 16 bits, so that taking maxima also makes the choice. Worths are counted from the value
// ahead of the first move, which keeps them small where a huge multiplier is lost whatever is done.
//
//	R12 the market     BX  ahead          R11 its length
//	R8  the list       R9  lists left     SI  the move       DX  the list's end
//	DI  the row        R10 its runs       R13 those so far   CX  the lanes' first price
//	R14 the move to fetch early, in a later list: lists are too short for the processor to see them coming

DATA outflowBits<>+0(SB)/8, $0xffff
GLOBL outflowBits<>(SB), RODATA|NOPTR, $8
DATA oneStep<>+0(SB)/8, $1
GLOBL oneStep<>(SB), RODATA|NOPTR, $8
DATA allButSign<>+0(SB)/8, $0x7fffffffffffffff
GLOBL allButSign<>(SB), RODATA|NOPTR, $8
DATA minusInfinity<>+0(SB)/8, $0xfff0000000000000
GLOBL minusInfinity<>(SB), RODATA|NOPTR, $8

// 2⁻³³
DATA leastLead<>+0(SB)/8, $0x3de0000000000000
GLOBL leastLead<>(SB), RODATA|NOPTR, $8

// NEXT loads the move's next storage into AX.
#define NEXT \
	MOVL Move_Next(SI), AX; \
	CMPQ AX, R11;           \
	JAE  unsure

// BEGIN loads the arguments. Lists are fetched early up to the slice's capacity.
#define BEGIN \
	MOVQ m+0(FP), R12;             \
	MOVQ lists_base+8(FP), R8;     \
	MOVQ lists_len+16(FP), R9;     \
	MOVQ lists_cap+24(FP), AX;     \
	LEAQ (AX)(AX*2), AX;           \
	LEAQ (R8)(AX*8), AX;           \
	MOVQ AX, beyond-8(SP);         \
	MOVQ choice_base+32(FP), DI;   \
	MOVQ runs_base+56(FP), R10;    \
	MOVQ Market_Ahead(R12), BX;    \
	MOVQ Market_Ahead+8(R12), R11

// ONWARD goes on to the list's next move.
#define ONWARD \
	PREFETCHT0 (R14);            \
	ADDQ       $Move__size, R14; \
	ADDQ       $Move__size, SI;  \
	CMPQ       SI, DX;           \
	JB         move

// OPEN starts on a list.
#define OPEN \
	MOVQ  (R8), SI;             \
	MOVQ  8(R8), DX;            \
	TESTQ DX, DX;               \
	JZ    unsure;               \
	IMULQ $Move__size, DX;      \
	ADDQ  SI, DX;               \
	XORL  CX, CX;               \
	MOVL  $1, R13;              \
	LEAQ  (12*24)(R8), R14;      \
	CMPQ  R14, beyond-8(SP);    \
	CMOVQCC R8, R14;            \
	MOVQ  (R14), R14;           \
	NEXT

// SPILL puts the cost of the move's spill in X1.
#define SPILL \
	MOVWLZX    Move_Spill(SI), AX; \
	VCVTSI2SDL AX, X0, X1;         \
	VMULSD     Market_SpillCost(R12), X1, X1

// STORE takes the lanes' outflows from X0, and those of the lanes before from X7. It goes on to the next lanes.
#define STORE \
	VMOVDQU   X0, (DI)(CX*2);   \
	VPALIGNR  $14, X7, X0, X1;  \
	VMOVDQA   X0, X7;           \
	VPCMPEQW  X0, X1, X1;       \
	VPACKSSWB X1, X1, X1;       \
	VPMOVMSKB X1, AX;           \
	NOTL      AX;               \
	MOVBLZX   AX, AX;           \
	SHLQ      CX, AX;           \
	ORQ       AX, R13;          \
	ADDQ      $const_PriceLanes, CX; \
	CMPQ      CX, Market_count(R12); \
	JLT       lanes

// CLOSE goes on to the next list, or returns. A list that is unsure has no runs.
#define CLOSE \
close:                       \
	MOVQ R13, (R10);            \
	ADDQ $8, R10;               \
	MOVQ Market_count(R12), AX; \
	LEAQ (DI)(AX*2), DI;        \
	ADDQ $24, R8;               \
	DECQ R9;                    \
	JNZ  list;                  \
	VZEROUPPER;                 \
	RET;                        \
unsure:                      \
	XORL R13, R13;              \
	JMP  close

// RANK puts the worth v among the best and the second, with t to spare.
#define RANK(v, best, second, t) \
	VMINPD v, best, t;    \
	VMAXPD v, best, best; \
	VMAXPD t, second, second

// func bestByPriceAVX512(m *Market, lists [][]Move, choice []uint16, runs []uint64)
TEXT ·bestByPriceAVX512(SB), NOSPLIT, $8-80
	BEGIN
	VPBROADCASTQ outflowBits<>(SB), Z8
	VPBROADCASTQ oneStep<>(SB), Z9
	VPBROADCASTQ allButSign<>(SB), Z10
	VBROADCASTSD minusInfinity<>(SB), Z11
	VBROADCASTSD leastLead<>(SB), Z12
	VBROADCASTSD Market_Stake(R12), Z13

list:
	OPEN
	VBROADCASTSD (BX)(AX*8), Z6

lanes:
	MOVQ         (R8), SI
	MOVWLZX      Move_Outflow(SI), AX
	VPBROADCASTQ AX, Z5
	VMOVUPD      Market_prices(R12)(CX*8), Z4
	VMOVAPD      Z11, Z2
	VMOVAPD      Z11, Z3
	PCALIGN      $64

move:
	NEXT
	VBROADCASTSD (BX)(AX*8), Z0
	VSUBPD.BCST  Move_Cost(SI), Z0, Z0
	CMPW         Move_Spill(SI), $0
	JNE          spill

priced:
	VSUBPD           Z6, Z0, Z0
	VFMADD231PD.BCST Move_Sold(SI), Z4, Z0
	VPTERNLOGQ       $0xd8, Z8, Z5, Z0     // the bits in Z8 come from Z5
	VPADDQ           Z9, Z5, Z5
	RANK(Z0, Z2, Z3, Z1)
	ONWARD

	VPANDQ   Z10, Z2, Z0
	VMAXPD   Z13, Z0, Z0
	VMULPD   Z12, Z0, Z0
	VSUBPD   Z3, Z2, Z1
	VCMPPD   $0x0a, Z0, Z1, K1 // not greater
	KORTESTW K1, K1
	JNZ      unsure
	VPMOVQW  Z2, X0
	STORE
	CLOSE

spill:
	SPILL
	VBROADCASTSD X1, Z1
	VSUBPD       Z1, Z0, Z0
	JMP          priced

// HALF ranks the move at four prices, given its intercept in Y0 and what it sells in Y14.
#define HALF(prices, best, second) \
	VMOVAPD     Y0, Y1;             \
	VFMADD231PD Y14, prices, Y1;    \
	VPBLENDW    $0x11, Y5, Y1, Y1;  \
	RANK(Y1, best, second, Y13)

// LEADS leaves four outflows in the low words of best's lanes, if all lead by enough.
#define LEADS(best, second) \
	VPBROADCASTQ allButSign<>(SB), Y0;     \
	VPAND        Y0, best, Y0;             \
	VBROADCASTSD Market_Stake(R12), Y1; \
	VMAXPD       Y1, Y0, Y0;               \
	VBROADCASTSD leastLead<>(SB), Y1;      \
	VMULPD       Y1, Y0, Y0;               \
	VSUBPD       second, best, Y1;         \
	VCMPPD       $0x0a, Y0, Y1, Y1;        \
	VTESTPD      Y1, Y1;                   \
	JNZ          unsure;                   \
	VPAND        Y8, best, best

// func bestByPriceAVX2(m *Market, lists [][]Move, choice []uint16, runs []uint64)
TEXT ·bestByPriceAVX2(SB), NOSPLIT, $8-80
	BEGIN
	VPBROADCASTQ outflowBits<>(SB), Y8
	VPBROADCASTQ oneStep<>(SB), Y9

list:
	OPEN
	VBROADCASTSD (BX)(AX*8), Y6

lanes:
	MOVQ         (R8), SI
	VPBROADCASTW Move_Outflow(SI), Y5
	VMOVUPD      Market_prices(R12)(CX*8), Y4
	VMOVUPD      Market_prices+32(R12)(CX*8), Y12
	VBROADCASTSD minusInfinity<>(SB), Y2
	VMOVAPD      Y2, Y3
	VMOVAPD      Y2, Y10
	VMOVAPD      Y2, Y11
	PCALIGN      $64

move:
	NEXT
	VBROADCASTSD (BX)(AX*8), Y0
	VBROADCASTSD Move_Cost(SI), Y1
	VSUBPD       Y1, Y0, Y0
	CMPW         Move_Spill(SI), $0
	JNE          spill

priced:
	VSUBPD       Y6, Y0, Y0
	VBROADCASTSD Move_Sold(SI), Y14
	HALF(Y4, Y2, Y3)
	HALF(Y12, Y10, Y11)
	VPADDW       Y9, Y5, Y5
	ONWARD

	LEADS(Y2, Y3)
	LEADS(Y10, Y11)
	VPACKUSDW    Y10, Y2, Y0
	VPERMQ       $0xd8, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKUSDW    X1, X0, X0
	STORE
	CLOSE

spill:
	SPILL
	VBROADCASTSD X1, Y1
	VSUBPD       Y1, Y0, Y0
	JMP          priced
