package solver_test

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

// standing is all that the rest of a valley's year can depend on.
type standing struct {
	stage, regime int
	storages      bySite
	failed        uint8
	// gain is kept only for an aim that remembers it.
	gain float64
}

func (s standing) kept(promise int) float64 { return indicator(s.failed>>promise&1 == 0) }

// aim scores a year: each stage's move, the final value as one more move, and where it ends.
type aim struct {
	each      func(*move) score
	end       func(standing) score
	remembers bool
}

func money(m *move) score    { return score{m.gain} }
func netMoney(m *move) score { return score{m.gain - m.charge} }

// search finds the best score over all policies, by trying every move in every standing that can be reached.
type search struct {
	*valley
	aim
	// allowed, if set, narrows the moves of a stage that splits no water.
	allowed func(from standing, regime int, moves []*move) []*move
	known   map[standing]score
}

func (v *valley) search(a aim) *search {
	return &search{valley: v, aim: a, known: map[standing]score{}}
}

func (v *valley) best(a aim) score { return v.search(a).from(standing{storages: v.initial()}) }

func (s score) plus(other score, weight float64) score {
	return score{s[0] + weight*other[0], s[1] + weight*other[1]}
}

func (s *search) after(at standing, regime int, m *move) (next standing, earned score) {
	next = standing{stage: at.stage + 1, regime: regime, storages: m.next}
	if s.end != nil {
		next.failed = at.failed | m.broken
	}
	if s.remembers {
		next.gain = math.Round(1e10*(at.gain+m.gain)) / 1e10
	}
	if s.each != nil {
		earned = s.each(m)
	}
	return next, earned
}

func (s *search) from(at standing) (value score) {
	if at.stage == len(s.Stages) {
		last, earned := s.after(at, at.regime, &move{next: at.storages, gain: s.final(at.regime, at.storages)})
		if s.end != nil {
			earned = earned.plus(s.end(last), 1)
		}
		return earned
	}
	if value, met := s.known[at]; met {
		return value
	}
	for _, d := range s.draws(at.stage, at.storages) {
		probability, f := s.chance(at.stage, at.regime, d.weather), d.fork
		if probability == 0 {
			continue
		}
		if s.allowed != nil {
			f = &fork{}
			for _, m := range s.allowed(at, d.regime, d.moves()) {
				f.ways = append(f.ways, &fork{move: m})
			}
		}
		value = value.plus(s.through(at, d.regime, f), probability)
	}
	s.known[at] = value
	return value
}

func (s *search) through(at standing, regime int, f *fork) (value score) {
	if f.move != nil {
		next, earned := s.after(at, regime, f.move)
		return earned.plus(s.from(next), 1)
	}
	for i, way := range f.ways {
		if one := s.through(at, regime, way); f.odds != nil {
			value = value.plus(one, f.odds[i])
		} else if i == 0 || one.beats(value) {
			value = one
		}
	}
	return value
}

func keeping(promise int) aim {
	return aim{end: func(s standing) score { return score{s.kept(promise)} }}
}

// keepingAll has the probability that every promise holds, and then the gain less charges.
var keepingAll = aim{
	each: func(m *move) score { return score{0, m.gain - m.charge} },
	end:  func(s standing) score { return score{indicator(s.failed == 0)} },
}

// priced is the aim whose best score is the dual function at the multipliers.
func (v *valley) priced(multipliers []float64) aim {
	promises := v.Promises()
	return aim{each: netMoney, end: func(s standing) (value score) {
		for i, p := range promises {
			value[0] += multipliers[i] * (s.kept(i) - p.Probability)
		}
		return value
	}}
}

// reaching has the probability of keeping the promises and earning a threshold, and then the gain less charges.
func reaching(threshold float64) aim {
	return aim{each: keepingAll.each, remembers: true, end: func(s standing) score {
		return score{indicator(s.failed == 0 && s.gain >= threshold-1e-8)}
	}}
}

// everyGain lists the gains that a year can end with, under any policy.
func (v *valley) everyGain() []float64 {
	gains := map[float64]bool{}
	v.best(aim{remembers: true, end: func(s standing) score {
		gains[s.gain] = true
		return score{}
	}})
	return slices.Sorted(maps.Keys(gains))
}

func (v *valley) cautiousAt(tail, weight, eta float64, multipliers []float64) float64 {
	prices := v.priced(multipliers).end
	return v.best(aim{
		each: func(m *move) score { return score{(1-weight)*m.gain - m.charge} }, remembers: true,
		end: func(s standing) score { return prices(s).plus(score{eta - max(0, eta-s.gain)/tail}, weight) },
	})[0]
}

