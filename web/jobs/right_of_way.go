package jobs

import (
	"context"
	"sync"
)

// rightOfWay lets one piece of background work use the cores only while no urgent work wants them.
type rightOfWay struct {
	mu     sync.Mutex
	claims int
	// clear is closed when the last claim ends.
	clear     chan struct{}
	interrupt context.CancelFunc
}

// claim interrupts the background work, and keeps it waiting until release is called.
func (r *rightOfWay) claim() (release func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.claims++; r.claims == 1 {
		r.clear = make(chan struct{})
	}
	if r.interrupt != nil {
		r.interrupt()
	}
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.claims--; r.claims == 0 {
			close(r.clear)
		}
	}
}

// whenClear waits until nothing is claimed, and returns a context that the next claim ends.
func (r *rightOfWay) whenClear(ctx context.Context) (context.Context, context.CancelFunc, error) {
	for ctx.Err() == nil {
		r.mu.Lock()
		if r.claims == 0 {
			turn, end := context.WithCancel(ctx)
			r.interrupt = end
			r.mu.Unlock()
			return turn, end, nil
		}
		cleared := r.clear
		r.mu.Unlock()
		select {
		case <-cleared:
		case <-ctx.Done():
		}
	}
	return nil, nil, ctx.Err()
}
