package jobs

import (
	"context"
	"slices"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/forebay-hydro/forebay/solver"
)

// budget is the memory that a process's solves share, handed out by their estimates.
type budget struct {
	total int64

	mu   sync.Mutex
	used int64
	line []*request
}

// request is a wait for memory. An awaited one goes before the others, and may overdraw the budget
// by a quarter, since a long solve may hold all of it for many minutes.
type request struct {
	bytes   int64
	awaited bool
	granted chan struct{}
}

func (b *budget) check(bytes int64) error {
	var faults solver.FieldErrors
	if bytes > b.total {
		faults.Add("reservoir.step", "This study needs about %s of memory, and this server allows %s. Use a larger step, or start Forebay with a larger --memory.",
			humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(b.total)))
	}
	return faults.Err()
}

// reserve waits for memory behind all who asked before.
func (b *budget) reserve(ctx context.Context, bytes int64) (release func(), err error) {
	if err := b.check(bytes); err != nil {
		return nil, err
	}
	return b.await(ctx, b.ask(bytes, false))
}

func (b *budget) ask(bytes int64, awaited bool) *request {
	r := &request{bytes: bytes, awaited: awaited, granted: make(chan struct{})}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.line = append(b.line, r)
	b.grant()
	return r
}

func (b *budget) await(ctx context.Context, r *request) (release func(), err error) {
	release = func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		if r.isGranted() {
			b.used -= r.bytes
		}
		b.line = slices.DeleteFunc(b.line, func(other *request) bool { return other == r })
		b.grant()
	}
	select {
	case <-r.granted:
		return release, nil
	case <-ctx.Done():
		release()
		return nil, ctx.Err()
	}
}

// grant serves each awaited request that fits, and then the others in order.
func (b *budget) grant() {
	take := func(r *request, limit int64) bool {
		if b.used+r.bytes > limit {
			return false
		}
		b.used += r.bytes
		close(r.granted)
		return true
	}
	b.line = slices.DeleteFunc(b.line, func(r *request) bool { return r.awaited && take(r, b.total+b.total/4) })
	if slices.ContainsFunc(b.line, func(r *request) bool { return r.awaited }) {
		return
	}
	for len(b.line) > 0 && take(b.line[0], b.total) {
		b.line = b.line[1:]
	}
}

func (r *request) isGranted() bool {
	select {
	case <-r.granted:
		return true
	default:
		return false
	}
}

// Reserve makes room for work that somebody waits for, such as a preview: it takes memory ahead of
// the queue, and pauses the queue's solves until release is called, or for under a minute at most. If
// the work can never fit, the error is a solver.FieldErrors.
func (q *Queue) Reserve(ctx context.Context, bytes int64) (release func(), err error) {
	if err := q.budget.check(bytes); err != nil {
		return nil, err
	}
	r := q.budget.ask(bytes, true)
	if !r.isGranted() {
		defer q.rightOfWay.claim()() // extras give up the memory that they hold
	}
	free, err := q.budget.await(ctx, r)
	if err != nil {
		return nil, err
	}
	// Not sooner, or the solves would be kept from freeing the memory.
	resume := q.pause.begin(q.config.longestPause)
	return func() { resume(); free() }, nil
}

// Memory returns the bytes that solves share.
func (q *Queue) Memory() int64 { return q.budget.total }
