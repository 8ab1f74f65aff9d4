package study

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// outlookYears fix the range of the gain to about a hundredth of its width.
const outlookYears = 20_000

var (
	fanShares = []float64{0.05, 0.25, 0.5, 0.75, 0.95}
	// The price table has five rows at most, and that by inflow three.
	priceShares  = []float64{0.05, 0.25, 0.5, 0.75, 0.95}
	inflowShares = []float64{0.1, 0.5, 0.9}
)

// outlookStep comes with the first answer.
func (r *run) outlookStep(only Part) step {
	return step{"Drawing the outlook", 6, r.given.StartsNow() && only.includes(PartChance), func(ctx context.Context, _ solver.Progress) error {
		return r.solveOutlook(ctx, only == "" && len(r.given.Promises()) > 0)
	}}
}

func (r *run) solveOutlook(ctx context.Context, inFaith bool) error {
	o, coming := r.newOutlook(), r.problem.Coming()
	o.Inflows, o.UsualInflows, o.Owed = allSignificant(coming.Inflows), allSignificant(coming.Usual), significant(r.model.Owed())
	if rivers := r.rivers(); len(rivers) == len(coming.Rivers) {
		for i, name := range rivers {
			o.Rivers = append(o.Rivers, RiverShare{name, significant(coming.Rivers[i])})
		}
	}
	var without []Odds
	err := sideBySide(ctx,
		func(ctx context.Context) error {
			advising := r.chance.Policy
			if inFaith {
				if err := r.solveGoodFaith(ctx); err != nil {
					return err
				}
				advising, o.Policy = r.faith.Policy, PolicyGoodFaith
			}
			return r.follow(ctx, advising, coming, o)
		},
		func(ctx context.Context) (err error) {
			if o.Forecast != nil && len(o.Promises) > 0 {
				without, err = r.oddsWithoutForecast(ctx, inFaith)
			}
			return err
		})
	for i := range without {
		o.Promises[i].WithoutForecast = &without[i]
	}
	r.report.Outlook = o
	return err
}

// newOutlook holds what needs no policy.
func (r *run) newOutlook() *Outlook {
	const hoursInYear = 8760
	p, stages := r.placed, len(r.staged.Stages)
	o := &Outlook{Policy: PolicyChance, FanShares: slices.Clone(fanShares), Hours: hoursInYear / float64(max(12, stages)), Promises: []OutlookPromise{}}
	o.Stage, o.Storage = r.staged.Start()
	if o.Period = r.report.Labels[o.Stage]; p.dated {
		o.Period = p.name(p.at)
	}
	if hours := r.given.Production.Hours; p.known() {
		o.Hours = p.step.Start(p.at + 1).Sub(p.step.Start(p.at)).Hours()
	} else if len(hours) > 0 && hours[o.Stage%len(hours)] > 0 {
		o.Hours = hours[o.Stage%len(hours)]
	}
	o.RecentInflows = min(stages, len(slices.DeleteFunc(slices.Clone(p.now.RecentInflows), math.IsNaN)))
	for _, inflow := range p.now.RecentInflows {
		if o.RecentGap++; !math.IsNaN(inflow) {
			o.RecentGap = 0
		}
	}
	if traces := r.problem.Traces(); traces != nil {
		o.Forecast = &ForecastUse{Traces: len(traces), Stages: len(traces[0]), Completed: p.completed}
	}
	lost := r.problem.Lost()
	for i, promise := range r.given.Promises() {
		over := promise.Guarantee >= 0 && slices.Max(r.given.Guarantees[i].At) <= o.Stage
		o.Promises = append(o.Promises, OutlookPromise{Asked: promise.Probability, Missed: lost[i], Over: over})
	}
	return o
}

// rivers names the regimes that differ in their inflows alone.
func (s *Study) rivers() []string {
	if s.fitted != nil {
		return s.fitted.Rivers()
	}
	return s.Regimes()
}

