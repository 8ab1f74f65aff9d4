package jobs

import (
	"errors"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Check says why this queue cannot solve an instance, as a solver.FieldErrors, or returns nil. A
// study that is too large is offered a step that fits this queue's memory.
func (q *Queue) Check(instance solver.Instance) error {
	_, err := q.check(instance)
	return err
}

func (q *Queue) check(instance solver.Instance) (task, error) {
	if q.config.check != nil {
		return q.config.check(instance)
	}
	checked, err := study.CheckWithin(instance, q.budget.total)
	if faults, _ := errors.AsType[solver.FieldErrors](err); len(faults) > 0 && q.budget.total < DefaultMemory {
		if _, regardless := study.CheckWithin(instance, 0); regardless == nil {
			var advised solver.FieldErrors
			advised.Add(faults[0].Field, "%v Or start Forebay with a larger --memory.", faults[0].Unworded())
			return nil, advised
		}
	}
	return checked, err
}

// load opens a run that has been accepted, whatever this version would say of its time.
func (q *Queue) load(instance solver.Instance) (task, error) {
	if q.config.check != nil {
		return q.config.check(instance)
	}
	checked, err := study.Check(instance)
	if err == nil && checked.Estimate().Bytes > q.budget.total {
		// It lies inside a sweep, of which only the ends are checked, or was accepted with more memory.
		err = q.Check(instance)
	}
	return checked, err
}
