package solver

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/size"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Defaults of an instance's settings.
const (
	defaultYears      = 1_000_000
	defaultSeed       = 1
	defaultIterations = 2000
)

// Problem is an instance that has passed every check, with its grids chosen and its size
// estimated. It holds nothing large until it is compiled.
type Problem struct {
	in     *Instance
	plan   size.Plan
	coarse size.Interpolation
	// method and promises are the instance's, except in a model that has been varied.
	method   Method
	promises promise.List
	// today is set if the problem starts from now. Its plan then has the laws of the rest of that year.
	today *today
}

// Check validates an instance whose stages are given, and keeps a copy of it. The error is a
// FieldErrors, also for an instance that is too large to solve.
func Check(in Instance) (*Problem, error) {
	p, err := newProblem(in)
	if err == nil && !p.plan.Solvable() {
		return nil, Budget{}.refuse(p)
	}
	return withStresses(p, err)
}

func newProblem(in Instance) (*Problem, error) {
	if err := validate(&in); err != nil {
		return nil, err
	}
	in = in.Clone()
	in.Method.Search = cmp.Or(in.Method.Search, SearchExact)
	in.Method.TieBreak = cmp.Or(in.Method.TieBreak, TieExpectedGain)
	in.Method.MaxIterations = cmp.Or(in.Method.MaxIterations, defaultIterations)
	year := in
	year.Now, year.Forecast = nil, nil
	plan := year.spec().Choose()
	p := &Problem{in: &year, plan: plan, coarse: plan.Interpolation(), method: in.Method, promises: plan.Promises}
	if in.StartsNow() && plan.Countable() {
		return p.fromNow(&in), nil
	}
	return p, nil
}

// Grid describes the discretisation of a problem, whether given or chosen.
type Grid struct {
	Step     float64 `json:"step"`
	Storages int     `json:"storages"`
	Releases int     `json:"releases"`
	// GainStep is the step to which gains are rounded, and InterpolationStep that of the estimates.
	GainStep          float64 `json:"gain_step"`
	InterpolationStep float64 `json:"interpolation_step,omitempty"`
	// Interpolated is set when the policies with a gain target, and the map, were solved on the latter.
	Interpolated bool `json:"interpolated,omitempty"`
	// PriceClasses is 0 unless prices remember.
	PriceClasses int `json:"price_classes,omitempty"`
	// Sites has an entry for each of the instance's. The storages and releases above are the main lake's.
	Sites *[]SiteGrid `json:"sites,omitempty"`
}

// SiteGrid is the discretisation of one site. A plant without storage has a single one, and counts its water in Steps too.
type SiteGrid struct {
	Step     float64 `json:"step"`
	Storages int     `json:"storages"`
	Releases int     `json:"releases"`
}

// Pin returns the instance with the steps and classes that make it use these grids and their method, whatever the defaults.
func (g Grid) Pin(in Instance) Instance {
	v := &in.Viability
	if in.Reservoir.Step, v.InterpolationStep, v.GainStep, v.BoundStep = g.Step, g.InterpolationStep, g.GainStep, 0; g.Interpolated {
		v.GainStep, v.BoundStep = 0, g.GainStep
	}
	if g.Sites != nil && len(*g.Sites) == len(in.Sites) {
		in.Sites = slices.Clone(in.Sites)
		for i, site := range *g.Sites {
			in.Sites[i].Reservoir.Step = site.Step
		}
	}
	if in.History != nil && in.History.PriceLevels == 0 {
		in.History = new(*in.History)
		in.History.PriceClasses = max(1, g.PriceClasses)
	}
	return in
}

// Grid returns the discretisation.
func (p *Problem) Grid() Grid {
	g, r := p.plan.Grid, p.in.Reservoir
	var further *[]SiteGrid
	if len(p.in.Sites) > 0 {
		further = &[]SiteGrid{}
		for i, site := range p.in.Sites {
			g, r := p.plan.Grids[i+1], site.Reservoir
			*further = append(*further, SiteGrid{Step: float64(g), Storages: g.Below(r.Capacity) + 1, Releases: g.Below(r.MaxRelease) + 1})
		}
	}
	return Grid{
		Step: float64(g), Storages: g.Below(r.Capacity) + 1, Releases: g.Below(r.MaxRelease) + 1,
		GainStep: float64(p.plan.GainGrid), InterpolationStep: float64(p.coarse.Step), Interpolated: p.coarse.Policies,
		PriceClasses: p.plan.PriceClasses, Sites: further,
	}
}

