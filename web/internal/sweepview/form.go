// Package sweepview reads the form that starts a sweep, and turns a sweep's runs into charts and tables.
package sweepview

import (
	"net/url"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// Form is the form's state. Each input is named by its path in a solver.FieldError.
type Form struct {
	components.SweepForm
	parameters []sweep.Parameter
	base       solver.Instance
}

// NewForm returns a form that can be sent as it is, in the reader's units.
func NewForm(runID string, base solver.Instance, system units.System) *Form {
	f := &Form{parameters: sweep.Parameters(base), base: base}
	f.RunID, f.RunName, f.MaxRuns, f.Units = runID, base.Name, sweep.MaxRuns, system
	for _, p := range f.parameters {
		f.Choices = append(f.Choices, choice(p, base, system))
	}
	f.Ranges = make([]components.SweepRange, sweep.MaxParameters)
	for i := range f.Ranges {
		r := &f.Ranges[i]
		r.Field.Name, r.From.Name = sweep.FieldPath(i, "field"), sweep.FieldPath(i, "from")
		r.To.Name, r.Count.Name = sweep.FieldPath(i, "to"), sweep.FieldPath(i, "count")
	}
	first, offered := &f.Ranges[0], f.Choices[0]
	first.Field.Value, first.From.Value, first.To.Value, first.Count.Value = offered.Field, offered.From, offered.To, offered.Count
	return f
}

func (f *Form) inputs(yield func(*components.SweepInput) bool) {
	for i := range f.Ranges {
		r := &f.Ranges[i]
		if !yield(&r.Field) || !yield(&r.From) || !yield(&r.To) || !yield(&r.Count) {
			return
		}
	}
}

// Read takes in what was typed, and returns its ranges. An end that cannot be read stands at the
// study's own value and such a count at 2, so that the rest can still be judged.
func (f *Form) Read(posted url.Values) (sweep.Grid, solver.FieldErrors) {
	for input := range f.inputs {
		input.Value = strings.TrimSpace(posted.Get(input.Name))
	}
	var (
		grid   sweep.Grid
		faults solver.FieldErrors
	)
	for i, r := range f.Ranges {
		if i > 0 && r.Field.Value+r.From.Value+r.To.Value == "" {
			continue
		}
		known := slices.IndexFunc(f.parameters, func(p sweep.Parameter) bool { return p.Field == r.Field.Value })
		if known < 0 {
			faults.Add(r.Field.Name, "Choose what this range is for.")
			continue
		}
		read := func(input components.SweepInput, parse func(string) (float64, error), otherwise float64) float64 {
			value, err := parse(input.Value)
			switch {
			case input.Value == "":
				faults.Add(input.Name, "Give a number.")
			case err != nil:
				faults.Add(input.Name, "%v", err)
			default:
				return value
			}
			return otherwise
		}
		parse := func(text string) (float64, error) {
			q, err := entry.ForSite(f.base, f.parameters[known].Site, f.Units).Quantity(text, f.parameters[known].Kind)
			return q.Value, err
		}
		if f.parameters[known].Unit == "%" {
			parse = typed.Probability
		}
		own := f.parameters[known].Value
		grid = append(grid, sweep.Range{Field: r.Field.Value, From: read(r.From, parse, own), To: read(r.To, parse, own), Count: int(read(r.Count, count, 2))})
	}
	return grid, faults
}

func count(text string) (float64, error) {
	n, err := typed.Whole(text)
	return float64(min(n, sweep.MaxRuns+1)), err
}

// Reject shows each fault beside its input, and the rest above the form. message stands for an
// error that names no field.
func (f *Form) Reject(message string, faults solver.FieldErrors) {
	if len(faults) == 0 {
		f.Problem = message
	}
	for _, fault := range faults {
		place := &f.Problem
		for input := range f.inputs {
			if input.Name == fault.Field {
				place = &input.Problem
			}
		}
		*place = strings.TrimSpace(*place + " " + f.Units.Word(fault.Unworded()))
	}
}
