package solver_test

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/literal"
)

// world is the model as the docs state it, written again without the solver's code, for a step of 1.
// It searches the tree of all histories, merging no states and skipping no action.
type world struct {
	solver.Instance
	final func(regime int, storage float64) float64
	// carried is set for a year whose first regime follows the last of the year before.
	carried bool
}

func newWorld(in solver.Instance, m *solver.Model) *world {
	w := &world{Instance: in, final: func(_ int, storage float64) float64 { return literal.FinalValue(in, storage) }}
	if in.FinalValue.Kind == solver.FinalCyclic || in.FinalValue.Kind == solver.FinalSustained {
		// TestCyclicValueRepeatsItself and TestSustainedValueRepeatsItself check these values.
		w.final = func(regime int, storage float64) float64 {
			return m.Tables().Final[regime*m.Tables().Storages+int(storage)]
		}
	}
	return w
}

func inStage(values solver.PerStage, t int, otherwise float64) float64 {
	switch len(values) {
	case 0:
		return otherwise
	case 1:
		return values[0]
	}
	return values[t]
}

// lookUp reads the level table by one column and returns another.
func (w *world) lookUp(value float64, by, read func(solver.LevelRow) float64) float64 {
	table := w.Reservoir.Table
	i := 1
	for i < len(table)-1 && by(table[i]) < value {
		i++
	}
	return read(table[i-1]) + (read(table[i])-read(table[i-1]))*(value-by(table[i-1]))/(by(table[i])-by(table[i-1]))
}

func rowLevel(r solver.LevelRow) float64   { return r.Level }
func rowStorage(r solver.LevelRow) float64 { return r.Storage }
func rowArea(r solver.LevelRow) float64    { return r.Area }

// event is an outcome of a stage as the operator meets it.
type event struct {
	probability, price, water, owed float64
	regime                          int
	shortage
}

// shortage holds the demands that went short in a stage, and the charge for them.
type shortage struct {
	short  [4]bool
	charge float64
}

// due is what a demand is owed in a stage that starts at a storage.
func due(demand solver.Demand, t int, storage float64) float64 {
	share, lowest := 1.0, math.Inf(1)
	for _, step := range demand.Rationing {
		if storage < step.Below && step.Below < lowest {
			share, lowest = step.Share, step.Below
		}
	}
	return share * inStage(demand.Volumes, t, 0)
}

// takings is what leaves the lake before the operator decides.
func (w *world) takings(t int, storage, inflow float64) (evaporated float64, served []float64, owed float64) {
	if len(w.Reservoir.Evaporation) > 0 {
		evaporated = min(storage+inflow, inStage(w.Reservoir.Evaporation, t, 0)/1000*w.lookUp(storage, rowStorage, rowArea))
	}
	left := max(0, storage+inflow-evaporated-math.Ceil(w.Reservoir.DeadStorage))
	for _, demand := range w.Demands {
		given := min(left, due(demand, t, storage))
		if served, left = append(served, given), left-given; demand.Turbined {
			owed += given
		}
	}
	return evaporated, served, min(owed, w.turbines(t))
}

func (w *world) turbines(t int) float64 {
	return inStage(w.Reservoir.MaxReleases, t, w.Reservoir.MaxRelease)
}
func (w *world) capacity(t int) float64 {
	return math.Floor(inStage(w.Reservoir.Capacities, t, w.Reservoir.Capacity))
}

// outcomes lists a stage's regimes, inflows and prices with their probabilities.
func (w *world) outcomes(t, regimeBefore int, visit func(solver.Observation, float64)) {
	laws, weights := []solver.Law{w.Stages[t].Law}, []float64{1}
	if w.Regimes != nil {
		if laws, weights = w.Stages[t].Regimes, w.Regimes.Initial; t > 0 {
			weights = w.Stages[t].Transition[regimeBefore]
		} else if w.carried {
			weights = w.Regimes.YearEnd[regimeBefore]
		}
	}
	for regime, law := range laws {
		for _, o := range literal.Outcomes(law) {
			if probability := *o.Weight * weights[regime] / total(weights); probability > 0 {
				visit(solver.Observation{Regime: regime, Inflow: o.Inflow, Price: o.Price}, probability)
			}
		}
	}
}

