package study

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// OutlookInputs is what an operator gives each month, beside a study that has been saved.
type OutlookInputs struct {
	Now      solver.Now       `json:"now"`
	Forecast *solver.Forecast `json:"forecast,omitempty"`
	// ForwardCurve and ForwardPrices take the place of the history's. For a study of stages the former
	// rescales their prices to one mean for all, or to one for each: from January if they are months.
	ForwardCurve  []float64      `json:"forward_curve,omitempty"`
	ForwardPrices *solver.Series `json:"forward_prices,omitempty"`
}

// On returns the outlook's instance, which has a date: the one given, or that of a dated forecast, or else the
// nearest to today. It leaves the long run to the saved study. The error is a solver.FieldErrors, and the instance is still to be checked.
func (o OutlookInputs) On(saved solver.Instance, today time.Time) (solver.Instance, error) {
	in := saved
	in.Now, in.Forecast, in.LongRun = &o.Now, o.Forecast, new(false)
	if h := saved.History; h != nil && (len(o.ForwardCurve) > 0 || o.ForwardPrices != nil) {
		in.History = new(*h)
		in.History.ForwardCurve, in.History.ForwardPrices = o.ForwardCurve, o.ForwardPrices
	}
	in = in.Clone()
	now, d, labels := in.Now, datingOf(in), labelsOf(in)
	now.MadeOn = today.Format(time.DateOnly)
	var faults solver.FieldErrors
	if now.Stage < 0 || now.Stage >= len(labels) {
		faults.Add("now.stage", "The stage must be from 0 to %d, as it counts from 0.", len(labels)-1)
		return in, faults
	}
	when := cmp.Or(labels[now.Stage], fmt.Sprintf("stage %d", now.Stage+1))
	if period, dated := d.period(in); d.known() {
		if !dated {
			period = d.nearest(now.Stage, d.step.Index(today))
		}
		now.Date, when = cmp.Or(now.Date, d.date(period)), d.name(period)
	}
	now.Date = cmp.Or(now.Date, now.MadeOn)
	in.Name = fmt.Sprintf("%.140s: outlook from %.40s", cmp.Or(saved.Name, "Reservoir"), when)
	if in.History == nil && o.ForwardPrices != nil {
		faults.Add("forward_prices", "Dated forward prices need a study with records. Give this one a forward curve of one price, or of one for each stage.")
	} else if in.History == nil && len(o.ForwardCurve) > 0 {
		faults = rescalePrices(&in, d, o.ForwardCurve)
	}
	return in, faults.Err()
}

// rescalePrices keeps the ratios of a stage's prices, or their differences where a mean is not above 0.
func rescalePrices(in *solver.Instance, d dating, curve []float64) (faults solver.FieldErrors) {
	stages := len(in.Stages)
	if len(curve) != 1 && len(curve) != stages {
		faults.Add("forward_curve", "Give one price for the whole year, or one for each of the %d stages, not %d.", stages, len(curve))
		return faults
	}
	year := *in
	year.Now, year.Forecast = nil, nil
	problem, err := solver.Check(year)
	if err != nil {
		return nil // the outlook's own check says so
	}
	means := vec.Map(problem.Climates(), func(regimes []solver.Climate) (mean float64) {
		for _, c := range regimes {
			mean += c.Share * c.MeanPrice
		}
		return mean
	})
	for t := range in.Stages {
		was, is := vec.Sum(means)/float64(stages), curve[0]
		if len(curve) > 1 {
			was, is = means[t], curve[t]
			if d.step.PerYear() == 12 {
				is = curve[(t+d.firstSlot)%12]
			}
		}
		moved := func(price float64) float64 {
			if was > 0 && is > 0 {
				return price * is / was
			}
			return price + is - was
		}
		for _, l := range append([]solver.Law{in.Stages[t].Law}, in.Stages[t].Regimes...) {
			if l.Price != nil {
				l.Price.Values = vec.Map(l.Price.Values, moved)
			}
			for i := range l.Outcomes {
				l.Outcomes[i].Price = moved(l.Outcomes[i].Price)
			}
		}
	}
	return nil
}

// HandOver gives the next outlook what this one said, to be set against, and the storages known so far.
// It does nothing unless both are outlooks, this one no later, of the same year and number of stages.
func (r *Report) HandOver(next *solver.Instance) {
	o, now := r.Outlook, next.Now
	if o == nil || now == nil || now.Stage < o.Stage || now.Stage >= len(r.Labels) || len(r.Labels) != len(labelsOf(*next)) || !r.sameYear(*next) {
		return
	}
	was, since := cmp.Or(r.Instance.Now, &solver.Now{}), now.Stage-o.Stage
	if since >= min(len(o.MeanStorages), len(o.Inflows)) {
		return
	}
	if len(now.Past) == 0 {
		now.Past = slices.Clone(was.Past)
		if since > 0 {
			now.Past = append(now.Past, solver.PastStorage{Stage: o.Stage, Storage: o.Storage})
		}
	}
	now.Previous = &solver.PreviousOutlook{
		Stage: o.Stage, Date: was.Date, Storage: o.MeanStorages[since], Inflow: vec.Sum(o.Inflows[since:]), Gain: o.Gain.Mean, GainFromThen: o.Stage > 0 && was.Gain == 0,
	}
	if samePromises(r.Instance, *next) {
		for _, p := range o.Promises {
			now.Previous.Probabilities = append(now.Previous.Probabilities, p.Probability)
			now.Previous.MaxProbabilities = append(now.Previous.MaxProbabilities, p.MaxProbability)
		}
		// An outlook that is made again for the same stage corrects the first, and is bound only by what bound that.
		if f := r.GoodFaith; since == 0 && was.Previous != nil {
			now.Previous.FaithOdds = slices.Clone(was.Previous.FaithOdds)
		} else if since > 0 && f != nil {
			now.Previous.FaithOdds = append([]float64{f.Odds}, f.OddsEach[min(1, len(f.OddsEach)):]...)
		}
	}
}

// sameYear takes outlooks without dates, or of stages without a calendar, to be of one year if they are less than that apart.
func (r *Report) sameYear(next solver.Instance) bool {
	d := datingOf(next)
	before, dated := d.period(r.Instance)
	if now, known := d.period(next); dated && known {
		return now-before == next.Now.Stage-r.Outlook.Stage
	}
	then, first := dayOf(cmp.Or(r.Instance.Now, &solver.Now{}).Date)
	today, second := dayOf(next.Now.Date)
	return !first || !second || today.Before(then.AddDate(1, 0, 0))
}

func samePromises(a, b solver.Instance) bool {
	return slices.Equal(a.Promises(), b.Promises()) && slices.EqualFunc(a.Guarantees, b.Guarantees, func(g, h solver.Guarantee) bool {
		same := func(x, y *float64) bool { return x == y || x != nil && y != nil && *x == *y }
		floor, ceiling := g.Limits(a.SiteOf(g).Reservoir.Table)
		otherFloor, otherCeiling := h.Limits(b.SiteOf(h).Reservoir.Table)
		return slices.Equal(g.At, h.At) && same(floor, otherFloor) && same(ceiling, otherCeiling) &&
			slices.Equal(g.MaxOutflows, h.MaxOutflows) && slices.Equal(g.MaxFlows, h.MaxFlows)
	})
}
