package solver_test

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// The second model is itself held to answers that were found elsewhere.
func TestTheSecondModelOfAValleyHasTheKnownAnswers(t *testing.T) {
	near(t, "SDDP.jl's valley", newValley(reference(t, "next-valley")).best(aim{each: money})[0], 838.333333, 1e-6)
	v := newValley(reference(t, "next-valley-promise"))
	near(t, "gain with a promise below", v.best(aim{each: money})[0], 1784.960648, 1e-6)
	near(t, "its highest probability", v.best(keepingAll)[0], 1, 1e-9)
	forSmallInstances(t, 1, func(t *testing.T, _ dice, in solver.Instance) {
		in.Timing = ""
		endWith(&in, solver.FinalLinear)
		prices := []float64{7, 3, 11, 5, 2, 4}
		v := newValley(in)
		near(t, "dual function of a lake alone", v.best(v.priced(prices))[0], newWorld(in, nil).dual(prices), 1e-9)
	})
}

func multipliersOf(c *solver.Chance) (multipliers []float64) {
	for _, g := range c.Guarantees {
		multipliers = append(multipliers, g.Multiplier)
	}
	return multipliers
}

// checkChance checks a search's result against the dual function and the highest probabilities of a second model.
func checkChance(t *testing.T, in solver.Instance, c *solver.Chance, best func(aim) float64, v *valley) {
	t.Helper()
	near(t, "unconstrained gain", c.Unconstrained.Gain, best(aim{each: money}), 1e-6)
	for i, p := range in.Promises() {
		if c.Feasible && c.Policy.Probabilities[i] < p.Probability-1e-9 {
			t.Errorf("promise %d holds with %v, not %v", i, c.Policy.Probabilities[i], p.Probability)
		}
	}
	if c.Status == solver.StatusInfeasible {
		return
	}
	// A dual value that a feasible mixture earns is the optimum: each bounds the other.
	near(t, "dual bound", c.DualBound, best(v.priced(multipliersOf(c))), 1e-5)
	if c.Feasible {
		near(t, "gain and gap", c.Policy.Net()+c.Gap, c.DualBound, 1e-5)
	}
	if c.Mixture == nil {
		near(t, "gap without a mixture", c.Gap, 0, 1e-5)
		return
	}
	if !chargedAnywhere(in) {
		near(t, "the mixture's gain", c.Mixture.ExpectedGain, c.DualBound, 1e-5)
	}
	reached := slices.Concat(c.Mixture.Probabilities, []float64{c.Mixture.Probability})
	for i, p := range in.Promises() {
		if reached[i] < p.Probability-1e-8 {
			t.Errorf("the mixture keeps promise %d with %v, not %v", i, reached[i], p.Probability)
		}
	}
}

func chargedAnywhere(in solver.Instance) bool {
	demands, _ := in.AllDemands()
	return slices.ContainsFunc(in.Guarantees, func(g solver.Guarantee) bool { return g.ShortfallCost > 0 }) ||
		slices.ContainsFunc(demands, func(d solver.Demand) bool { return d.ShortageCost > 0 })
}

func TestValleyChanceAgainstExhaustiveSearch(t *testing.T) {
	seen := loopsSeen(t, string(solver.StatusSlack), string(solver.StatusOptimal), string(solver.StatusInfeasible), "pumps", "three lakes")
	valleys{}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		if d.IntN(4) > 0 {
			makeBinding(t, d, &in)
		}
		m, v := compileValley(t, in), newValley(in)
		c := must(m.SolveChance(t.Context(), nil))
		seen[string(c.Status)]++
		seen["three lakes"] += int(indicator(len(in.Lakes()) == 3))
		seen["pumps"] += int(indicator(slices.ContainsFunc(c.Policy.Ledger.Sites, func(s solver.SiteLedger) bool { return s.Pumped > 0 })))
		checkChance(t, in, c, func(a aim) float64 { return v.best(a)[0] }, v)
		for i, highest := range must(m.HighestProbabilities(t.Context())) {
			near(t, "a promise's highest probability", highest, v.best(keeping(i))[0], 1e-10)
		}
		safest := v.best(keepingAll)
		near(t, "highest probability of all", c.MaxProbability, safest[0], 1e-10)
		if len(in.Promises()) > 1 {
			return
		}
		if c.Feasible != (safest[0] >= in.Promises()[0].Probability-1e-9) {
			t.Fatalf("feasible = %v, and the highest probability is %v", c.Feasible, safest[0])
		}
		if !c.Feasible {
			near(t, "probability of the safest policy", c.Policy.Probability, safest[0], 1e-9)
			near(t, "gain of the safest policy", c.Policy.Net(), safest[1], 1e-4)
		}
	})
}

