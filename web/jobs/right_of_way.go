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
	clear chan struct{}
	// current is the background work, unless there is none or it has been adopted.
	current *turn
}

// turn is one try of the background work.
type turn struct {
	ctx       context.Context
	interrupt context.CancelFunc
	// runID is set once the work has its memory, and is being solved.
	runID          string
	adopted, ended chan struct{}
}

// claim interrupts the background work, and keeps it waiting until release is called.
func (r *rightOfWay) claim() (release func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.claims++; r.claims == 1 {
		r.clear = make(chan struct{})
	}
	if r.current != nil {
		r.current.interrupt()
	}
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.claims--; r.claims == 0 {
			close(r.clear)
		}
	}
}

// whenClear waits until nothing is claimed, and returns a turn whose context the next claim ends.
func (r *rightOfWay) whenClear(ctx context.Context) (*turn, error) {
	for ctx.Err() == nil {
		r.mu.Lock()
		if r.claims == 0 {
			t := &turn{adopted: make(chan struct{}), ended: make(chan struct{})}
			t.ctx, t.interrupt = context.WithCancel(ctx)
			r.current = t
			r.mu.Unlock()
			return t, nil
		}
		cleared := r.clear
		r.mu.Unlock()
		select {
		case <-cleared:
		case <-ctx.Done():
		}
	}
	return nil, ctx.Err()
}

func (r *rightOfWay) begin(t *turn, runID string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.runID = runID
}

func (r *rightOfWay) end(t *turn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.interrupt()
	close(t.ended)
	r.current = nil
}

// adopt keeps claims from interrupting the background work, if it is solving this run.
func (r *rightOfWay) adopt(runID string) (ended <-chan struct{}, underWay bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.current
	if t == nil || t.runID != runID {
		return nil, false
	}
	r.current = nil
	close(t.adopted)
	return t.ended, true
}
