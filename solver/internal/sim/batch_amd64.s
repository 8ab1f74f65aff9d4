//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Throughout, SI is the passage, DI the batch, R8 the forks and R9 the guide. AX counts years, and a
// macro takes year AX + n.
#define DRAWN(field, n) (passage_draws+field+4*n)(SI)(AX*4)
#define SPLIT (draws_numbers+4*const_forSplit*const_batchYears)

#define FOUR_YEARS(YEAR, loop) \
	YEAR(0);                    \
	YEAR(1);                    \
	YEAR(2);                    \
	YEAR(3);                    \
	ADDQ $4, AX;                \
	CMPQ AX, $const_batchYears; \
	JB   loop;                  \
	XORL AX, AX

// ARRIVE leaves the situation in DX, and the set of lost guarantees in BX.
#define ARRIVE(n) \
	MOVL    DRAWN(draws_fork, n), BX;           \
	ADDL    (batch_storage+4*n)(DI)(AX*4), BX;  \
	LEAQ    (BX)(BX*2), BX;                     \
	MOVL    DRAWN(SPLIT, n), R13;               \
	MOVL    fork_to(R8)(BX*4), DX;              \
	CMPL    R13, fork_up(R8)(BX*4);             \
	CMOVLCS (fork_to+4)(R8)(BX*4), DX;          \
	MOVBLZX (batch_lost+n)(DI)(AX*1), BX

// FIND_OUTCOME puts the outcome's address on the stack. R10 is the outcomes, and R11 their stride.
#define FIND_OUTCOME(n) \
	ARRIVE(n);                            \
	IMULL      R11, DX;                   \
	ADDL       guide_first(R9)(BX*4), DX; \
	ADDL       DRAWN(draws_price, n), DX; \
	SHLQ       $4, DX;                    \
	ADDQ       R10, DX;                   \
	PREFETCHT0 (DX);                      \
	MOVQ       DX, (8*n)(SP)(AX*8)

#define TAKE_OUTCOME(n) \
	MOVQ  (8*n)(SP)(AX*8), DX;             \
	MOVSD (batch_gain+8*n)(DI)(AX*8), X0;  \
	ADDSD outcome_gain(DX), X0;            \
	MOVSD X0, (batch_gain+8*n)(DI)(AX*8);  \
	MOVL  outcome_next(DX), BX;            \
	MOVL  BX, (batch_storage+4*n)(DI)(AX*4)

// The next batch follows this one in memory, and has left the cache since its last stage.
#define PREFETCH_NEXT(field, size) PREFETCHT1 (batch__size+field)(DI)(AX*size)

// func leapAMD64(p *passage, b *batch, s *sampler, by *guide)
TEXT ·leapAMD64(SB), 0, $2048-32
	MOVQ p+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ s+16(FP), R8
	MOVQ sampler_forks(R8), R8
	MOVQ by+24(FP), R9
	MOVQ guide_outcomes(R9), R10
	MOVL guide_stride(R9), R11
	XORL AX, AX

find:
	PREFETCH_NEXT(batch_storage, 4)
	PREFETCH_NEXT(batch_lost, 1)
	FOUR_YEARS(FIND_OUTCOME, find)

take:
	PREFETCH_NEXT(batch_gain, 8)
	FOUR_YEARS(TAKE_OUTCOME, take)
	RET

// Each year has two addresses on the stack: of its choice, and of its first move and then of the one chosen.
#define CHOICE(n) (8*n)(SP)(AX*8)
#define MOVE(n) (8*const_batchYears+8*n)(SP)(AX*8)