func TestValleyOnFinerGridsAgainstExhaustiveSearch(t *testing.T) {
	valleys{volumes: larger, mostLakes: 2, mostStages: 2, oneIn: 6}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		makeBinding(t, d, &in)
		c, v := must(compileValley(t, in).SolveChance(t.Context(), nil)), newValley(in)
		checkChance(t, in, c, func(a aim) float64 { return v.best(a)[0] }, v)
		checkLedger(t, v, c.Policy, 0, v.initial(), 0)
	})
}

func TestValleyGoodFaithAgainstExhaustiveSearch(t *testing.T) {
	seen := loopsSeen(t, "costs something")
	valleys{volumes: onGrid}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		m, v := compileValley(t, in), newValley(in)
		least := d.list(len(in.Promises()), func() float64 { return d.whole(1, 10) / 10 })
		g := must(m.SolveGoodFaith(t.Context(), least))
		near(t, "net gain at the odds "+jsonOf(least), g.Policy.Net(), v.faithful(least).from(standing{storages: v.initial()})[0], 1e-6)
		seen["costs something"] += int(indicator(g.Policy.Gain < v.best(aim{each: money})[0]-1e-6))
	})
}

func TestValleyPracticeAgainstTheSecondModel(t *testing.T) {
	valleys{}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		d.addPractice(&in)
		p, v := compileValley(t, in).FollowPractice(), newValley(in)
		v.ruled = true
		near(t, "gain", p.Gain, v.best(aim{each: money})[0], 1e-7)
		near(t, "charge", p.Charge, v.best(aim{each: func(m *move) score { return score{m.charge} }})[0], 1e-7)
		near(t, "probability", p.Probability, v.best(keepingAll)[0], 1e-10)
		for i, probability := range p.Probabilities {
			near(t, "a promise's probability", probability, v.best(keeping(i))[0], 1e-10)
		}
		for i, l := range p.Ledger.Sites {
			mean := func(of func(*passage) float64) float64 {
				return v.best(aim{each: func(m *move) score {
					if m.last == nil {
						return score{}
					}
					return score{of(m.at(i, len(v.sites)))}
				}})[0]
			}
			name := in.SiteLabel(i)
			near(t, name+": revenue", l.Revenue, mean(func(p *passage) float64 { return p.revenue }), 1e-7)
			near(t, name+": outflow", l.Outflow, mean((*passage).outflow), 1e-9)
			near(t, name+": withdrawn", l.Withdrawn, mean(func(p *passage) float64 { return p.withdrawn }), 1e-9)
			if len(l.Storages) > 0 {
				near(t, name+": sum of the mean storages", total(l.Storages[1:]), mean(func(p *passage) float64 { return p.next }), 1e-9)
			}
			// A plant without storage can earn the same in two ways.
			if v.sites[i].Reservoir.Capacity > 0 {
				near(t, name+": energy", l.Energy, mean(func(p *passage) float64 { return p.energy }), 1e-7)
				near(t, name+": spill", l.Spill, mean(func(p *passage) float64 { return p.spill }), 1e-9)
			}
		}
	})
}

func TestValleyFromNowAgainstExhaustiveSearch(t *testing.T) {
	valleys{oneIn: 2}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		v := newValley(in)
		in.Now = d.now(in)
		start := standing{stage: in.Now.Stage}
		for i, s := range v.sites {
			start.storages[i] = min(d.quarter(0, 3), s.down(s.Reservoir.Capacity))
		}
		in.Now.Storage, in.Now.SiteStorages = &start.storages[0], start.storages[1:len(v.sites)]
		for k, g := range in.Guarantees {
			i := in.SiteNamed(g.Site)
			if slices.Contains(in.Now.Failed, k) || !g.CapsOutflow() && v.sites[i].miss(g, start.stage-1, &passage{next: start.storages[i]}) > 1e-9 {
				start.failed |= 1 << k
			}
		}
		best := func(a aim) (value float64) {
			s := v.search(a)
			for regime, share := range v.regimesBefore(start.stage) {
				start.regime = regime
				value += share * s.from(start)[0]
			}
			return value
		}
		m := compileValley(t, in)
		c := must(m.SolveChance(t.Context(), nil))
		near(t, "unconstrained gain", c.Unconstrained.Gain, in.Now.Gain+best(aim{each: money}), 1e-7)
		for i, highest := range must(m.HighestProbabilities(t.Context())) {
			near(t, "highest probability", highest, best(keeping(i)), 1e-10)
			if asked := in.Promises()[i].Probability; c.Feasible && start.kept(i) == 1 && c.Policy.Probabilities[i] < asked-1e-9 {
				t.Errorf("promise %d is still in play, and holds with %g of %g", i, c.Policy.Probabilities[i], asked)
			}
		}
		checkLedger(t, v, c.Policy, start.stage, start.storages, in.Now.Gain)
	})
}