// exposure ranks moves that leave a promise equal odds: the least is the safest.
func (v *valley) exposure(promise, t int, m *move) []float64 {
	p, held, lastLake := v.Promises()[promise], 0.0, 0.0
	for i, s := range v.sites {
		reached := i
		for reached >= 0 && reached != p.Site {
			reached = v.sites[reached].below
		}
		if reached == p.Site && s.Reservoir.Capacity > 0 {
			held, lastLake = held+m.next[i], m.next[i]
		}
	}
	switch broken := m.broken>>promise&1 == 1; {
	case p.Demand >= 0 && broken:
		return []float64{1, held}
	case p.Demand >= 0:
		return []float64{0, -lastLake}
	case v.Guarantees[promise].CapsOutflow() && broken:
		return []float64{1, v.sites[p.Site].miss(v.Guarantees[promise], t, m.at(p.Site, len(v.sites)))}
	case v.Guarantees[promise].CapsOutflow():
		return []float64{0, held}
	case v.Guarantees[promise].MaxStorage != nil:
		return []float64{m.next[p.Site]}
	}
	return []float64{-m.next[p.Site]}
}

// faithful is the search among the moves that good faith allows at each promise's odds.
func (v *valley) faithful(least []float64) *search {
	var safety []*search
	for promise := range least {
		safety = append(safety, v.search(keeping(promise)))
	}
	s := v.search(aim{each: netMoney})
	s.allowed = func(at standing, regime int, moves []*move) []*move {
		for i := range least {
			odds := func(m *move) float64 {
				return safety[i].from(standing{stage: at.stage + 1, regime: regime, storages: m.next, failed: m.broken & (1 << i)})[0]
			}
			order := func(a, b *move) int {
				return cmp.Or(cmp.Compare(math.Round(1e8*odds(b)), math.Round(1e8*odds(a))), slices.Compare(v.exposure(i, at.stage, a), v.exposure(i, at.stage, b)))
			}
			safest := slices.MinFunc(moves, order)
			moves = slices.DeleteFunc(moves, func(m *move) bool { return odds(m) < least[i]-1e-8 && order(m, safest) != 0 })
		}
		return moves
	}
	return s
}

// everyStorage lists the joint grid.
func (v *valley) everyStorage() []bySite {
	all := []bySite{{}}
	for i, s := range v.sites {
		for _, storages := range slices.Clone(all) {
			for storages[i] = s.step; storages[i] <= s.Reservoir.Capacity+1e-9; storages[i] += s.step {
				all = append(all, storages)
			}
		}
	}
	return all
}

// yearAfterYear is relative value iteration: the best average score of a year, and what each start is worth beside
// the others. The valley must be able to fill from every start.
func (v *valley) yearAfterYear(a aim) (average float64, worth map[bySite]float64) {
	later := *v
	later.final, worth = func(_ int, storages bySite) float64 { return worth[storages] }, map[bySite]float64{}
	for range 5000 {
		year, next, low, high := later.search(a), map[bySite]float64{}, math.Inf(1), math.Inf(-1)
		for _, storages := range v.everyStorage() {
			value := year.from(standing{storages: storages})[0]
			next[storages], low, high = value-year.from(standing{})[0], min(low, value-worth[storages]), max(high, value-worth[storages])
		}
		if worth = next; high-low < 1e-8*max(1, math.Abs(high)) {
			return high, worth
		}
	}
	panic("the years do not settle")
}

// givesSiteInflows reports whether any of a stage's laws does. Those of a real stage are then not told by the factors.
func (v *valley) givesSiteInflows(t int) bool {
	return slices.ContainsFunc(v.weathers(t), func(w weather) bool { return w.typed })
}

func (v *valley) observed(w weather) solver.Observation {
	o := solver.Observation{Regime: w.regime, Inflow: w.inflows[0], Price: w.price}
	if w.typed {
		o.SiteInflows = new(solver.PerSite(w.inflows[1:len(v.sites)]))
	}
	return o
}

// everyYear calls visit with each year that the model can draw, and its probability.
func (v *valley) everyYear(year []solver.Observation, probability float64, visit func([]solver.Observation, float64)) {
	t, before := len(year), 0
	if t == len(v.Stages) {
		visit(year, probability)
		return
	}
	if t > 0 {
		before = year[t-1].Regime
	}
	for _, w := range v.weathers(t) {
		w.typed = v.givesSiteInflows(t)
		if p := v.chance(t, before, w); p > 0 {
			v.everyYear(append(slices.Clone(year), v.observed(w)), probability*p, visit)
		}
	}
}

// regimesBefore is the law of the regime before a stage.
func (v *valley) regimesBefore(stage int) map[int]float64 {
	shares := map[int]float64{0: 1}
	for t := range stage {
		next := map[int]float64{}
		for before, share := range shares {
			for _, w := range v.weathers(t) {
				next[w.regime] += share * v.chance(t, before, w)
			}
		}
		shares = next
	}
	return shares
}