// R10 is the pages, R11 the guide's half and CX its shift.
#define LOCATE(n) \
	ARRIVE(n);                                 \
	ADDL       guide_first(R9)(BX*4), DX;      \
	SHLQ       $6, DX;                         \
	ADDQ       R10, DX;                        \
	MOVL       (batch_need+4*n)(DI)(AX*4), BX; \
	ADDL       R11, BX;                        \
	SARL       CX, BX;                         \
	CMPL       BX, page_firstColumn(DX);       \
	CMOVLLT    page_firstColumn(DX), BX;       \
	CMPL       BX, page_lastColumn(DX);        \
	CMOVLGT    page_lastColumn(DX), BX;        \
	MOVL       DRAWN(draws_price, n), R13;     \
	IMULL      page_width(DX), R13;            \
	ADDL       page_origin(DX), R13;           \
	ADDL       R13, BX;                        \
	MOVQ       page_choice(DX), R13;           \
	LEAQ       (R13)(BX*2), R13;               \
	PREFETCHT0 (R13);                          \
	MOVQ       R13, CHOICE(n);                 \
	MOVQ       page_moves(DX), DX;             \
	MOVQ       DX, MOVE(n)

#define CHOOSE(n) \
	MOVQ       CHOICE(n), BX;           \
	MOVWLZX    (BX), BX;                \
	IMUL3Q     $const_moveSize, BX, BX; \
	ADDQ       MOVE(n), BX;             \
	PREFETCHT0 (BX);                    \
	MOVQ       BX, MOVE(n)

// R12 is the prices.
#define APPLY(n) \
	MOVQ  MOVE(n), DX;                      \
	MOVL  DRAWN(draws_price, n), BX;        \
	MOVSD (R12)(BX*8), X0;                  \
	MULSD const_moveSold(DX), X0;           \
	SUBSD const_moveCost(DX), X0;           \
	MOVSD X0, (passage_gain+8*n)(SI)(AX*8); \
	ADDSD (batch_gain+8*n)(DI)(AX*8), X0;   \
	MOVSD X0, (batch_gain+8*n)(DI)(AX*8);   \
	MOVL  const_moveNext(DX), BX;           \
	MOVL  BX, (batch_storage+4*n)(DI)(AX*4)

// func walkAMD64(p *passage, b *batch, s *sampler, by *guide)
TEXT ·walkAMD64(SB), 0, $4096-32
	MOVQ    p+0(FP), SI
	MOVQ    b+8(FP), DI
	MOVQ    s+16(FP), R8
	MOVQ    sampler_priceValues(R8), R12
	MOVQ    sampler_forks(R8), R8
	MOVQ    by+24(FP), R9
	MOVQ    guide_pages(R9), R10
	MOVL    guide_half(R9), R11
	MOVBLZX guide_shift(R9), CX
	XORL    AX, AX

locate:
	PREFETCH_NEXT(batch_storage, 4)
	PREFETCH_NEXT(batch_lost, 1)
	FOUR_YEARS(LOCATE, locate)

choose:
	PREFETCH_NEXT(batch_need, 4)
	FOUR_YEARS(CHOOSE, choose)

apply:
	PREFETCH_NEXT(batch_gain, 8)
	FOUR_YEARS(APPLY, apply)
	RET

#define TEST(n) \
	MOVL    (batch_storage+4*n)(DI)(AX*4), BX; \
	MOVBLZX verdict_broken(R8)(BX*8), DX;      \
	ORB     DX, (batch_lost+n)(DI)(AX*1);      \
	MOVL    (batch_deepest+4*n)(DI)(AX*4), DX; \
	CMPL    DX, verdict_rank(R8)(BX*8);        \
	CMOVLLT verdict_rank(R8)(BX*8), DX;        \
	MOVL    DX, (batch_deepest+4*n)(DI)(AX*4)

// func judgeAMD64(b *batch, verdicts []verdict)
TEXT ·judgeAMD64(SB), NOSPLIT, $0-32
	MOVQ b+0(FP), DI
	MOVQ verdicts_base+8(FP), R8
	XORL AX, AX

test:
	PREFETCH_NEXT(batch_deepest, 4)
	FOUR_YEARS(TEST, test)
	RET
