package solver_test

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

func jsonOf[T any](value T) string { return string(must(json.Marshal(value))) }

// valleyPolicies solves for every policy of one year that a valley has. It gives the instance a practice.
func valleyPolicies(t *testing.T, d dice, in *solver.Instance) (*solver.Model, map[string]*solver.Policy) {
	t.Helper()
	d.addPractice(in)
	m := compileValley(t, *in)
	return m, policiesOf(t, m, in.HasGainTargets())
}

func policiesOf(t *testing.T, m *solver.Model, gainTargets bool) map[string]*solver.Policy {
	t.Helper()
	c := must(m.SolveChance(t.Context(), nil))
	all := map[string]*solver.Policy{
		"unconstrained": c.Unconstrained, "chance": c.Policy, "practice": m.FollowPractice(), "good faith": must(m.SolveGoodFaith(t.Context(), nil)).Policy,
	}
	if gainTargets {
		threshold := math.Floor(c.Unconstrained.Gain+1e-6) - 2
		v := must(m.SolveViability(t.Context(), threshold, nil))
		all["viability"], all["balanced"] = v.Policy, must(m.SolveBalanced(t.Context(), threshold, 0.9*v.Low, v.Policy, nil)).Policy
		all["cautious"] = must(m.SolveCautious(t.Context(), solver.CautiousSettings{Tail: new(0.25)}, c, nil)).Policy
	}
	return all
}

func eachPolicy(t *testing.T, all map[string]*solver.Policy, test func(*testing.T, string, *solver.Policy)) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		t.Run(name, func(t *testing.T) { test(t, name, all[name]) })
	}
}

// meanInflows are the sites' own, from a stage to the year's end.
func (v *valley) meanInflows(stage int) (inflows bySite) {
	for t := stage; t < len(v.Stages); t++ {
		for before, share := range v.regimesBefore(t) {
			for _, w := range v.weathers(t) {
				for i, inflow := range w.inflows {
					inflows[i] += share * v.chance(t, before, w) * inflow
				}
			}
		}
	}
	return inflows
}

func (v *valley) hasSiteLedgers() bool {
	return len(v.Sites) > 0 || v.Pump != nil || slices.ContainsFunc(v.Guarantees, solver.Guarantee.CapsOutflow)
}

