package result

import (
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Change holds what differs in a new run.
//
// Deprecated: Use [study.Change].
type Change study.Change

// Vary returns the run's instance with the change made, named after it.
//
// Deprecated: Use [study.Report.Variant] and [View.VariantName].
func (v View) Vary(c Change) (solver.Instance, error) {
	in, err := v.Variant(study.Change(c))
	if err == nil {
		in.Name = v.VariantName(study.Change(c))
	}
	return in, err
}
