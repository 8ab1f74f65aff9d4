//go:build !purego

package sim

import (
	"unsafe"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
)

// Any amd64 processor runs these. They take half the instructions of the compiler's loops, and ask for
// memory ahead of its use. They check no bounds: every index comes from a table that admit has passed.
func init() { leap, walk, judge = leapAMD64, walkAMD64, judgeAMD64 }

// The layout of a move.
//
//nolint:unused // the assembly reads them
const (
	moveSold = unsafe.Offsetof(mdp.Move{}.Sold)
	moveCost = unsafe.Offsetof(mdp.Move{}.Cost)
	moveNext = unsafe.Offsetof(mdp.Move{}.Next)
	moveSize = unsafe.Sizeof(mdp.Move{})
)

// The assembly takes these sizes for granted, so this fails to compile if one changes.
var _ [0]struct{} = [(unsafe.Sizeof(fork{}) ^ 12) | (unsafe.Sizeof(outcome{}) ^ 16) | (unsafe.Sizeof(page{}) ^ 64) |
	(unsafe.Sizeof(verdict{}) ^ 8) | (batchYears ^ 256)]struct{}{}

//go:noescape
func leapAMD64(p *passage, b *batch, s *sampler, by *guide)

//go:noescape
func walkAMD64(p *passage, b *batch, s *sampler, by *guide)

//go:noescape
func judgeAMD64(b *batch, verdicts []verdict)
