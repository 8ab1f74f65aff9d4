package solver

import (
	"cmp"
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/course"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
	"github.com/forebay-hydro/forebay/solver/units"
)

// This file says what Now and a Forecast make of a valid instance's problem.

// today is what a problem that starts within a real year has beside its own plan.
type today struct {
	// year is the problem of the whole model year, from which come the storage grid and the final value.
	year *Problem
	// known has the traces that are in use, whether given or made from a season.
	known    course.Known
	course   *course.Course
	start    mdp.Position
	warnings []units.Message
}

// StartsNow reports whether the instance has a Now or a Forecast. A forecast alone starts with the year.
func (in Instance) StartsNow() bool { return in.Now != nil || in.Forecast != nil }

// Start returns the stage before which a study starts, and the storage there.
func (in Instance) Start() (stage int, storage float64) {
	switch now := in.Now; {
	case now == nil:
		return 0, in.Reservoir.Initial
	case now.Level != nil:
		return now.Stage, min(in.Reservoir.Table.Storage(*now.Level), in.Reservoir.Capacity)
	}
	return in.Now.Stage, valueOr(in.Now.Storage, in.Reservoir.Initial)
}

// fromNow returns the problem of the rest of a real year, for the instance of which this is the whole model year.
func (p *Problem) fromNow(in *Instance) *Problem {
	now, record := cmp.Or(in.Now, &Now{}), in.record()
	d := &today{year: p, known: course.Known{
		First: now.Stage, Inflows: now.RecentInflows, Prices: now.RecentPrices, Forward: in.Regimes != nil && in.Regimes.Forward,
	}}
	d.start = mdp.Position{Gain: now.Gain}
	stage, storage := in.Start()
	d.start.Stage, d.start.Storage = stage, in.storages(storage, now.SiteStorages)
	// A lake that stands outside a limit on one of its dates has failed, whatever was said.
	d.start.Lost = p.brokenBy(now.Stage, d.start.Storage)
	for _, i := range now.Failed {
		d.start.Lost |= 1 << i
	}
	if in.Forecast != nil {
		d.takeForecast(in, record)
	}
	d.course = course.New(record, d.known)
	return d.problem(in)
}

func (d *today) problem(in *Instance) *Problem {
	plan := d.year.plan.From(d.start.Stage, d.start.Gain, d.bySign(d.course.Laws()))
	// No policy can keep a promise that has been missed, and the others are still to be kept.
	promises := slices.Clone(plan.Promises)
	for i := range promises {
		if d.start.Lost.Has(i) {
			promises[i].Probability = 0
		}
	}
	return &Problem{in: in, plan: plan, coarse: plan.Interpolation(), method: in.Method, promises: promises, today: d}
}

func (d *today) bySign(laws []law.Stage) []law.Stage {
	for t := 0; t < len(laws) && d.year.plan.SignMatters(); t++ {
		laws[t].Parts = law.BySign(laws[t].Parts)
	}
	return laws
}

// under returns the problem of the same moment in a stressed model year.
func (d *today) under(year *Problem) *Problem {
	stressed := *d
	stressed.year, stressed.course = year, d.course.Under(year.in.record())
	return stressed.problem(year.in)
}

// record keeps typed regimes apart if their prices differ, as a forecast of inflows does not replace those.
func (in *Instance) record() course.Record {
	r := course.NewRecord(in.laws(false), in.yearEnd(true))
	differs := func(st law.Stage) bool {
		return slices.ContainsFunc(st.Parts, func(part law.Part) bool { return !slices.Equal(part.Prices, st.Parts[0].Prices) })
	}
	if given := in.Regimes; given != nil && given.Rivers > 0 {
		r.Rivers = given.Rivers
	} else if given != nil && !slices.ContainsFunc(r.Year, differs) {
		r.Rivers = len(given.Names) / max(1, given.PriceClasses)
	}
	return r
}

// start is the one place that says where a study starts.
func (p *Problem) start() mdp.Start {
	if p.today != nil {
		return p.today.start.Start()
	}
	return mdp.Position{Storage: p.in.storages(p.in.Reservoir.Initial, nil)}.Start()
}

func (p *Problem) lost() promise.Set { return p.start().Lost }

// Lost says of each promise whether it was missed before the problem's start.
func (p *Problem) Lost() []bool { return p.promises.Members(p.lost()) }

// WholeYear returns the problem without its Now and Forecast.
func (p *Problem) WholeYear() *Problem {
	if p.today != nil {
		return p.today.year
	}
	return p
}

// WithoutForecast returns the model from the same moment and on the same storages, with the record's inflows alone.
func (m *Model) WithoutForecast(ctx context.Context) (*Model, error) {
	if m.today == nil {
		return m, nil
	}
	d := *m.today
	d.known.Traces, d.warnings = nil, nil
	d.course = course.New(m.in.record(), d.known)
	return d.problem(m.in).compileOn(ctx, m.year)
}

// compileOn lays out the rest of the year beside the model of the whole, whose final value it takes.
func (p *Problem) compileOn(ctx context.Context, year *Model) (*Model, error) {
	if p.today == nil {
		return year, nil
	}
	m := Model{Problem: *p, year: year}
	laid, err := laidOut(ctx, m, year.tables.Refit)
	if err != nil || year.tables.FinalValue != nil {
		return laid, err
	}
	var final []float64
	for regime := range laid.tables.Regimes {
		values := make([]float64, year.tables.Storages)
		for recorded, share := range p.today.course.OnRecord(len(p.plan.Laws)-1, regime) {
			vec.AddScaled(values, year.tables.Final[recorded*len(values):][:len(values)], share)
		}
		final = append(final, values...)
	}
	laid.tables = laid.tables.WithFinal(final)
	return laid, nil
}

// WholeYear returns the model without its Now and Forecast.
func (m *Model) WholeYear() *Model { return cmp.Or(m.year, m) }

// Regime returns the model's number for one of the instance's regimes in a stage. They differ only under
// a forecast, within which it is the class of traces that is as dry as that regime.
func (p *Problem) Regime(stage, named int) int {
	if d := p.today; d != nil && stage >= 0 && named >= 0 && named < len(d.year.plan.Laws[0].Transition[0]) {
		return d.course.Standing(stage, named)
	}
	return named
}

// widened lays the misreading of a fitted river out over the model's regimes. Within a forecast none is misread.
func (d *today) widened(wetness [][][]float64) (wide [][][]float64) {
	for t, rows := range wetness {
		wide = append(wide, nil)
		for river := range d.course.Width {
			row := make([]float64, d.course.Width)
			if row[river] = 1; river < len(rows) && t >= d.start.Stage && !d.course.Forecasts(t) {
				copy(row, rows[river])
			}
			wide[t] = append(wide[t], row)
		}
	}
	return wide
}
