package solver

import (
	"fmt"
	"math"
	"sort"
)

// An instance past these limits is refused.
const (
	maxSeconds  = 900
	maxBytes    = 4 << 30
	maxReleases = math.MaxUint16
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

func (p *Problem) fits(s size, gains grid) bool {
	seconds, bytes := p.cost(s, gains)
	return seconds <= maxSeconds && bytes <= maxBytes && s.releases <= maxReleases && p.reach(s)/float64(gains) <= maxNeed
}

// chooseGainStep returns the finest useful step that keeps the viability policy quick.
func (p *Problem) chooseGainStep(s size) grid {
	stages := float64(len(s.stages))
	step := roundAbove(max(s.typicalGain/max(gainStepsPerStage*stages, 1000), 2*p.reach(s)/maxNeed))
	for step < s.typicalGain/fewestGainSteps && !p.quick(s, grid(step)) {
		step = nextRound(step)
	}
	return grid(step)
}

func (p *Problem) quick(s size, gains grid) bool {
	seconds, bytes := p.policyCost(s, gains)
	_, levelBytes := p.mapCost(s, gains, 2*s.typicalGain)
	return seconds <= policySecondsPerStage*float64(max(12, len(s.stages))) && max(bytes, mapSheets(fewestMapLevels)*levelBytes) <= policyBytes
}

// chooseGrids fills in the steps that the instance leaves out, and refuses a problem that is too large.
func (p *Problem) chooseGrids() error {
	if p.grid = grid(p.in.Reservoir.Step); p.grid == 0 {
		// Storage points give way first, while the gain grid can still be fine.
		for _, points := range []float64{100, 80, 65, 50} {
			p.grid = chooseStep(&p.in, points)
			if s := p.measure(p.grid); p.quick(s, grid(s.typicalGain/(0.8*gainStepsPerStage*float64(len(s.stages))))) {
				break
			}
		}
	}
	p.size = p.measure(p.grid)
	if p.gainGrid = p.gainGridFor(p.size); p.fits(p.size, p.gainGrid) {
		return nil
	}
	// Nobody asked for either step, so a coarser one is better than a refusal, while it can still mean something.
	if p.in.Reservoir.Step == 0 && p.in.Viability.GainStep == 0 {
		if step := p.finestFitting(); step > 0 && step.below(p.in.Reservoir.Capacity) >= fewestStorages {
			p.grid, p.size = step, p.measure(step)
			p.gainGrid = p.gainGridFor(p.size)
			return nil
		}
	}
	return p.tooLarge()
}

func (p *Problem) gainGridFor(s size) grid {
	if given := p.in.Viability.GainStep; given > 0 {
		return grid(given)
	}
	return p.chooseGainStep(s)
}

// finestFitting returns the first round step above the problem's that fits, or 0 if none does.
func (p *Problem) finestFitting() grid {
	var steps []grid
	coarsest := min(p.in.Reservoir.Capacity, p.in.Reservoir.MaxRelease)
	for step := nextRound(max(float64(p.grid), coarsest/maxReleases)); step <= coarsest; step = nextRound(step) {
		steps = append(steps, grid(step))
	}
	finest := sort.Search(len(steps), func(i int) bool {
		s := p.measure(steps[i])
		return p.fits(s, p.gainGridFor(s))
	})
	return append(steps, 0)[finest]
}

// tooLarge names the setting to change and a value that would fit.
func (p *Problem) tooLarge() error {
	var faults FieldErrors
	seconds, bytes := p.cost(p.size, p.gainGrid)
	cause := fmt.Sprintf("This study is too large: it would take %s and %s, and the limits are %d minutes and %.2g GB.",
		describeTime(seconds), describeMemory(bytes), maxSeconds/60, maxBytes/1e9)
	if seconds <= maxSeconds && bytes <= maxBytes {
		cause = "This study is too large: its grid has more points than can be counted."
	}
	if chosen := p.chooseGainStep(p.size); p.in.Viability.GainStep > 0 && p.fits(p.size, chosen) {
		step := nextRound(max(float64(p.gainGrid), p.reach(p.size)/maxNeed))
		for step < float64(chosen) && !p.fits(p.size, grid(step)) {
			step = nextRound(step)
		}
		faults.Add("viability.gain_step", "%s A gain step of %s would fit.", cause, number(step))
		return faults
	}
	if step := p.finestFitting(); step > 0 {
		faults.Add("reservoir.step", "%s A step of %s hm³ would fit.", cause, number(float64(step)))
		return faults
	}
	faults.Add("reservoir.step", "%s No step would fit: use fewer stages, outcomes, map levels, iterations or simulated years, or a coarser gain step.", cause)
	return faults
}

func describeTime(seconds float64) string {
	const hour, month = 3600, 30 * 24 * 3600
	switch {
	case seconds < 120:
		return fmt.Sprintf("about %.0f seconds", max(2, seconds))
	case seconds < 2*hour:
		return fmt.Sprintf("about %.0f minutes", seconds/60)
	case seconds < month:
		return fmt.Sprintf("about %.0f hours", seconds/hour)
	}
	return "months"
}

func describeMemory(bytes float64) string {
	if bytes >= 999e9 {
		return "terabytes of memory"
	}
	return fmt.Sprintf("%.3g GB", bytes/1e9)
}
