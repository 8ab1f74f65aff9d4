package solver_test

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// valleyShapes list the sites after the main lake. A capital is a lake and a small letter a plant without storage.
// After "<" come the sites that feed it, with m for the main one; without it, the one before does.
var valleyShapes = []string{
	"A", "a", "A b", "a B", "A B", "A< b<mA", "", "a< B<ma", "A< B<mA", "A", "a< B c<mB", "A<", "a B c D", "A< b<m", "a b", "A B< c<AB",
}

// sketch is a valley whose sites, the main one first, are all edited in the same way.
type sketch struct {
	dice
	in    solver.Instance
	sites []solver.Site
}

func (d dice) sketch(shape string, stages int) *sketch {
	s := &sketch{dice: d}
	for _, word := range strings.Fields("M " + shape) {
		name, feeders, branches := strings.Cut(word, "<")
		one := d.paperModel(1, 2+d.IntN(2), 1).Valley()[0]
		one.Name, one.InflowFactor, one.From = name, d.whole(0, 1), nil
		if name == strings.ToLower(name) {
			one.Reservoir, one.FinalValue = solver.Reservoir{MaxRelease: d.whole(1, 4), Step: 1}, solver.FinalValue{}
		}
		if branches {
			one.From = []string{}
			for _, feeder := range feeders {
				one.From = append(one.From, strings.Replace(string(feeder), "m", solver.MainSite, 1))
			}
		}
		s.sites = append(s.sites, one)
	}
	s.sites[0].Name = solver.MainSite
	for range stages {
		s.in.Stages = append(s.in.Stages, solver.Stage{Law: d.law(2)})
	}
	s.in.Viability.GainStep = 1
	s.addFloor()
	return s
}

func (s *sketch) instance() solver.Instance {
	in, main := s.in, s.sites[0]
	in.Reservoir, in.Production, in.FinalValue, in.Demands, in.Pump = main.Reservoir, main.Production, main.FinalValue, main.Demands, main.Pump
	in.Sites = s.sites[1:]
	return in
}

func (s *sketch) anySite() *solver.Site { return &s.sites[s.IntN(len(s.sites))] }

func (s *sketch) anyLake() *solver.Site {
	for {
		if one := s.anySite(); one.IsLake() {
			return one
		}
	}
}

// edit changes a site as it would a lake alone.
func (s *sketch) edit(one *solver.Site, change func(dice, *solver.Instance)) {
	in := alone(s.in, *one)
	change(s.dice, &in)
	one.Reservoir, one.Production, one.Demands = in.Reservoir, in.Production, in.Demands
}

func (s *sketch) promise(one *solver.Site) *solver.Guarantee {
	in := alone(s.in, *one)
	in.Reservoir.Capacity = max(1, in.Reservoir.Capacity)
	g := s.guarantee(&in)
	g.Site = one.Name
	s.in.Guarantees = append(s.in.Guarantees, g)
	return &s.in.Guarantees[len(s.in.Guarantees)-1]
}

// makeRoom takes the last guarantee away at times, and always if there are three.
func (s *sketch) makeRoom() {
	if n := len(s.in.Guarantees); n > 2 || n > 0 && s.IntN(2) == 0 {
		s.in.Guarantees = s.in.Guarantees[:n-1]
	}
}

func (s *sketch) addFloor() { s.promise(s.anyLake()) }

func (s *sketch) addCeiling() *solver.Site {
	lake := s.anyLake()
	s.makeRoom()
	g := s.promise(lake)
	g.MinStorage, g.MaxStorage = nil, new(s.quarter(0, int(lake.Reservoir.Capacity)-1))
	return lake
}

func (s *sketch) addCap() {
	s.makeRoom()
	g := s.promise(s.anySite())
	g.MinStorage, g.MaxOutflows = nil, perStage(s.dice, &s.in, func() float64 { return s.quarter(0, 3) })
	if s.IntN(3) == 0 {
		g.ShortfallCost = s.whole(1, 5)
	}
}

func (s *sketch) addPump() *solver.Site {
	lake := &s.sites[0]
	if s.IntN(2) == 0 {
		lake = s.anyLake()
	}
	lake.Pump = &solver.Pump{MaxVolume: s.quarter(1, 2), Efficiency: []float64{1, 0.8, 0.5}[s.IntN(3)]}
	return lake
}

// addCurve gives one that rises by chance, so that it is seldom concave, and may end before the turbines do.
func (s *sketch) addCurve(one *solver.Site) {
	var point solver.CurvePoint
	one.Production.Curve, one.Production.MWhPerHm3 = nil, 0
	for i := range 1 + s.IntN(3) {
		point.Release, point.MWh = point.Release+s.whole(1, 3)/2, point.MWh+s.whole(1-min(i, 1), 4)
		one.Production.Curve = append(one.Production.Curve, point)
	}
}