// Method returns the instance's method with its defaults filled in.
func (p *Problem) Method() Method { return p.method }

// Years returns the number of years to simulate and their seed.
func (p *Problem) Years() (years int, seed uint64) {
	return p.plan.Years, valueOr(p.in.Simulation.Seed, defaultSeed)
}

// Lead names the limit that maps and price curves vary: the first floor, or else the first ceiling.
type Lead struct {
	Guarantee int
	Ceiling   bool
	// Level is the limit in hm³.
	Level float64
}

// Lead returns the limit that maps and price curves vary. It is the zero Lead without a guarantee of a level.
func (p *Problem) Lead() Lead { return Lead(p.promises.Lead()) }

// Missed says of each guarantee whether a storage fails it on a date: 7 is the end of the seventh stage.
func (p *Problem) Missed(date int, storage float64) []bool {
	return p.promises.Members(p.promises.Test(p.plan.Grid, date, storage).Broken)
}

// MissedAt is Missed for all the lakes of a valley, at a moment's start.
func (p *Problem) MissedAt(now Moment) []bool {
	return p.promises.Members(p.brokenBy(now.Stage, p.in.storages(now.Storage, now.SiteStorages)))
}

func (p *Problem) brokenBy(date int, storage mdp.Lakes) promise.Set {
	return mdp.NewLattice(p.plan.Plants()).Test(p.promises, date, storage).Broken
}

// Warnings says where the grid departs from the instance, or the instance looks unintended.
func (p *Problem) Warnings() []string { return vec.Map(p.messages(), units.Message.String) }

func (p *Problem) messages() (warnings []units.Message) {
	for _, k := range p.plan.Moved() {
		g := p.plan.Grids[k.Site]
		if len(p.in.Sites) > 0 {
			k.Name += " of " + p.in.SiteLabel(k.Site)
		}
		warnings = append(warnings, units.Messagef("%s, %.6g, lies between two points of the %.4g grid and is taken as %.5g, on the safe side.",
			k.Name, units.Volume.Of(k.Value), units.Volume.Of(float64(g)), units.Volume.Of(k.On(g))))
	}
	for i, site := range p.plan.Plants() {
		of := ""
		if len(p.in.Sites) > 0 {
			of = " of " + p.in.SiteLabel(i)
		}
		if math.Abs(site.MeanFactor-1) > 0.02 {
			warnings = append(warnings, units.Messagef(
				"The price blocks%s average %.0f%% of each period's price, so running round the clock earns that much of it.", of, 100*site.MeanFactor))
		}
		if curve := p.in.Valley()[i].Production.Curve; len(curve) > 0 && curve[len(curve)-1].Release < 0.99*site.Given.MaxRelease {
			warnings = append(warnings, units.Messagef("The energy curve%s ends at %.6g, short of the largest release of %.6g. The water beyond makes no more energy.",
				of, units.Volume.Of(curve[len(curve)-1].Release), units.Volume.Of(site.Given.MaxRelease)))
		}
	}
	if year := p.WholeYear().plan; year.Coarsened != nil {
		warnings = append(warnings, units.Messagef("To keep the study quick, its grid has %s storages in place of the usual %s. The grid check says what a finer one would change.",
			p.storagesOn(year.Grids), p.storagesOn(year.Coarsened)))
	}
	if p.today != nil {
		warnings = append(warnings, p.today.warnings...)
	}
	return warnings
}

// storagesOn counts each lake's, as in 60 × 30.
func (p *Problem) storagesOn(grids []grid.Step) string {
	return strings.Join(vec.Map(p.in.Lakes(), func(site int) string {
		return strconv.Itoa(grids[site].Below(p.in.Valley()[site].Reservoir.Capacity) + 1)
	}), " × ")
}

// Progress receives the share of a task that is done. It may be nil.
type Progress func(done float64)

func (p Progress) report(done, total int) {
	if p != nil {
		p(float64(done) / float64(total))
	}
}
