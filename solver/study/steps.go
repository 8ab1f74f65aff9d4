package study

import (
	"context"
	"slices"
	"sync"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// step is one piece of a run, with its rough share of the time.
type step struct {
	name   string
	weight float64
	wanted bool
	do     func(context.Context, solver.Progress) error
}

// task is some steps, taken in turn. It gets the caller's very context, whose Err may block to pause a solve.
type task func(context.Context) error

func runSteps(ctx context.Context, tell func(Progress), steps []step) error {
	return newMeter(tell).task(steps...)(ctx)
}

// sideBySide does tasks that do not depend on each other. The error is that of the first in order to have one.
func sideBySide(ctx context.Context, tasks ...task) error {
	return parallel.Try(ctx, parallel.Cores(), len(tasks), func(_, i int) error { return tasks[i](ctx) })
}

// meter adds up the progress of steps, several of which may be under way.
type meter struct {
	tell func(Progress)

	mu    sync.Mutex
	steps []*meteredStep
}

type meteredStep struct {
	step
	share float64
	ended bool
	begun bool
}

func newMeter(tell func(Progress)) *meter { return &meter{tell: tell} }

// task counts the wanted steps towards the whole. All tasks are made before the first is done.
func (m *meter) task(steps ...step) task {
	var own []*meteredStep
	for _, s := range steps {
		if s.wanted {
			own = append(own, &meteredStep{step: s})
		}
	}
	m.steps = append(m.steps, own...)
	return func(ctx context.Context) error {
		for _, s := range own {
			m.advance(s, 0, false)
			if err := s.do(ctx, func(share float64) { m.advance(s, share, false) }); err != nil {
				return err
			}
			m.advance(s, 1, true)
		}
		return nil
	}
}

func (m *meter) advance(s *meteredStep, share float64, ended bool) {
	if m.tell == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	s.begun, s.share, s.ended = true, max(s.share, min(share, 1)), ended
	underWay := slices.IndexFunc(m.steps, func(s *meteredStep) bool { return s.begun && !s.ended })
	if underWay < 0 {
		return
	}
	var done, total float64
	for _, s := range m.steps {
		done, total = done+s.share*s.weight, total+s.weight
	}
	m.tell(Progress{Step: m.steps[underWay].name, Fraction: done / total})
}
