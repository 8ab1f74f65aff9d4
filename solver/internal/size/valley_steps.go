package size

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

// What a valley's default grids aim for, by its number of lakes: the storages of its largest, and the seconds of a
// whole study. That may take three times as long with the long run or with prices that remember.
var (
	valleyPoints  = []float64{1: 100, 2: 60, 3: 40}
	valleySeconds = []float64{1: 20, 2: 40, 3: 160}
)

const valleyBytes = 3 << 30

// coarsenings are the shares of those storages that are tried in turn.
var coarsenings = []float64{1, 0.8, 0.65, 0.5, 0.4, 0.3}

// chooseValley takes the finest default grids on which the study is brisk, or else the coarsest.
func (s *Spec) chooseValley() (p Plan) {
	var finest []grid.Step
	for _, share := range coarsenings {
		if p = s.measureValley(s.valleySteps(share)).withGainGrid(); finest == nil {
			finest = p.Grids
		}
		if !slices.Equal(finest, p.Grids) {
			p.Coarsened, p.rough = finest, share < 0.5
		}
		if p.keepsPace() {
			break
		}
	}
	return p
}

// Brisk reports whether a valley's study keeps to what its defaults aim for, with at least half the usual storages.
func (p Plan) Brisk() bool { return !p.rough && p.keepsPace() }

// keepsPace does not count what is asked for on top, so that asking for it changes no other figure.
func (p Plan) keepsPace() bool {
	plain := *p.Spec
	plain.Stresses, plain.CautiousTail, plain.Balanced, plain.Years, plain.Levels, plain.GradientSteps = 0, 0, false, 1e6, nil, 0
	limit := Cost{valleySeconds[p.Lakes()], valleyBytes}
	if p.Spec = &plain; p.LongRun || p.PriceClasses > 1 {
		limit.Seconds *= 3
	}
	refits := 0
	if p.Fitted {
		refits = 5
	}
	return p.Countable() && p.Study(refits).Within(limit)
}

// valleySteps fills in the steps that are left open. A smaller lake gets fewer storages, and none fewer than eight.
func (s *Spec) valleySteps(share float64) []grid.Step {
	sites, largest := s.Sites(), 0.0
	grids := make([]grid.Step, len(sites))
	for i, site := range sites {
		grids[i], largest = grid.Step(site.Step), max(largest, site.Plant.Capacity)
	}
	for i, site := range sites {
		if r := site.Plant; site.Step == 0 && site.isLake() {
			points := max(8, valleyPoints[s.Lakes()]*share*math.Sqrt(r.Capacity/largest))
			ideal := min(r.Capacity/points, r.MaxRelease/max(4, fewestReleases*share))
			// A small pump or cap gets a few steps too, if that takes no more than four times the storages.
			small := min(s.tightestCap(i), cmp.Or(r.Pump.Most, math.Inf(1)))
			grids[i] = s.stepNear(i, min(ideal, max(small/(3*share), ideal/4)), s.neighbourStep(i, grids))
		}
	}
	return s.withPassingSteps(grids)
}

// neighbourStep is that of a lake on the same river which has one already, or 0.
func (s *Spec) neighbourStep(site int, grids []grid.Step) float64 {
	sites := s.Sites()
	for other := range sites {
		if other != site && grids[other] > 0 && sites[other].isLake() && (s.feeds(other, site) || s.feeds(site, other)) {
			return float64(grids[other])
		}
	}
	return 0
}

func (s *Spec) feeds(above, site int) bool {
	below := s.Sites()[above].Below
	return below > 0 && (below == site || s.feeds(below, site))
}

// withPassingSteps gives each plant without storage that has no step the one of a site above it, or else of a lake, so
// that the water passing through is not split again. It divides that if its own inflows then lie on the grid.
func (s *Spec) withPassingSteps(grids []grid.Step) []grid.Step {
	sites := s.Sites()
	for i, site := range sites {
		if site.Step > 0 || site.isLake() {
			continue
		}
		step := math.Inf(1)
		for above := range i {
			if sites[above].Below == i {
				step = min(step, float64(grids[above]))
			}
		}
		if math.IsInf(step, 1) {
			step = cmp.Or(s.neighbourStep(i, grids), float64(grids[0]))
		}
		// A small plant on a large river still tells its own limit apart.
		step /= math.Ceil(2 * step / site.Plant.MaxRelease)
		grids[i] = grid.Step(step)
		for _, parts := range []float64{1, 2, 4, 5, 10} {
			if g := grid.Step(step / parts); s.everyInflow(i, func(inflow float64) bool { _, upShare := g.Split(inflow); return upShare == 0 }) {
				grids[i] = g
				break
			}
		}
	}
	return grids
}

// FinestSteps returns round steps for a valley that fit, by site, or nil if none do. The finest grid gives way first, so
// that the lakes keep the proportions of the default ones. A plant without storage whose step is open keeps 0.
func (p Plan) FinestSteps(fits func(Plan) bool) []float64 {
	sites, from, largest, points := p.Sites(), p.Grids, 0.0, 0.0
	if p.Coarsened != nil {
		from = p.Coarsened
	}
	// span is the volume that a site's grid has to cover.
	span := func(s Site) float64 { return max(s.Plant.Capacity, min(s.Plant.MaxRelease, p.mostWater())/4) }
	for i, site := range sites {
		largest, points = max(largest, span(site)), max(points, span(site)/float64(from[i]))
	}
	for points = min(4*points, maxReleases); points >= 1; points /= 1.15 {
		steps, grids := make([]float64, len(sites)), make([]grid.Step, len(sites))
		for i, site := range sites {
			if r := site.Plant; site.isLake() || site.Step > 0 {
				steps[i] = grid.RoundAbove(max(float64(from[i]), math.Sqrt(span(site)*largest)/points))
				if site.Step > 0 && math.Sqrt(span(site)*largest)/points <= site.Step {
					steps[i] = site.Step
				}
				steps[i] = min(steps[i], r.MaxRelease, cmp.Or(r.Capacity, r.MaxRelease))
				grids[i] = grid.Step(steps[i])
			}
		}
		if fits(p.measureValley(p.withPassingSteps(grids)).withGainGrid()) {
			return steps
		}
	}
	return nil
}
