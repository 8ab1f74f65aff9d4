package history

import (
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/calendar"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
)

// Solving takes time in proportion to the values of a law.
const (
	inflowValues = 20
	priceValues  = 12
)

// Fitted holds the laws fitted to a history.
type Fitted struct {
	Stages []solver.Stage
	// Regimes is nil when stages are independent.
	Regimes *solver.Regimes
	// Warnings are sentences on what the record cannot support.
	Warnings []string
}

// Fit turns a history into stages. Its error is a solver.FieldErrors with fields under "history".
func Fit(h solver.History) (*Fitted, error) {
	var faults solver.FieldErrors
	inflow := parseSeries(h.Inflow, Inflow, &faults)
	price := parseSeries(h.Price, Price, &faults)
	if err := faults.Err(); err != nil {
		return nil, err
	}
	inflow = inflow.mapped(func(_ int, v float64) float64 { return max(v, 0) })
	fitted := &Fitted{}
	for slot := range inflow.step.PerYear() {
		inflows := law.Equal(inflow.sample(slot))
		fitted.Stages = append(fitted.Stages, solver.Stage{Label: inflow.step.Label(slot), Law: solver.Law{
			Inflow: law.Compact(inflows, inflowValues, law.Logarithmic(law.Mean(inflows))),
			Price:  law.Compact(law.Equal(price.sample(slot%price.step.PerYear())), priceValues, law.Linear),
		}})
	}
	return fitted, nil
}

// Labels names the stages that Fit makes from h. It reads only the start month and the step.
func Labels(h solver.History) []string {
	step, known := calendar.Parse(h.Inflow.Step)
	if !known {
		step = calendar.Month
	}
	first := step.FirstSlot(time.Month(min(max(h.StartMonth, 1), 12)))
	labels := make([]string, step.PerYear())
	for t := range labels {
		labels[t] = step.Label((first + t) % step.PerYear())
	}
	return labels
}
