package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
	"github.com/forebay-hydro/forebay/solver/units"
)

// fewestShapes is the number of recorded years from which a season takes its shapes. With fewer they are drawn from the laws.
const fewestShapes = 8

// placing takes the dates out of Now and the Forecast, and adds what the records know.
type placing struct {
	dating
	// staged has its own copy of both.
	staged *solver.Instance
	now    solver.Now
	// at is the period of now, which is only a time of year unless dated is set.
	at    int
	dated bool
	// completed says how periods that the forecast covers in part were filled.
	completed, warnings []string
	faults              solver.FieldErrors
}

// yearStart is where a forecast alone begins.
func yearStart(in solver.Instance) *solver.Now {
	now := &solver.Now{Storage: &in.Reservoir.Initial}
	for _, site := range in.Sites {
		now.SiteStorages = append(now.SiteStorages, site.Reservoir.Initial)
	}
	return now
}

func (s *Study) place() solver.FieldErrors {
	p := &placing{dating: datingOf(s.given), staged: &s.staged, now: *cmp.Or(s.given.Now, yearStart(s.given))}
	if s.placed = p; p.now.Stage < 0 || p.now.Stage >= len(s.staged.Stages) {
		s.staged.Forecast = nil // the check says what is wrong with now
		return nil
	}
	if p.at, p.dated = p.period(s.given); !p.dated && p.known() {
		const anyYear = 2001
		p.at = p.nearest(p.now.Stage, anyYear*p.step.PerYear())
	}
	if p.dated && p.stage(p.at) != p.now.Stage {
		p.faults.Add("now.date", "%s lies in stage %d, but the stage given is %d. Stages count from 0.", p.now.Date, p.stage(p.at), p.now.Stage)
	}
	if h := s.given.History; h != nil && p.dated {
		p.takeRecent(h)
	}
	if p.staged.Regimes != nil && s.given.History != nil {
		p.staged.Regimes.Forward = len(s.given.History.ForwardCurve) > 0 || s.given.History.ForwardPrices != nil
	}
	if s.staged.Now = &p.now; s.given.Forecast != nil && len(p.faults) == 0 {
		f := *s.given.Forecast
		p.warnings = append(p.warnings, f.Warnings...)
		if s.staged.Forecast = &f; f.Season != nil {
			f.Season, f.Start = new(*f.Season), ""
			p.placeSeason(f.Season, s.fitted)
		} else {
			p.placeTraces(&f)
		}
	}
	if len(p.faults) > 0 {
		s.staged.Forecast = nil
	}
	p.warnIfLate(s.given)
	if h := s.given.History; h != nil {
		p.warnIfForwardIsFar(h)
	}
	return p.faults
}

// withForwardFromNow drops the forward prices of months that are over, which would stand for those of next year.
func withForwardFromNow(in solver.Instance) (_ solver.Instance, faults solver.FieldErrors) {
	d := datingOf(in)
	now, dated := d.period(in)
	if !dated || in.History == nil || in.History.ForwardPrices == nil {
		return in, nil
	}
	forward, month := *in.History.ForwardPrices, calendar.Month.Start(calendar.Month.Index(d.step.Start(now)))
	given := len(forward.Periods)
	forward.Periods = slices.DeleteFunc(slices.Clone(forward.Periods), func(p solver.Period) bool {
		day, sound := dayOf(p.Start)
		return sound && day.Before(month)
	})
	if given > 0 && len(forward.Periods) == 0 {
		faults.Add("history.forward_prices", "The forward prices are stale: they end before %s, with which this outlook starts. Give newer ones.", d.name(now))
		return in, faults
	}
	if yearOn := month.AddDate(1, 0, 0).Format(time.DateOnly); given > 0 && !slices.ContainsFunc(forward.Periods, func(p solver.Period) bool { return p.Start < yearOn }) {
		faults.Add("history.forward_prices", "The forward prices begin a year or more after %s, with which this outlook starts. Give those of the months to come.", d.name(now))
		return in, faults
	}
	in.History = new(*in.History)
	in.History.ForwardPrices = &forward
	return in, nil
}

func (p *placing) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// takeRecent reads the stages just before from records that reach them. Prices are those of a forward curve, if there is one.
func (p *placing) takeRecent(h *solver.History) {
	if len(p.now.RecentInflows) == 0 {
		p.now.RecentInflows = p.before(h.Inflow)
	}
	if len(p.now.RecentPrices) == 0 && len(h.ForwardCurve) == 0 && h.ForwardPrices == nil {
		p.now.RecentPrices = p.before(h.Price)
	}
}