// flooding lets every lake fill in the first stage whatever it releases, so that no start matters for ever.
func flooding(in *solver.Instance) {
	law := solver.Law{Outcomes: []solver.Outcome{{Price: 7}, {Inflow: 1, Price: 2}, {Inflow: 15, Price: 3}}}
	for i, o := range law.Outcomes {
		if len(in.Sites) > 0 {
			law.Outcomes[i].SiteInflows = new(slices.Repeat(solver.PerSite{o.Inflow}, len(in.Sites)))
		}
	}
	if in.Regimes == nil {
		in.Stages[0].Law = law
	} else {
		in.Stages[0].Regimes = []solver.Law{law, law}
	}
}

// endWith gives the valley one kind of final value, and keeps each lake's target.
func endWith(in *solver.Instance, kind solver.FinalKind) {
	in.FinalValue.Kind, in.FinalValue.Coefficient = kind, 0
	for i := range in.Sites {
		in.Sites[i].FinalValue.Kind, in.Sites[i].FinalValue.Coefficient = "", 0
	}
}

func TestValleyLongRunAgainstValueIteration(t *testing.T) {
	seen := loopsSeen(t, string(solver.StatusOptimal))
	valleys{volumes: onGrid, mostStages: 2, oneIn: 2}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		flooding(&in)
		endWith(&in, solver.FinalNone)
		first := must(compile(t, in).YearAfterYear().SolveChance(t.Context(), nil))
		for i, free := range first.Unconstrained.Probabilities {
			ask(&in, i, min(1, max(0.01, free+d.whole(1, 7)/8/float64(len(in.Promises()))*(first.Guarantees[i].MaxProbability-free))))
		}
		c, v := must(compileValley(t, in).YearAfterYear().SolveChance(t.Context(), nil)), newValley(in)
		if seen[string(c.Status)]++; c.Unsettled {
			t.Fatal("the years have not settled")
		}
		checkChance(t, in, c, func(a aim) float64 {
			average, _ := v.yearAfterYear(a)
			return average
		}, v)
		var settled bySite
		for i, l := range c.Policy.Ledger.Sites {
			settled[i] = l.LastStorage
		}
		if c.Policy.Ledger.Sites != nil {
			checkLedger(t, v, c.Policy, 0, settled, 0)
		}

		// A final value from later years is what the last storages are worth in them, beside the targets.
		later, target := aim{each: money}, bySite{}
		if endWith(&in, solver.FinalCyclic); c.Status != solver.StatusInfeasible && len(in.Promises()) == 1 && d.IntN(2) == 0 {
			later, in.FinalValue.Kind = v.priced(multipliersOf(c)), solver.FinalSustained
		}
		for _, i := range in.Lakes() {
			target[i] = *v.sites[i].FinalValue.Target
		}
		_, worth := v.yearAfterYear(later)
		v.final = func(_ int, storages bySite) float64 { return worth[storages] - worth[target] }
		free := must(compileValley(t, in).SolveChance(t.Context(), nil)).Unconstrained
		near(t, "gain with a "+string(in.FinalValue.Kind)+" final value", free.Gain, v.best(aim{each: money})[0], 1e-4)
	})
}

func TestValleyForesightAgainstExhaustiveSearch(t *testing.T) {
	valleys{volumes: onGrid}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		var year []solver.Observation
		in.Regimes = nil
		for stage := range in.Stages {
			year = append(year, solver.Observation{Inflow: d.whole(0, 4), Price: d.whole(-3, 9)})
			in.Stages[stage] = surely(year[stage].Inflow, year[stage].Price)
		}
		got, v := compileValley(t, in).Foresight(year), newValley(in)
		near(t, "gain", got.Gain, v.best(aim{each: money})[0], 1e-6)
		kept := v.best(aim{each: func(m *move) score { return score{0, m.gain} }, end: keepingAll.end})
		near(t, "can keep", indicator(got.CanKeep), kept[0], 0)
		near(t, "gain when kept", got.KeptGain, kept[1], 1e-6)
	})
}
