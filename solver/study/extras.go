package study

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

// Extras holds what a manager asks next. It takes many more solves than a report, so it is computed
// afterwards. Its JSON fields join the report's in the API.
type Extras struct {
	// Prices is nil without a guarantee, or if the one that it varies was missed before the start.
	Prices *Prices `json:"price_of_guarantee,omitempty"`
	// Frontier runs from the unconstrained policy to the viability policy, by rising probability.
	Frontier []FrontierPoint `json:"frontier,omitempty"`
	// ChancePoint places the chance-constrained policy against the frontier: its gains are rounded down
	// in the same way, over simulated years.
	ChancePoint *FrontierPoint `json:"frontier_chance_point,omitempty"`
	// CautiousFrontier runs from the chance-constrained policy to the most cautious, if the instance asks for a cautious one.
	CautiousFrontier []CautiousPoint `json:"cautious_frontier,omitempty"`
	// Operation is for this year's chance-constrained policy, and LongRunOperation for that of the long run.
	Operation        *Operation `json:"operation,omitempty"`
	LongRunOperation *Operation `json:"long_run_operation,omitempty"`
	// StressMap comes with a study that has a stress and a promise.
	StressMap *StressMap `json:"stress_map,omitempty"`
}

// Prices shows what other versions of one guarantee would cost, with any others left as they are.
type Prices struct {
	// Guarantee indexes the guarantee that varies; its level is a ceiling if Ceiling is set.
	Guarantee int  `json:"guarantee"`
	Ceiling   bool `json:"ceiling,omitempty"`
	// ByProbability keeps the run's level, and ByLevel its probability. Both ascend. A protected demand has no ByLevel.
	ByProbability []PricePoint `json:"by_probability"`
	ByLevel       []PricePoint `json:"by_level"`
	// NextPoint is the further gain given up for one more point of probability; nil if that is out of reach.
	NextPoint *float64 `json:"next_point,omitempty"`
}

// PricePoint is the chance-constrained policy of the instance with this Level and Asked probability, on the run's grid.
type PricePoint struct {
	Level    float64 `json:"level"`
	Asked    float64 `json:"asked"`
	Feasible bool    `json:"feasible"`
	// Probability is what the policy reaches for this guarantee.
	Probability  float64 `json:"probability"`
	ExpectedGain float64 `json:"expected_gain"`
	Cost         float64 `json:"cost"`
	// Current marks the run's own point.
	Current bool `json:"current,omitempty"`
}

// FrontierPoint is a balanced policy: none earns more at its probability of joint success.
type FrontierPoint struct {
	Probability      float64 `json:"probability"`
	ExpectedGain     float64 `json:"expected_gain"`
	LevelProbability float64 `json:"level_probability"`
}

// Extras computes the price curves, the frontier and the operating tables. tell may be nil.
func (s *Study) Extras(ctx context.Context, tell func(Progress)) (*Extras, error) {
	r, extras := s.newRun(), &Extras{}
	m := newMeter(tell)
	opening := m.task(
		step{"Laying out the grid", 1, true, r.compile},
		step{pricingStep, 2, true, r.solveChance},
		step{"Tabulating release rules", 1, true, func(ctx context.Context, _ solver.Progress) (err error) {
			extras.Operation, err = r.operation(ctx)
			return err
		}},
	)
	curves := m.task(step{"Pricing other guarantees", 20, len(s.given.Promises()) > 0, func(ctx context.Context, _ solver.Progress) (err error) {
		extras.Prices, err = r.prices(ctx)
		return err
	}})
	frontier := m.task(step{"Tracing the frontier", 75, s.given.HasGainTargets(), func(ctx context.Context, progress solver.Progress) error {
		return r.traceFrontier(ctx, extras, progress)
	}})
	caution := m.task(step{"Weighing bad years against the average", 75, cautiousEntry.isFor(s.given), func(ctx context.Context, progress solver.Progress) (err error) {
		extras.CautiousFrontier, err = r.cautiousFrontier(ctx, progress)
		return err
	}})
	longRun := m.task(r.longRunStep(PartChance), step{"Tabulating release rules", 1, s.staged.WantsLongRun(), func(ctx context.Context, _ solver.Progress) (err error) {
		extras.LongRunOperation, err = r.later.operation(ctx)
		return err
	}})
	stressMap := m.task(step{"Mapping drier and earlier rivers", 20, r.seeksStressLimits(), func(ctx context.Context, progress solver.Progress) (err error) {
		extras.StressMap, err = r.mapStress(ctx, progress)
		return err
	}})
	if err := opening(ctx); err != nil {
		return nil, err
	}
	if err := sideBySide(ctx, frontier, longRun, curves, caution, stressMap); err != nil {
		return nil, err
	}
	return extras, nil
}

