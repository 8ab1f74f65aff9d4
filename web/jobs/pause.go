package jobs

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// defaultLongestPause is how long one awaited piece of work has the cores to itself: as long as a
// request for a report waits. It shares them after that.
const defaultLongestPause = 45 * time.Second

// yieldEvery is how long solves keep a core from requests. Left to itself, Go gives each of their goroutines 10 ms in turn.
const yieldEvery = time.Millisecond

// pause stops the queue's solves where they stand, with nothing lost, while somebody waits for other work.
type pause struct {
	mu      sync.Mutex
	reasons int
	// over is nil while solves may go on, and is closed when they may again.
	over atomic.Pointer[chan struct{}]
}

// begin stops the solves until resume is called or the time is up.
func (p *pause) begin(longest time.Duration) (resume func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.reasons++; p.reasons == 1 {
		p.over.Store(new(make(chan struct{})))
	}
	end := sync.OnceFunc(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.reasons--; p.reasons == 0 {
			close(*p.over.Swap(nil))
		}
	})
	timer := time.AfterFunc(longest, end)
	return func() { timer.Stop(); end() }
}

// during returns the context of a solve that takes part in pauses until exempt is closed. Give it
// to the solver alone.
func (p *pause) during(ctx context.Context, exempt <-chan struct{}) context.Context {
	return &pausing{Context: ctx, pause: p, exempt: exempt, began: time.Now()}
}

type pausing struct {
	context.Context
	pause  *pause
	exempt <-chan struct{}
	began  time.Time
	// nextYield counts from began.
	nextYield atomic.Int64
}

// Err lets requests through, and waits out a pause. Every goroutine of the solver asks it between small
// pieces of work, and Go has no other way to put some goroutines before others.
func (p *pausing) Err() error {
	if now := time.Since(p.began); int64(now) > p.nextYield.Load() {
		p.nextYield.Store(int64(now + yieldEvery))
		runtime.Gosched()
	}
	if over := p.pause.over.Load(); over != nil {
		select {
		case <-*over:
		case <-p.exempt:
		case <-p.Done():
		}
	}
	return p.Context.Err()
}