// follow fills in what a policy does, and what comes of it.
func (r *run) follow(ctx context.Context, p *solver.Policy, coming solver.Coming, o *Outlook) error {
	prospect, err := r.model.Prospect(ctx, p, fanShares)
	if err != nil {
		return err
	}
	o.Fan, o.MeanStorages = vec.Map(prospect.Storages, allSignificant), allSignificant(prospect.MeanStorages)
	for i := range o.Promises {
		if o.Promises[i].Odds = (Odds{p.Probabilities[i], r.chance.Guarantees[i].MaxProbability}); prospect.NextYear != nil {
			o.Promises[i].NextYear = &prospect.NextYear[i]
		}
	}
	samples, err := r.model.Simulate(ctx, solver.Trial{Years: outlookYears, Seed: r.report.Seed, Threshold: p.Gain}, []*solver.Policy{p}, nil)
	if err != nil {
		return err
	}
	o.Gain = OutlookGain{Mean: p.Gain, Low: samples[0].Quantile(0.1), High: samples[0].Quantile(0.9), FinalValue: p.Ledger.FinalValue}

	inflow, price := significant(coming.Inflow(0.5)), significant(coming.Price(0.5))
	for _, at := range slices.Compact(allSignificant(vec.Map(priceShares, coming.Price))) {
		o.ByPrice = append(o.ByPrice, OutlookRelease{Inflow: inflow, Price: at})
	}
	for _, at := range slices.Compact(allSignificant(vec.Map(inflowShares, coming.Inflow))) {
		o.ByInflow = append(o.ByInflow, OutlookRelease{Inflow: at, Price: price})
	}
	for _, rows := range [][]OutlookRelease{o.ByPrice, o.ByInflow} {
		for i := range rows {
			if err := r.advise(ctx, p, o, &rows[i]); err != nil {
				return err
			}
			rows[i].NextYear = prospect.NextYearAfter(r.momentAt(o, rows[i].Inflow, rows[i].Price))
			if rows[i].Inflow == inflow && rows[i].Price == price {
				o.Advice = rows[i]
			}
		}
	}
	// Prices rise by 2% a step, up to three times the table's highest.
	for at := price; o.Advice.Release == 0 && at > 0 && at < 3*o.ByPrice[len(o.ByPrice)-1].Price && o.ReleasesFrom == nil; at *= 1.02 {
		if release, _ := p.Release(r.momentAt(o, inflow, at)); release > 0 {
			o.ReleasesFrom = new(significant(at))
		}
	}
	return nil
}

func (r *run) momentAt(o *Outlook, inflow, price float64) solver.Moment {
	return solver.Moment{
		Stage: o.Stage, Storage: o.Storage, SiteStorages: r.startingSites(), Gain: r.placed.now.Gain, Lost: r.problem.Lost(),
		Observation: solver.Observation{Regime: r.problem.Likeliest(inflow, price), Inflow: inflow, Price: price},
	}
}

// startingSites are the storages of the further sites at the study's start.
func (s *Study) startingSites() solver.PerSite {
	if now := s.staged.Now; now != nil && len(now.SiteStorages) > 0 {
		return now.SiteStorages
	}
	return vec.Map(s.given.Sites, func(site solver.Site) float64 { return site.Reservoir.Initial })
}

func significantAdvice(a solver.SiteAdvice) solver.SiteAdvice {
	for _, volume := range []*float64{&a.Inflow, &a.FromAbove, &a.Release, &a.Spill, &a.Pumped, &a.Storage} {
		*volume = significant(*volume)
	}
	return a
}

// advise fills in a row from its inflow and price.
func (r *run) advise(ctx context.Context, p *solver.Policy, o *Outlook, row *OutlookRelease) error {
	moment := r.momentAt(o, row.Inflow, row.Price)
	a, err := p.Advise(ctx, moment)
	row.Release, row.Spill, row.Storage, row.Probabilities = significant(a.Release), significant(a.Spill), significant(a.Storage), a.Outlook.Probabilities
	if row.Sites = vec.Map(a.Sites, significantAdvice); err == nil && r.faith != nil {
		row.GivesUp = r.faith.Judge(moment, a)
	}
	return err
}

func (r *run) oddsWithoutForecast(ctx context.Context, inFaith bool) ([]Odds, error) {
	model, err := r.model.WithoutForecast(ctx)
	if err != nil {
		return nil, err
	}
	var advising *solver.Policy
	if inFaith {
		faith, err := model.SolveGoodFaith(ctx, nil)
		if err != nil {
			return nil, err
		}
		advising = faith.Policy
	} else {
		chance, err := model.SolveChance(ctx, nil)
		if err != nil {
			return nil, err
		}
		advising = chance.Policy
	}
	highest, err := model.HighestProbabilities(ctx)
	odds := make([]Odds, len(highest))
	for i := range odds {
		odds[i] = Odds{advising.Probabilities[i], highest[i]}
	}
	return odds, err
}

// markMissed says of a result that it does not keep the promises which were missed before its start. The search asks nothing of those.
func (s *Study) markMissed(c *Chance) {
	for i, lost := range s.problem.Lost() {
		if asked := s.given.Promises()[i].Probability; lost && asked > 0 {
			c.Guarantees = slices.Clone(c.Guarantees)
			c.Feasible, c.Status, c.Guarantees[i].Conflicts, c.Deficit = false, solver.StatusInfeasible, true, max(c.Deficit, asked)
			c.DualBound, c.Gap, c.Mixture = 0, 0, nil
		}
	}
}

func (s *Study) missedAny() bool { return slices.Contains(s.problem.Lost(), true) }