func total(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

func (w *world) events(t, regimeBefore int, storage float64) (events []event) {
	w.outcomes(t, regimeBefore, func(o solver.Observation, probability float64) {
		evaporated, served, owed := w.takings(t, storage, o.Inflow)
		water := storage + o.Inflow - evaporated - total(served)
		var s shortage
		for i, demand := range w.Demands {
			lack := due(demand, t, storage) - served[i]
			s.short[i], s.charge = lack > 1e-9, s.charge+lack*demand.ShortageCost
		}
		whole := math.Floor(water + 1e-9)
		if up := water - whole; up > 1e-9 {
			events = append(events, event{probability * up, o.Price, whole + 1, owed, o.Regime, s})
			probability *= 1 - up
		}
		events = append(events, event{probability, o.Price, whole, owed, o.Regime, s})
	})
	return events
}

type action struct {
	next, gain float64
	shortage
}

// actions lists, by outflow, the best way of sharing it between the turbines and the spillway.
func (w *world) actions(t int, storage float64, e event) (actions []action) {
	r, p := w.Reservoir, w.Production
	limit := math.Inf(1)
	if p.MaxPower > 0 {
		limit = p.MaxPower * inStage(p.Hours, t, 730)
	}
	yield := func(outflow float64) float64 {
		if p.TailwaterLevel == nil {
			return p.MWhPerHm3
		}
		head := func(x float64) float64 { return w.lookUp(x, rowStorage, rowLevel) - *p.TailwaterLevel }
		return p.MWhPerHm3 * head((storage+min(e.water-outflow, w.capacity(t)))/2) / head(r.Capacity)
	}
	room := 0.0
	for e.owed+room+1 <= w.turbines(t)+1e-9 && (e.owed+room+1)*yield(room+1) <= limit+1e-9 {
		room++
	}
	most := room
	if slices.ContainsFunc(w.Guarantees, func(g solver.Guarantee) bool { return g.MaxStorage != nil }) {
		most += math.Floor(r.MaxSpill)
	}
	for outflow := 0.0; outflow <= min(most, max(0, e.water-math.Ceil(r.DeadStorage))); outflow++ {
		best := math.Inf(-1)
		for spill := max(0, outflow-room); spill <= min(outflow, r.MaxSpill); spill++ {
			for _, owed := range []float64{e.owed, max(0, e.owed-(r.MaxSpill-spill))} {
				turbined := owed + outflow - spill
				base, possible := min(limit, owed*yield(outflow)), min(limit, w.turbines(t)*yield(outflow))
				best = max(best, w.revenue(e.price, base, min(limit, turbined*yield(outflow)), possible)-p.QuadraticCost*turbined*turbined)
			}
		}
		actions = append(actions, action{min(e.water-outflow, w.capacity(t)), best, e.shortage})
	}
	return actions
}

// revenue sells base round the clock, and the rest of the energy in the dearest hours.
func (w *world) revenue(price, base, energy, possible float64) float64 {
	blocks := slices.Clone(w.Production.PriceBlocks)
	if len(blocks) == 0 {
		return price * energy
	}
	slices.SortFunc(blocks, func(a, b solver.PriceBlock) int { return cmp.Compare(price*b.Factor, price*a.Factor) })
	revenue, left := 0.0, energy-base
	for _, block := range blocks {
		extra := min(left, block.Share*(possible-base))
		revenue, left = revenue+price*block.Factor*(block.Share*base+extra), left-extra
	}
	return revenue
}

// history is all that has happened in a year so far.
type history struct {
	stage, regime int
	// counted adds up the gains as the viability recursion rounds them.
	storage, gain, counted, charge float64
	failed                         [6]bool
}

func (h history) held() bool { return h.failed == [6]bool{} }

func (w *world) follow(h history, regime int, a action, count func(float64) float64) history {
	h.stage, h.regime, h.storage, h.gain = h.stage+1, regime, a.next, h.gain+a.gain
	if count != nil {
		h.counted += count(a.gain)
	}
	for i, g := range w.Guarantees {
		miss := 0.0
		switch {
		case !slices.Contains(g.At, h.stage):
		case g.MinStorage != nil:
			miss = *g.MinStorage - a.next
		case g.MinLevel != nil:
			miss = w.lookUp(*g.MinLevel, rowLevel, rowStorage) - a.next
		default:
			miss = a.next - *g.MaxStorage
		}
		if miss > 1e-9 {
			h.failed[i], h.charge = true, h.charge+miss*g.ShortfallCost
		}
	}
	promise := len(w.Guarantees)
	for i, demand := range w.Demands {
		if demand.Probability != nil {
			h.failed[promise], promise = h.failed[promise] || a.short[i], promise+1
		}
	}
	h.charge += a.charge
	return h
}

// score is compared by its first entry, and by the second where the first ties.
type score [2]float64

func (s score) beats(other score) bool {
	return s[0] > other[0]+1e-11 || s[0] > other[0]-1e-11 && s[1] > other[1]
}

// best is the highest expected score from the start of the year. judge sees years with their final value added.
func (w *world) best(count func(float64) float64, judge func(history) score) score {
	return w.bestFrom(history{storage: w.Reservoir.Initial}, count, judge)
}

func (w *world) bestFrom(h history, count func(float64) float64, judge func(history) score) score {
	if h.stage == len(w.Stages) {
		h.gain, h.counted = h.gain+w.final(h.regime, h.storage), h.counted+w.final(h.regime, h.storage)
		return judge(h)
	}
	const mostPlans = 8
	var reacting score
	var planning [mostPlans]score
	for _, e := range w.events(h.stage, h.regime, h.storage) {
		var scores []score
		for _, a := range w.actions(h.stage, h.storage, e) {
			scores = append(scores, w.bestFrom(w.follow(h, e.regime, a, count), count, judge))
		}
		for i := range 2 {
			reacting[i] += e.probability * bestOf(scores)[i]
			for plan := range planning {
				planning[plan][i] += e.probability * scores[min(plan, len(scores)-1)][i]
			}
		}
	}
	if w.Timing == solver.DecisionHazard {
		return bestOf(planning[:])
	}
	return reacting
}

func bestOf(scores []score) score {
	best := scores[0]
	for _, s := range scores {
		if s.beats(best) {
			best = s
		}
	}
	return best
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
