package jobs

import (
	"errors"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Check says why this queue cannot solve an instance, as a solver.FieldErrors, or returns nil. A
// study that is too large is offered a step that fits this queue's memory.
func (q *Queue) Check(instance solver.Instance) error {
	checked, err := q.config.check(instance)
	if err != nil {
		return err
	}
	whole, isStudy := checked.(*study.Study)
	if !isStudy {
		return q.budget.check(checked.Estimate().Bytes)
	}
	err = whole.Within(q.budget.total)
	if faults, _ := errors.AsType[solver.FieldErrors](err); len(faults) > 0 && whole.Within(0) == nil {
		var advised solver.FieldErrors
		advised.Add(faults[0].Field, "%v Or start Forebay with a larger --memory.", faults[0].Unworded())
		return advised
	}
	return err
}