// before returns a series' values for the year before now, from the first that it has. Weeks take their month's price.
func (p *placing) before(series solver.Series) (values []float64) {
	step, _ := calendar.Parse(series.Step)
	known := map[int]float64{}
	for _, period := range series.Periods {
		if day, sound := dayOf(period.Start); sound && period.Value != nil {
			known[step.Index(day)] = *period.Value
		}
	}
	for period := p.at - p.step.PerYear(); period < p.at; period++ {
		if value, found := known[step.Index(p.step.Middle(period))]; found {
			values = append(values, value)
		} else if values != nil {
			values = append(values, math.NaN())
		}
	}
	return values
}

// warnIfForwardIsFar catches a curve in another unit or currency.
func (p *placing) warnIfForwardIsFar(h *solver.History) {
	const far = 5
	mean := func(values []float64) float64 { return vec.Sum(values) / float64(len(values)) }
	values := func(s *solver.Series) (all []float64) {
		for _, period := range cmp.Or(s, &solver.Series{}).Periods {
			if period.Value != nil {
				all = append(all, *period.Value)
			}
		}
		return all
	}
	if ratio := mean(append(values(h.ForwardPrices), h.ForwardCurve...)) / mean(values(&h.Price)); ratio > far || ratio > 0 && ratio < 1.0/far {
		p.warn("The forward curve lies far outside the record: its prices are %s times the record's on average. Check its unit and its currency.", units.Significant(ratio, 2))
	}
}

// warnIfLate catches last year's file in a job that runs each month.
func (p *placing) warnIfLate(in solver.Instance) {
	const grace = 14 * 24 * time.Hour
	if !p.dated {
		return
	}
	if made, given := dayOf(p.now.MadeOn); given && made.Sub(p.step.Start(p.at+1)) > grace {
		p.warn("This outlook starts with %s, but was made on %s. If it is meant for today, its period or its forecast is stale.", p.name(p.at), made.Format("2 January 2006"))
	} else if h := in.History; h != nil && in.Forecast != nil && p.now.Date == "" && slices.ContainsFunc(h.Inflow.Periods, func(period solver.Period) bool {
		return period.Value != nil && period.Start >= p.date(p.at+1)
	}) {
		p.warn("The forecast looks stale: it is for %s, and the record of inflows already runs past that.", p.name(p.at))
	}
}

// placeTraces makes dated traces begin now, in the study's own periods.
func (p *placing) placeTraces(f *solver.Forecast) {
	step, _ := calendar.Parse(f.Step)
	day, sound := dayOf(f.Start)
	ragged := len(f.Traces) == 0 || len(f.Traces[0]) == 0 || slices.ContainsFunc(f.Traces, func(trace []float64) bool { return len(trace) != len(f.Traces[0]) })
	switch start := f.Start; {
	case start == "" && f.Step != "" && p.known() && step != 0 && step != p.step:
		p.faults.Add("forecast.step", "The forecast's periods are %ss and the study's are %ss. Give the forecast's start, so that they can be matched.", step, p.step)
	case start == "" || ragged || step == 0:
	case !sound:
		p.faults.Add("forecast.start", "%.40q is not a date such as 2027-04-01.", start)
	case !step.Start(step.Index(day)).Equal(day):
		p.faults.Add("forecast.start", "%s is not the first day of a %s.", start, step)
	case !p.known():
		p.faults.Add("forecast.start", "A dated forecast needs stages that are the months or the weeks of a year. Leave its start out, and its traces begin now.")
	default:
		p.align(f, dating{step: step}, step.Index(day))
	}
	f.Start = ""
}

