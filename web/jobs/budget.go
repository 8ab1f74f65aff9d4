package jobs

import (
	"context"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"

	"github.com/forebay-hydro/forebay/solver"
)

// budget is the memory that a process's solves share, handed out by their estimates.
type budget struct {
	total int64
	free  *semaphore.Weighted
}

func newBudget(total int64) *budget {
	return &budget{total: total, free: semaphore.NewWeighted(total)}
}

func (b *budget) check(bytes int64) error {
	var faults solver.FieldErrors
	if bytes > b.total {
		faults.Add("reservoir.step", "This study needs about %s of memory, and this server allows %s. Use a larger step, or start Forebay with a larger --memory.",
			humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(b.total)))
	}
	return faults.Err()
}

func (b *budget) reserve(ctx context.Context, bytes int64) (release func(), err error) {
	if err := b.check(bytes); err != nil {
		return nil, err
	}
	if err := b.free.Acquire(ctx, bytes); err != nil {
		return nil, err
	}
	return func() { b.free.Release(bytes) }, nil
}

// Reserve waits until the memory that solves share has room for work done outside the queue, such
// as a preview. If it never can, the error is a solver.FieldErrors.
func (q *Queue) Reserve(ctx context.Context, bytes int64) (release func(), err error) {
	if err := q.budget.check(bytes); err != nil {
		return nil, err
	}
	if q.budget.free.TryAcquire(bytes) {
		return func() { q.budget.free.Release(bytes) }, nil
	}
	// Somebody is waiting for this, so extras give up the memory that they hold.
	defer q.rightOfWay.claim()()
	return q.budget.reserve(ctx, bytes)
}

// Memory returns the bytes that solves share.
func (q *Queue) Memory() int64 { return q.budget.total }
