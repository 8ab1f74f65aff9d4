package solver

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/forebay-hydro/forebay/solver/internal/course"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	// drawnYears stand in for a record, in shaping a season and in judging a forecast.
	drawnYears = 400
	// With fewer traces than this, each one moves the odds by over five points.
	enoughTraces = 20
)

// takeForecast sets the traces in use, and says what is doubtful in them.
func (d *today) takeForecast(in *Instance, record course.Record) {
	f, first, end := in.Forecast, d.start.Stage, len(in.Stages)
	if d.wantsNextYear() {
		end *= 2
	}
	traces := f.Traces
	if f.Season != nil {
		season := f.Season.spec()
		years := f.Season.Shapes
		if len(years) == 0 {
			years = record.Draw(season.Start(first), season.To+1, drawnYears)
		}
		traces = season.Traces(first, d.known.Inflows, years)
		if arrived, known := season.Arrived(first, d.known.Inflows); !known {
			d.warn("The forecast's season has begun, and the inflows since then are not given, so they are taken from years of a like volume. Give the recent inflows for a sharper outlook.")
		} else if season.Stale(first, d.known.Inflows, years) {
			d.warn("The forecast looks stale: it does not seem to know that %.10g of its season has already come, so it was weighed against that. A newer one would be better.", roughly(arrived))
		}
	}
	if slices.ContainsFunc(traces, func(trace []float64) bool { return slices.Min(trace) < 0 }) {
		d.warn("The forecast has inflows below 0, which are taken as 0.")
	}
	d.known.Traces = vec.Map(traces, func(trace []float64) []float64 {
		return vec.Map(trace[:min(len(trace), end-first)], func(inflow float64) float64 { return max(0, inflow) })
	})
	if n := len(traces); n == 1 {
		d.warn("The forecast is a single trace, so its inflows are taken as certain and the odds are too sure. An ensemble gives real odds.")
	} else if n < enoughTraces {
		d.warn("The forecast has only %d traces, so its odds are rough: each counts for %.0f points.", n, 100/float64(n))
	}
	d.warnIfShort(in, record)
	d.warnIfOutside(record)
	d.warnIfNarrow()
}

// sharp is the first date of a floor that is still to come under a forecast. It may be called on nil.
func (d *today) sharp() (first mdp.Sharp) {
	if d == nil || d.known.Traces == nil {
		return first
	}
	for _, g := range d.year.promises {
		next := slices.IndexFunc(g.Dates, func(date int) bool { return date > d.start.Stage })
		if g.HasFloor() && next >= 0 && (first.Date == 0 || g.Dates[next] < first.Date) {
			first = mdp.Sharp{Date: g.Dates[next], Site: g.Site, Floor: g.Floor}
		}
	}
	return first
}

// warnIfNarrow speaks up where rounding to the grid blurs the lake about as much as the forecast leaves it open.
func (d *today) warnIfNarrow() {
	stages, step := d.sharp().Date-d.start.Stage, float64(d.year.plan.Grids[d.sharp().Site])
	if stages < 1 || stages > len(d.known.Traces[0]) || len(d.known.Traces) < enoughTraces {
		return
	}
	totals := slices.Sorted(slices.Values(vec.Map(d.known.Traces, func(trace []float64) float64 { return vec.Sum(trace[:stages]) })))
	if width := totals[len(totals)*9/10] - totals[len(totals)/10]; width < 2*step {
		d.warn("The forecast is narrow beside the grid: most traces lie within %.10g of each other, and storages are %.10g apart. If the lake comes that close to a promised level, its odds are rough; a smaller step sharpens them.",
			roughly(width), roughly(step))
	}
}

// roughly is a volume of three digits, which %.10g writes without an exponent.
func roughly(volume float64) units.Quantity {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(volume, 'e', 2, 64), 64)
	return units.Volume.Of(rounded)
}

func (s *Season) spec() course.Season {
	return course.Season{From: *s.From, To: *s.To, Levels: vec.Map(s.Exceedance, func(e Exceedance) course.Level { return course.Level(e) })}
}

func (d *today) warn(format string, args ...any) {
	d.warnings = append(d.warnings, units.Messagef(format, args...))
}

// warnIfShort speaks up where the record, and not the forecast, has most of the water on which a level depends.
func (d *today) warnIfShort(in *Instance, record course.Record) {
	first := d.start.Stage
	end := first + len(d.known.Traces[0])
	for i, g := range in.Guarantees {
		var covered, all float64
		for t := first; t < slices.Max(g.At); t++ {
			if all += record.UsualInflow(t); t < end {
				covered = all
			}
		}
		if !d.start.Lost.Has(i) && end < slices.Max(g.At) && covered < 0.75*all {
			d.warn("The forecast is too short for “%s”: it ends with %s, and has %.0f%% of the usual inflow up to that promise's last date. The record gives the rest.",
				cmp.Or(g.Name, fmt.Sprintf("Guarantee %d", i+1)), cmp.Or(in.Stages[end-1].Label, fmt.Sprintf("stage %d", end)), 100*covered/all)
			return
		}
	}
}

// warnIfOutside sets the middle trace against the driest and the wettest year in a hundred.
func (d *today) warnIfOutside(record course.Record) {
	const beyond, wild = 1.25, 5
	totals := func(all [][]float64) []float64 { return slices.Sorted(slices.Values(vec.Map(all, vec.Sum))) }
	own, usual := totals(d.known.Traces), totals(record.Draw(d.start.Stage, d.start.Stage+len(d.known.Traces[0]), drawnYears))
	switch middle, low, high := own[len(own)/2], usual[drawnYears/100], usual[drawnYears-1-drawnYears/100]; {
	case middle < low/beyond || middle > high*beyond:
		d.warn("The forecast lies far outside the record: its middle trace brings %.10g, where 98 years in 100 bring %#.10g to %.10g. Check its unit and its gauge.",
			roughly(middle), roughly(low), roughly(high))
	case own[len(own)-1] > wild*high:
		d.warn("Some of the forecast lies far outside the record: its wettest trace brings %.10g, where 99 years in 100 bring less than %.10g. Check that all traces are of one gauge and unit.",
			roughly(own[len(own)-1]), roughly(high))
	}
}

// Traces returns a copy of the forecast's traces as they are used, from now on. It is nil without a forecast.
func (p *Problem) Traces() [][]float64 {
	if p.today == nil {
		return nil
	}
	return vec.Map(p.today.known.Traces, slices.Clone)
}
