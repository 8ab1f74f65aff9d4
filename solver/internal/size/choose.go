package size

import (
	"math"
	"sort"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

// Limit is the most that any study may take.
var Limit = Cost{Seconds: 900, Bytes: 4 << 30}

// Limits on what can be counted.
const (
	MaxMapLevels = 1000
	maxReleases  = math.MaxUint16
	// maxNeed keeps sums of gain steps within 32 bits.
	maxNeed = 1 << 30
)

// What the grids aim for when the instance leaves them to the solver.
const (
	policySecondsPerStage = 0.055
	mapSecondsPerStage    = 0.16
	policyBytes           = 1000 << 20
	mapBytes              = 500 << 20
	fewestStorages        = 20
	fewestMapLevels       = 8
	// Rounding loses half a gain step a stage, so this many steps a stage keep the loss near 0.5% of the gain.
	gainStepsPerStage = 100
	fewestGainSteps   = 150
)

// Choose fills in the steps that are left open. The plan may be too large: see Solvable.
func (s *Spec) Choose() Plan {
	if s.InTurns() {
		return s.chooseValley()
	}
	var p Plan
	if s.Step > 0 {
		p = s.measure(grid.Step(s.Step))
	} else {
		// Storage points give way first, while the gain grid can still be fine.
		for _, points := range []float64{100, 80, 65, 50} {
			if p = s.measure(s.chooseStep(points)); p.withGainStep(p.TypicalGain / (0.8 * gainStepsPerStage * float64(len(p.stages)))).quick() {
				break
			}
		}
	}
	// Nobody asked for either step, so a coarser one is better than a refusal, while it can still mean something.
	if p = p.withGainGrid(); s.Step == 0 && s.GainStep == 0 && !p.nominallyFits() {
		if step := p.FinestStep(Plan.nominallyFits); step > 0 && grid.Step(step).Below(s.Plant.Capacity) >= fewestStorages {
			return s.measure(grid.Step(step)).withGainGrid()
		}
	}
	return p
}

// Countable reports whether the plan's points fit the tables' integers.
func (p Plan) Countable() bool {
	return p.releases <= maxReleases && p.storages <= maxNeed && p.reach()/float64(p.GainGrid) <= maxNeed
}

func (p Plan) nominallyFits() bool {
	return !p.InTurns() && p.Countable() && p.studyWork().Within(Limit)
}

// Solvable reports whether the plan's nominal work or its estimate is within the Limit. A stored run is
// opened again under this test, so it must never come to refuse what a release has run.
func (p Plan) Solvable() bool { return p.nominallyFits() || p.Countable() && p.Study(0).Within(Limit) }

func (p Plan) withGainGrid() Plan {
	if p.GainStep > 0 {
		return p.withGainStep(p.GainStep)
	}
	if p.InterpolationStep > 0 {
		return p.withGainStep(min(p.chooseGainStep(), p.InterpolationStep))
	}
	return p.withGainStep(p.chooseGainStep())
}

// chooseGainStep returns the finest useful step that keeps the viability policy quick.
func (p Plan) chooseGainStep() float64 {
	stages := float64(len(p.stages))
	step := grid.RoundAbove(max(p.TypicalGain/max(gainStepsPerStage*stages, 1000), 2*p.reach()/maxNeed))
	for step < p.TypicalGain/fewestGainSteps && !p.withGainStep(step).quick() {
		step = grid.NextRound(step)
	}
	return step
}

func (p Plan) quick() bool {
	if p.InTurns() {
		bounds := p.turnsPass(p.policyWidths(), 1)
		bounds.Bytes += p.turnsEvaluation(p.Interpolation()).Bytes
		return !p.hasGainTargets() || bounds.Within(valleyBounds)
	}
	policy := p.PolicyWork()
	policy.Bytes = max(policy.Bytes, mapTables(fewestMapLevels)*p.levelWork(2*p.TypicalGain).Bytes)
	return policy.Within(Cost{policySecondsPerStage * float64(max(12, len(p.stages))), policyBytes})
}

// FinestStep returns the first round step of storage above the plan's that fits, or 0 if none does.
func (p Plan) FinestStep(fits func(Plan) bool) float64 {
	var steps []float64
	coarsest := min(p.Plant.Capacity, p.Plant.MaxRelease)
	for step := grid.NextRound(max(float64(p.Grid), coarsest/maxReleases)); step <= coarsest; step = grid.NextRound(step) {
		steps = append(steps, step)
	}
	finest := sort.Search(len(steps), func(i int) bool { return fits(p.measure(grid.Step(steps[i])).withGainGrid()) })
	return append(steps, 0)[finest]
}

// FinestGainStep returns the first round gain step above a given one that fits. It is 0 if none was
// given, or if the step that would have been chosen does not fit either.
func (p Plan) FinestGainStep(fits func(Plan) bool) float64 {
	chosen := p.chooseGainStep()
	if p.GainStep == 0 || !fits(p.withGainStep(chosen)) {
		return 0
	}
	step := grid.NextRound(max(float64(p.GainGrid), p.reach()/maxNeed))
	for step < chosen && !fits(p.withGainStep(step)) {
		step = grid.NextRound(step)
	}
	return step
}