func eachLaw(in *solver.Instance, visit func(*solver.Law)) {
	for t := range in.Stages {
		if in.Regimes == nil {
			visit(&in.Stages[t].Law)
		}
		for r := range in.Stages[t].Regimes {
			visit(&in.Stages[t].Regimes[r])
		}
	}
}

func (s *sketch) addSiteInflows() {
	own := func() solver.PerSite { return s.list(len(s.sites)-1, func() float64 { return s.quarter(0, 2) }) }
	eachLaw(&s.in, func(law *solver.Law) {
		if len(s.sites) == 1 || s.IntN(4) == 0 {
			return
		}
		for i := range law.Outcomes {
			law.Outcomes[i].SiteInflows = new(own())
		}
		if law.Inflow != nil {
			law.SiteInflows = []solver.PerSite{own(), own()}
		}
	})
}

func lakeFeature(name string) func(dice, *solver.Instance) {
	return features[slices.IndexFunc(features, func(f feature) bool { return f.name == name })].add
}

type valleyFeature struct {
	name string
	add  func(*sketch)
}

// at adds a feature of a lake alone to one or two sites.
func at(pick func(*sketch) *solver.Site, name string) valleyFeature {
	return valleyFeature{name, func(s *sketch) {
		for _, one := range slices.Compact([]*solver.Site{pick(s), pick(s)}) {
			s.edit(one, lakeFeature(name))
		}
	}}
}

var valleyFeatures = []valleyFeature{
	{"plain", func(*sketch) {}},
	{"regimes", func(s *sketch) {
		s.in.Regimes = &solver.Regimes{Names: []string{"dry", "wet"}, Initial: s.weights(2)}
		for t := range s.in.Stages {
			s.in.Stages[t] = solver.Stage{Regimes: []solver.Law{s.law(1), s.law(2)}}
			if t > 0 {
				s.in.Stages[t].Transition = [][]float64{s.weights(2), s.weights(2)}
			}
		}
	}},
	{"site inflows", (*sketch).addSiteInflows},
	{"several guarantees", func(s *sketch) {
		for range 1 + s.IntN(2) {
			s.addFloor()
		}
	}},
	{"level in metres", func(s *sketch) {
		lake := s.anyLake()
		s.edit(lake, addTable)
		s.makeRoom()
		g := s.promise(lake)
		g.MinStorage, g.MinLevel = nil, new(s.quarter(112, 120))
	}},
	{"ceiling", func(s *sketch) { s.addCeiling() }},
	{"outflow cap", (*sketch).addCap},
	{"shortfall cost", func(s *sketch) { s.in.Guarantees[0].ShortfallCost = s.whole(1, 5) }},
	{"curves", func(s *sketch) {
		s.addCurve(s.anySite())
		s.addCurve(s.anySite())
	}},
	{"curve that falls", func(s *sketch) {
		one := s.anySite()
		s.addCurve(one)
		peak := one.Production.Curve[len(one.Production.Curve)-1]
		one.Production.Curve = append(one.Production.Curve, solver.CurvePoint{Release: peak.Release + 1, MWh: peak.MWh / 2})
	}},
	{"pump", func(s *sketch) {
		s.addPump()
		s.addPump()
	}},
	{"pump with blocks", func(s *sketch) { s.edit(s.addPump(), lakeFeature("price blocks")) }},
	{"pump with head and a curve", func(s *sketch) {
		lake := s.addPump()
		s.edit(lake, lakeFeature("head"))
		s.addCurve(lake)
	}},
	at((*sketch).anySite, "demands"),
	at((*sketch).anyLake, "dead storage"),
	at((*sketch).anyLake, "limits per period"),
	at((*sketch).anyLake, "head"),
	at((*sketch).anySite, "power limit"),
	at((*sketch).anyLake, "evaporation"),
	at((*sketch).anySite, "price blocks"),
	{"protected demand", func(s *sketch) {
		one := s.anySite()
		s.edit(one, lakeFeature("protected demand"))
		for i := range one.Demands {
			for k := range one.Demands[i].Rationing {
				one.Demands[i].Rationing[k].Below = min(one.Demands[i].Rationing[k].Below, one.Reservoir.Capacity)
			}
			if !one.IsLake() {
				one.Demands[i].Rationing = nil
			}
		}
	}},
	{"spill", func(s *sketch) {
		lake := s.anyLake()
		if s.IntN(3) > 0 {
			lake = s.addCeiling()
		}
		lake.Reservoir.MaxSpill, lake.Production.QuadraticCost = s.quarter(1, 2), 0
	}},
}

