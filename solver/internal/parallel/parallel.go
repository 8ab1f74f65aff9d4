// Package parallel spreads independent pieces of work over the cores.
package parallel

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Cores is the number of workers worth starting.
func Cores() int { return runtime.GOMAXPROCS(0) }

// For calls do once for each piece in [0, pieces), on at most workers goroutines numbered from 0,
// and stops early when ctx ends. A panic is raised again in the caller, where a server can recover it.
func For(ctx context.Context, workers, pieces int, do func(worker, piece int)) error {
	var (
		next    atomic.Int64
		crash   atomic.Pointer[string]
		running sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				crash.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
			}
		}()
		for ctx.Err() == nil && crash.Load() == nil {
			piece := int(next.Add(1)) - 1
			if piece >= pieces {
				return
			}
			do(worker, piece)
		}
	}
	for worker := 1; worker < min(workers, pieces); worker++ {
		running.Go(func() { work(worker) })
	}
	work(0)
	running.Wait()
	if cause := crash.Load(); cause != nil {
		panic(*cause)
	}
	return ctx.Err()
}

// Try is For with pieces that can fail. The error is the context's, or else that of the first piece in order to have one.
func Try(ctx context.Context, workers, pieces int, do func(worker, piece int) error) error {
	errs := make([]error, pieces)
	err := For(ctx, workers, pieces, func(worker, i int) { errs[i] = do(worker, i) })
	return cmp.Or(err, cmp.Or(errs...))
}