// checkLedger closes the balances of water and money of a policy that starts before a stage, with a gain so far.
func checkLedger(t *testing.T, v *valley, p *solver.Policy, stage int, start bySite, earned float64) {
	t.Helper()
	const noise = 1e-7
	l := p.Ledger
	if want := len(v.sites) * int(indicator(v.hasSiteLedgers())); len(l.Sites) != want {
		t.Fatalf("the ledger has %d sites, want %d", len(l.Sites), want)
	} else if want == 0 {
		return
	}
	var arriving, drawn, turbined, withdrawn bySite
	demands, sites := v.AllDemands()
	for k, demand := range demands {
		served := l.Demands[k].Owed - l.Demands[k].Shortfall
		turbined[sites[k]] += served * indicator(demand.Turbined)
		withdrawn[sites[k]] += served * indicator(!demand.Turbined)
	}
	inflows, energy, gain := v.meanInflows(stage), 0.0, earned+l.FinalValue
	for i, s := range l.Sites {
		name := v.SiteLabel(i) + ": "
		near(t, name+"water out", s.Outflow+s.Withdrawn+s.Evaporation+s.Drawn+s.LastStorage, start[i]+s.Inflow+s.FromAbove+s.Pumped, noise)
		near(t, name+"inflow", s.Inflow, inflows[i], noise)
		near(t, name+"from above", s.FromAbove, arriving[i], noise)
		near(t, name+"drawn", s.Drawn, drawn[i], noise)
		near(t, name+"withdrawn", s.Withdrawn, withdrawn[i], noise)
		near(t, name+"outflow", s.Outflow, s.Release+s.Spill+turbined[i], noise)
		near(t, name+"outflows by stage", total(s.Outflows), s.Outflow-s.Pumped, noise)
		if slices.Min([]float64{s.Energy, s.PumpEnergy, s.Release, s.DeliberateSpill, s.Spill - s.DeliberateSpill, s.Evaporation, s.Pumped, s.LastStorage}) < -noise ||
			(s.Pumped > noise) != (s.PumpEnergy > noise) || len(s.Outflows) != len(v.Stages)-stage {
			t.Errorf("%s%+v", name, s)
		}
		if below := v.sites[i].below; below >= 0 {
			arriving[below], drawn[below] = arriving[below]+s.Outflow, drawn[below]+s.Pumped
		}
		energy, gain = energy+s.Energy, gain+s.Revenue

		capacity := v.sites[i].Reservoir.Capacity
		dates := (len(v.Stages) - stage + 1) * int(indicator(capacity > 0))
		if len(s.Storages) != dates || len(s.Fan) != dates {
			t.Fatalf("%s%d mean storages and %d dates in the fan, want %d", name, len(s.Storages), len(s.Fan), dates)
		}
		if dates > 0 {
			near(t, name+"first mean storage", s.Storages[0], start[i], noise)
			near(t, name+"last mean storage", s.Storages[dates-1], s.LastStorage, noise)
		}
		for date, fan := range s.Fan {
			// Half the years are at least at the median, and half at most.
			if mean := s.Storages[date]; !slices.IsSorted(slices.Concat([]float64{0}, fan, []float64{capacity + noise})) || mean < fan[2]/2-noise || mean > (fan[2]+capacity)/2+noise {
				t.Errorf("%sthe fan is %v around a mean of %v", name, fan, mean)
			}
		}
	}
	main := l.Sites[0]
	near(t, "the valley's energy", l.Energy, energy, noise)
	near(t, "revenues and final value", gain, p.Gain, 1e-6)
	near(t, "the main lake's release", l.Release, main.Release, noise)
	near(t, "the main lake's spill", l.Spill, main.Spill, noise)
	near(t, "the main lake's last storage", l.LastStorage, main.LastStorage, noise)
}

func TestValleyBalancesAtEverySiteAndAgreesWithItsSimulation(t *testing.T) {
	const years, errorsAllowed = 4000, 5
	valleys{oneIn: 2}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		if d.IntN(6) == 0 {
			endWith(&in, solver.FinalCyclic)
		}
		if d.IntN(2) == 0 {
			in = d.interpolating(in)
		}
		m, policies := valleyPolicies(t, d, &in)
		v, seed := newValley(in), d.Uint64()
		eachPolicy(t, policies, func(t *testing.T, _ string, p *solver.Policy) {
			checkLedger(t, v, p, 0, v.initial(), 0)
			s := must(m.Simulate(t.Context(), solver.Trial{Years: years, Seed: seed}, []*solver.Policy{p}, nil))[0]
			near(t, "simulated gain", s.Mean, p.Gain, errorsAllowed*s.SD/math.Sqrt(years)+0.02)
			near(t, "simulated probability", s.Held, p.Probability, errorsAllowed*math.Sqrt(max(0, p.Probability*(1-p.Probability))/years)+2.0/years)
		})
	})
}

// storagesAt reads a date of a path or a replayed year.
func storagesAt(date int, main []float64, sites [][]float64) bySite {
	storages := bySite{main[date]}
	for i, one := range sites {
		if one != nil {
			storages[i+1] = one[date]
		}
	}
	return storages
}

func (a bySite) near(b bySite) bool {
	return slices.EqualFunc(a[:], b[:], func(x, y float64) bool { return math.Abs(x-y) < 1e-9 })
}

// explains reports whether some move of the second model takes a simulated year through a stage.
func (v *valley) explains(path solver.Path, t int) bool {
	next, gain := storagesAt(t+1, path.Storage, path.SiteStorages), path.Gain[t+1]-path.Gain[t]
	if t == len(v.Stages)-1 {
		gain -= v.final(0, next)
	}
	return slices.ContainsFunc(v.draws(t, storagesAt(t, path.Storage, path.SiteStorages)), func(d draw) bool {
		return d.inflows[0] == path.Inflow[t] && d.price == path.Price[t] &&
			slices.ContainsFunc(d.moves(), func(m *move) bool { return m.next.near(next) && math.Abs(m.gain-gain) < 1e-7 })
	})
}