// onGrid rounds every volume, so that no water is ever split.
func onGrid(s *sketch) {
	round := func(values []float64) {
		for i := range values {
			values[i] = math.Round(values[i])
		}
	}
	eachLaw(&s.in, func(law *solver.Law) {
		for _, own := range law.SiteInflows {
			round(own)
		}
		for _, o := range law.Outcomes {
			if o.SiteInflows != nil {
				round(*o.SiteInflows)
			}
		}
	})
	for i := range s.sites {
		s.edit(&s.sites[i], func(_ dice, in *solver.Instance) { keepOnGrid(in) })
		if pump := s.sites[i].Pump; pump != nil {
			pump.MaxVolume = math.Round(pump.MaxVolume)
		}
	}
}

// offGrid gives the sites steps of their own, and inflows and initial storages that lie between them.
func offGrid(s *sketch) {
	for i := range s.sites {
		one := &s.sites[i]
		r := &one.Reservoir
		if step := []float64{0.75, 1, 1.5, 2}[s.IntN(4)]; step <= r.MaxRelease && r.DeadStorage == 0 && (one.Pump == nil || step <= one.Pump.MaxVolume) {
			r.Step = step
		}
		if one.InflowFactor = s.quarter(0, 1); s.IntN(2) == 0 {
			r.Initial = min(s.quarter(0, 3), r.Step*math.Floor(r.Capacity/r.Step))
		}
	}
}

// larger gives the lakes more storages and releases, and the stages more prices, than a loop's shortcuts need.
func larger(s *sketch) {
	for i := range s.sites {
		r := &s.sites[i].Reservoir
		r.Step = []float64{0.25, 0.25, 0.3, 0.5}[s.IntN(4)]
	}
	eachLaw(&s.in, func(law *solver.Law) {
		if law.Price != nil {
			law.Price = &solver.Distribution{Values: s.list(9, func() float64 { return s.quarter(-1, 9) })}
		}
	})
}

// valleys says which random valleys a test is for.
type valleys struct {
	volumes func(*sketch)
	// mostLakes and mostStages are 3 when left out.
	mostLakes, mostStages int
	// oneIn thins the valleys out for a slow test.
	oneIn int
}

// valleyRounds multiplies the number of valleys. The long suite raises it.
var valleyRounds = 1

// each tests each feature alone on a valley, and then as many random combinations.
func (which valleys) each(t *testing.T, test func(*testing.T, dice, solver.Instance)) {
	t.Helper()
	shapes := slices.DeleteFunc(slices.Clone(valleyShapes), func(shape string) bool {
		return which.mostLakes > 0 && len(dice{rand.New(rand.NewPCG(0, 0))}.sketch(shape, 1).instance().Lakes()) > which.mostLakes
	})
	rounds, count := valleyRounds, 0
	if testing.Short() {
		rounds = 1
	}
	run := func(name string, seed int, add func(*sketch)) {
		if count++; count%max(1, which.oneIn) > 0 {
			return
		}
		t.Run(fmt.Sprintf("%s/%d", name, seed), func(t *testing.T) {
			d := dice{rand.New(rand.NewPCG(uint64(seed), uint64(crc32.ChecksumIEEE([]byte(t.Name())))))}
			stages := 2 + d.IntN(2)
			if which.mostStages > 0 {
				stages = min(stages, which.mostStages)
			}
			s := d.sketch(shapes[d.IntN(len(shapes))], stages)
			add(s)
			which.volumes(s)
			test(t, d, s.instance())
		})
	}
	for round := range rounds {
		for i, f := range valleyFeatures {
			run(f.name, round, f.add)
			run("combined", round*len(valleyFeatures)+i, func(s *sketch) {
				for _, f := range valleyFeatures {
					if s.IntN(4) == 0 {
						f.add(s)
					}
				}
			})
		}
		count++
	}
}

// onAndOffGrid runs a test on valleys that split no water, and on those that do.
func (which valleys) onAndOffGrid(t *testing.T, test func(*testing.T, dice, solver.Instance)) {
	t.Helper()
	which.volumes = onGrid
	t.Run("on the grid", func(t *testing.T) { which.each(t, test) })
	which.volumes = offGrid
	t.Run("off the grid", func(t *testing.T) { which.each(t, test) })
}

// compileValley is compile, and prints the instance if the test fails.
func compileValley(t *testing.T, in solver.Instance) *solver.Model {
	t.Helper()
	text := must(json.Marshal(in))
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("%s", text)
		}
	})
	return compile(t, in)
}

// addPractice runs each lake by a rule on its grid, and leaves some of the further ones without any.
func (d dice) addPractice(in *solver.Instance) {
	rule := func(r solver.Reservoir) *solver.Practice {
		volumes := perStage(d, in, func() float64 { return r.Step * d.whole(0, int(r.Capacity/r.Step)) })
		if d.IntN(2) == 0 {
			return &solver.Practice{Releases: volumes}
		}
		return &solver.Practice{RuleCurve: volumes}
	}
	in.Practice = rule(in.Reservoir)
	for i, s := range in.Sites {
		if s.IsLake() && d.IntN(3) > 0 {
			in.Sites[i].Practice = rule(s.Reservoir)
		}
	}
}