func (r *run) traceFrontier(ctx context.Context, extras *Extras, progress solver.Progress) error {
	chance := r.chance.Policy
	samples, err := r.model.Simulate(ctx, solver.Trial{Years: 400_000, Seed: 1, Threshold: r.threshold(), RoundDown: true}, []*solver.Policy{chance}, nil)
	if err != nil {
		return err
	}
	extras.ChancePoint = &FrontierPoint{samples[0].Joint, chance.Gain, chance.Probability}
	points, err := r.model.Frontier(ctx, r.threshold(), progress)
	for _, p := range points {
		extras.Frontier = append(extras.Frontier, FrontierPoint{p.Viability, p.Gain, p.Probability})
	}
	return err
}

// probabilitiesToPrice are in the order in which a tight budget takes them.
var probabilitiesToPrice = []float64{0.95, 0.8, 0.99, 0.6, 0.9, 0.7, 0.98, 0.85, 0.5, 0.97, 0.75, 0.93, 0.4, 0.3, 0.2, 0.1}

func (r *run) prices(ctx context.Context) (*Prices, error) {
	const seconds, fewest = 10, 4
	lead := r.problem.Lead()
	if r.problem.Lost()[lead.Guarantee] {
		return nil, nil
	}
	asked := r.given.Promises()[lead.Guarantee].Probability
	count := int(max(fewest, min(float64(len(probabilitiesToPrice)), seconds/r.problem.ChanceWork())))
	own := PricePoint{
		Level: lead.Level, Asked: asked, Feasible: r.chance.Feasible, Probability: r.chance.Policy.Probabilities[lead.Guarantee],
		ExpectedGain: r.chance.Policy.Gain, Cost: max(0, r.chance.Unconstrained.Gain-r.chance.Policy.Gain), Current: true,
	}

	next := math.Round((asked+0.01)*1e9) / 1e9
	unpriced, most := r.chance.Unconstrained.Probabilities[lead.Guarantee], r.chance.Guarantees[lead.Guarantee].MaxProbability
	// The curve runs from what comes free to the most that can be had, both rounded down to a tenth of a point.
	probabilities := []float64{next, math.Floor(unpriced*1000+1e-6) / 1000, math.Floor(most*1000+1e-6) / 1000}
	for _, p := range probabilitiesToPrice {
		if p > unpriced && p < most && len(probabilities) < count+3 {
			probabilities = append(probabilities, p)
		}
	}
	slices.Sort(probabilities)
	var others []solver.Alternative
	for _, p := range slices.Compact(probabilities) {
		if p > 0 && p <= 1 && p != asked {
			others = append(others, solver.Alternative{Level: lead.Level, Asked: p})
		}
	}
	for _, level := range r.model.Levels(count * 3 / 2) {
		if level != lead.Level {
			others = append(others, solver.Alternative{Level: level, Asked: asked})
		}
	}
	if err := r.model.SolveAlternatives(ctx, others); err != nil {
		return nil, err
	}
	prices, points := &Prices{Guarantee: lead.Guarantee, Ceiling: lead.Ceiling}, []PricePoint{own}
	for _, a := range others {
		points = append(points, PricePoint{Level: a.Level, Asked: a.Asked, Feasible: a.Feasible, Probability: a.Probability, ExpectedGain: a.Gain, Cost: a.Cost})
	}
	slices.SortFunc(points, func(a, b PricePoint) int { return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(a.Asked, b.Asked)) })
	for _, p := range points {
		if p.Level == lead.Level {
			prices.ByProbability = append(prices.ByProbability, p)
		}
		if p.Asked == asked && leadOf(r.given) >= 0 {
			prices.ByLevel = append(prices.ByLevel, p)
		}
		if p.Asked == next && p.Feasible {
			prices.NextPoint = new(max(0, own.ExpectedGain-p.ExpectedGain))
		}
	}
	return prices, nil
}