// align spreads each period of the forecast evenly over its days, and gathers those into stages.
func (p *placing) align(f *solver.Forecast, own dating, first int) {
	from, to := own.step.Start(first), own.step.Start(first+len(f.Traces[0]))
	within := func(period int, from, to time.Time) float64 {
		start, end := p.step.Start(period), p.step.Start(period+1)
		return max(0, float64(min(end.Unix(), to.Unix())-max(start.Unix(), from.Unix()))) / end.Sub(start).Seconds()
	}
	switch {
	case !to.After(p.step.Start(p.at)):
		p.faults.Add("forecast.start", "The forecast is stale: it ends with %s, and this outlook starts with %s. Give a newer one.", own.name(first+len(f.Traces[0])-1), p.name(p.at))
		return
	case within(p.at, from, to) == 0:
		p.faults.Add("forecast.start", "The forecast begins with %s, after this outlook's start in %s. Start the outlook there, or give a forecast that begins now.", own.name(first), p.name(p.at))
		return
	}
	issued, ends := from, to
	if day, given := dayOf(f.FirstDay); given && day.After(from) {
		issued = day
	}
	if day, given := dayOf(f.LastDay); given {
		ends = day.AddDate(0, 0, 1)
	}
	if late := p.step.Start(p.at).Sub(issued); late >= 3*p.step.Length(0)/4 {
		p.warn("The forecast may be stale: it begins on %s, %.0f days before this outlook, and knows nothing of the weather since. Its part before %s is left out.",
			issued.Format("2 January 2006"), late.Hours()/24, p.name(p.at))
	}
	traces, period := make([][]float64, len(f.Traces)), p.at
	for ; period == p.at || within(period, from, to) >= 0.5; period++ {
		for i := range traces {
			traces[i] = append(traces[i], 0)
		}
		for k := max(first, own.step.Index(p.step.Start(period))); k < first+len(f.Traces[0]) && own.step.Start(k).Before(p.step.Start(period+1)); k++ {
			start, end := own.step.Start(k), own.step.Start(k+1)
			share := within(period, start, end) / within(period, from, to) * (p.step.Start(period+1).Sub(p.step.Start(period)).Seconds() / end.Sub(start).Seconds())
			for i, trace := range f.Traces {
				traces[i][period-p.at] += share * trace[k-first]
			}
		}
		if covered := within(period, issued, ends); covered < 1 {
			p.completed = append(p.completed, fmt.Sprintf("The forecast covers %.0f%% of %s, and the rest of it is taken to flow at each trace's mean rate over that part.", 100*covered, p.name(period)))
			if covered < 0.5 {
				p.warn("The forecast is too short for %s: it covers %.0f%% of it, so that period's inflow is rough.", p.name(period), 100*covered)
			}
		}
	}
	if within(period, issued, ends) > 0 {
		p.completed = append(p.completed, fmt.Sprintf("The forecast ends early in %s, so that whole period is left to the record.", p.name(period)))
	}
	f.Traces = traces
}

// placeSeason gives a season its stages, and the recorded years that shape it.
func (p *placing) placeSeason(s *solver.Season, fitted *history.Fitted) {
	const field = "forecast.season.first_month"
	switch {
	case s.FirstMonth == 0 && s.LastMonth == 0:
	case s.From != nil || s.To != nil:
		p.faults.Add(field, "Give the season either by its stages or by its months, but not both.")
	case min(s.FirstMonth, s.LastMonth) < 1 || max(s.FirstMonth, s.LastMonth) > 12:
		p.faults.Add(field, "The season's first and last months must be from 1, for January, to 12.")
	case s.Year < 0 || s.Year > 9999:
		p.faults.Add("forecast.season.year", "%d is not a year.", s.Year)
	case !p.known():
		p.faults.Add(field, "A season in months needs stages that are the months or the weeks of a year. Give its first and last stages.")
	default:
		p.placeMonths(s)
	}
	stages := len(p.staged.Stages)
	if fitted == nil || s.From == nil || s.To == nil || *s.From <= -stages || *s.To >= 2*stages {
		return
	}
	byStart := map[int][]solver.Observation{}
	years := fitted.Years(0)
	for _, year := range years {
		byStart[year.Start] = year.Stages
	}
	var shapes [][]float64
	for _, year := range years {
		var shape []solver.Observation
		first := min(p.now.Stage, *s.From)
		for t := first; t <= *s.To; t++ {
			if own := byStart[year.Start+(t+stages)/stages-1]; own != nil {
				shape = append(shape, own[wrapped(t, stages)])
			}
		}
		if len(shape) == *s.To+1-first {
			shapes = append(shapes, vec.Map(shape, func(o solver.Observation) float64 { return o.Inflow }))
		}
	}
	if len(shapes) >= fewestShapes {
		s.Shapes = shapes
	}
}

// placeMonths takes a season without a year to be the one under way or the next, unless one has only just ended.
func (p *placing) placeMonths(s *solver.Season) {
	n := p.step.PerYear()
	length := wrapped(p.opening(0, s.LastMonth%12+1)-p.opening(0, s.FirstMonth)-1, n) + 1
	first := p.opening(s.Year, s.FirstMonth)
	if s.Year == 0 || !p.dated {
		first = p.at + wrapped(first+length-1-p.at, n) - (length - 1)
		if first-p.at > 2*n/3 || first+length-p.at > 5*n/6 && 2*length <= n {
			first -= n
		}
	}
	switch last := first + length - 1; {
	case last < p.at:
		p.faults.Add("forecast.season.last_month", "The forecast is stale: its season ended with %s, before this outlook starts. Give a newer one.", p.timeOf(last))
	case last-p.at >= 2*n-p.now.Stage:
		p.faults.Add("forecast.season.year", "The season ends with %s, which is after the next year's end.", p.timeOf(last))
	default:
		s.From, s.To, s.FirstMonth, s.LastMonth = new(p.now.Stage+first-p.at), new(p.now.Stage+last-p.at), 0, 0
	}
}

// timeOf names a period, with its year if that is known.
func (p *placing) timeOf(period int) string {
	if p.dated {
		return p.name(period)
	}
	return p.step.MonthOf(period % p.step.PerYear()).String()
}