func TestValleyYearsAreSimulatedByPossibleMoves(t *testing.T) {
	valleys{volumes: offGrid, oneIn: 3}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		m, policies := valleyPolicies(t, d, &in)
		v := newValley(in)
		eachPolicy(t, policies, func(t *testing.T, _ string, p *solver.Policy) {
			for _, path := range must(m.Simulate(t.Context(), solver.Trial{Years: 20, Seed: 3}, []*solver.Policy{p}, nil))[0].Paths {
				for stage := range in.Stages {
					if !v.explains(path, stage) {
						t.Fatalf("no move explains stage %d of %+v", stage, path)
					}
				}
			}
		})
	})
}

func TestValleyReplayOfEveryPossibleYearGivesTheExactFigures(t *testing.T) {
	valleys{volumes: onGrid, mostStages: 2}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		m, policies := valleyPolicies(t, d, &in)
		v := newValley(in)
		eachPolicy(t, policies, func(t *testing.T, name string, p *solver.Policy) {
			var gain, held, success float64
			threshold := math.Floor(policies["unconstrained"].Gain+1e-6) - 2
			v.everyYear(nil, 1, func(year []solver.Observation, probability float64) {
				r := p.Replay(year)
				gain, held = gain+probability*r.Gain, held+probability*indicator(r.Held)
				success += probability * indicator(r.Held && r.Gain >= threshold-1e-9)
			})
			// Where two moves tie, a replay may take the other. So each policy is held to what it aims at.
			switch {
			case name == "viability":
				if best := v.best(reaching(threshold))[0]; success < p.Viability-1e-7 || success > best+1e-9 {
					t.Errorf("replayed success %v is outside [%v, %v]", success, p.Viability, best)
				}
			case name == "practice":
				near(t, "probability", held, p.Probability, 1e-9)
				fallthrough
			case name == "unconstrained", name == "good faith" && !chargedAnywhere(in):
				near(t, "gain", gain, p.Gain, 1e-6)
			case name == "chance" && len(in.Promises()) == 1 && !chargedAnywhere(in):
				// The policy was solved at a price near the last, at which it is as good as any.
				if c := must(m.SolveChance(t.Context(), nil)); c.Feasible {
					price := c.Guarantees[0].Multiplier
					near(t, "gain and priced probability", gain+price*held, p.Gain+price*p.Probability, 1e-5)
				}
			}
		})
	})
}

// follow checks that each site's advice is possible in real volumes, and returns where it leaves the valley.
func (v *valley) follow(t *testing.T, stage int, storages, inflows bySite, price float64, advice []solver.SiteAdvice) *move {
	t.Helper()
	const noise = 1e-9
	if len(advice) != len(v.sites) {
		t.Fatalf("advice for %d of %d sites", len(advice), len(v.sites))
	}
	var arriving, drawn bySite
	var last *passage
	for i, a := range advice {
		s, name := v.sites[i], v.SiteLabel(i)+": "
		water := max(0, storages[i]+inflows[i]+arriving[i]-s.evaporation(stage, storages[i])) - drawn[i]
		p := &passage{service: s.serve(stage, storages[i], water), next: a.Storage, release: a.Release, spill: a.Spill, before: last}
		near(t, name+"inflow", a.Inflow, inflows[i], noise)
		near(t, name+"from above, less what is pumped back", a.FromAbove, arriving[i]-drawn[i], noise)
		near(t, name+"water out", p.outflow()+p.withdrawn+a.Storage, water+a.Pumped, noise)
		left, owed := water-p.turbined-p.withdrawn, min(p.turbined, s.turbines(stage))
		switch {
		case min(a.Release, a.Spill, a.Pumped) < -noise, a.Storage > inStage(s.Reservoir.Capacities, stage, s.Reservoir.Capacity)+noise:
			t.Errorf("%s%+v is out of range", name, a)
		case a.Release > s.turbines(stage)-owed+noise, a.Storage < min(left, s.Reservoir.DeadStorage, s.full(stage))-noise:
			t.Errorf("%s%+v passes the turbines or the dead storage", name, a)
		case a.Spill > s.Reservoir.MaxSpill+noise && a.Storage < s.full(stage)-noise:
			t.Errorf("%s%+v spills from a lake that is not full", name, a)
		case a.Pumped > 0 && (s.Pump == nil || a.Pumped > s.Pump.MaxVolume+noise || a.Release+a.Spill > noise):
			t.Errorf("%s%+v passes the pump's limit, or releases too", name, a)
		case drawn[i] > 0 && (left < s.Reservoir.DeadStorage-noise || p.short != [4]bool{}):
			t.Errorf("%sa pump takes %v that is dead or owed", name, drawn[i])
		}
		head := s.head(storages[i], a.Storage)
		if price < 0 {
			owed = max(0, owed-max(0, s.Reservoir.MaxSpill-a.Spill*indicator(a.Storage < s.full(stage)-noise)))
		}
		p.revenue, _ = s.sale(stage, price, head, owed, a.Release)
		if a.Pumped > 0 && s.Pump != nil {
			cost, _ := s.lift(price, head, a.Pumped)
			p.revenue -= cost
		}
		if last = p; s.below >= 0 {
			arriving[s.below], drawn[s.below] = arriving[s.below]+p.outflow(), drawn[s.below]+a.Pumped
		}
	}
	return v.judge(stage, last)
}

// realYear has inflows and prices that the model never draws.
func (d dice) realYear(v *valley) (year []weather) {
	for t := range v.Stages {
		typed := v.givesSiteInflows(t) || len(v.Sites) > 0 && d.IntN(2) == 0
		w := weather{inflows: bySite{4 * d.Float64()}, price: 14*d.Float64() - 3, typed: typed}
		for i, s := range v.Sites {
			if w.inflows[i+1] = s.InflowFactor * w.inflows[0]; w.typed {
				w.inflows[i+1] = 2 * d.Float64()
			}
		}
		if v.Regimes != nil {
			w.regime = d.IntN(2)
		}
		year = append(year, w)
	}
	return year
}

func TestValleyAdviceAndReplayBalanceInRealVolumes(t *testing.T) {
	valleys{volumes: offGrid, oneIn: 2}.each(t, func(t *testing.T, d dice, in solver.Instance) {
		_, policies := valleyPolicies(t, d, &in)
		v := newValley(in)
		if !v.hasSiteLedgers() {
			return
		}
		eachPolicy(t, policies, func(t *testing.T, _ string, p *solver.Policy) {
			var year []solver.Observation
			storages, gain, failed := []bySite{v.initial()}, 0.0, make([]bool, len(in.Promises()))
			for stage, w := range d.realYear(v) {
				year = append(year, v.observed(w))
				from := storages[stage]
				now := solver.Moment{Stage: stage, Storage: from[0], SiteStorages: from[1:len(v.sites)], Gain: gain, Lost: failed, Observation: year[stage]}
				a, err := p.Advise(t.Context(), now)
				if err != nil && strings.Contains(err.Error(), "gain so far is lower") {
					t.Skip(err) // a real year can earn less than any of the model's
				} else if err != nil {
					t.Fatal(err)
				}
				m := v.follow(t, stage, from, w.inflows, w.price, a.Sites)
				if main := a.Sites[0]; a.Release != main.Release || a.Spill != main.Spill || a.Storage != main.Storage || t.Failed() {
					t.Fatalf("at %s the advice is %+v", jsonOf(now), a)
				}
				storages, gain = append(storages, m.next), gain+m.gain
				for i := range failed {
					failed[i] = failed[i] || m.broken>>i&1 == 1
				}
			}
			r := p.Replay(year)
			for date, want := range storages {
				if got := storagesAt(date, r.Storage, r.SiteStorages); !got.near(want) {
					t.Fatalf("in %s the replay has %v on date %d, and the advice led to %v", jsonOf(year), got, date, want)
				}
			}
			near(t, "replayed gain in "+jsonOf(year), r.Gain, gain+v.final(0, storages[len(year)]), 1e-7)
			for i, lost := range failed {
				if r.HeldEach[i] == lost {
					t.Errorf("in %s promise %d held: %v", jsonOf(year), i, r.HeldEach[i])
				}
			}
		})
	})
}
