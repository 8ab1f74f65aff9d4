package study_test

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// reportOnGrids is all that the check of the grid reads of a report.
func reportOnGrids(in solver.Instance, storages []int) *study.Report {
	var sites []solver.SiteGrid
	for i, site := range in.Sites {
		sites = append(sites, solver.SiteGrid{Step: site.Reservoir.Step, Storages: storages[i+1]})
	}
	return &study.Report{Instance: in, Grid: solver.Grid{Step: in.Reservoir.Step, Storages: storages[0], Sites: &sites}}
}

func TestTheGridOfALargeValleyCanBeChecked(t *testing.T) {
	for _, c := range []struct {
		storages []int
		promised string
		halved   []int
	}{{[]int{60, 30}, "", []int{0, 1}}, {[]int{40, 20, 15}, "", []int{0}}, {[]int{40, 20, 15}, "Lake 3", []int{2}}} {
		in := alpineChain(t, c.storages, 1)
		if c.promised != "" {
			in.Guarantees = []solver.Guarantee{{Site: c.promised, At: []int{7}, MinLevel: new(130.0), Probability: 0.9}}
		}
		fine := reportOnGrids(in, c.storages).FinerGrid()
		for i, site := range fine.Valley() {
			want := in.Reservoir.Step
			if slices.Contains(c.halved, i) {
				want /= 2
			}
			if got := site.Reservoir.Step; got < want-1e-9 || got > want+1e-9 {
				t.Errorf("%v: site %d has step %v, want %v", c.storages, i, got, want)
			}
		}
		if _, err := study.CheckPreview(fine); err != nil {
			t.Errorf("%v: %v", c.storages, err)
		}
	}
}

func TestAValleyThatIsTooLargeGetsStepsThatFit(t *testing.T) {
	offered := regexp.MustCompile(`([0-9.]+) hm³`)
	for _, storages := range [][]int{{400, 200}, {200, 100, 80}} {
		in := alpineChain(t, storages, 0.5)
		_, err := study.CheckWithin(in, 0)
		var faults solver.FieldErrors
		if !errors.As(err, &faults) || len(faults) != len(storages) {
			t.Fatalf("%v: got %v, want a step for each lake", storages, err)
		}
		for site, fault := range faults {
			step, field := &in.Reservoir.Step, "reservoir.step"
			if site > 0 {
				step, field = &in.Sites[site-1].Reservoir.Step, solver.SitePath(site)+"reservoir.step"
			}
			if fault.Field != field {
				t.Errorf("a step is offered at %s, want %s", fault.Field, field)
			}
			if *step, err = strconv.ParseFloat(offered.FindStringSubmatch(fault.Message)[1], 64); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := study.CheckWithin(in, 0); err != nil {
			t.Errorf("%v: the steps offered do not fit: %v", storages, err)
		}
	}
}

func parsed(t *testing.T, text string) solver.Instance {
	t.Helper()
	in, err := study.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestTheFinestGridOfAValleyGivesWayFirst(t *testing.T) {
	in := alpineChain(t, []int{60, 30}, 1)
	in.Sites[0].Reservoir.Step = math.SmallestNonzeroFloat64
	_, err := study.CheckWithin(in, 0)
	if want := strconv.FormatFloat(in.Reservoir.Step, 'g', 10, 64) + " hm³ for Main lake"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want the main lake to keep %s", err, want)
	}
}

// An empty lake on a dry river earns by its pump alone: 100 hm³ bought at 10/0.8 and sold at 50, six times.
func TestAPumpAloneSetsTheScaleOfGains(t *testing.T) {
	stages := strings.Repeat(`{"inflow":{"values":[0]},"price":{"values":[10]}},{"inflow":{"values":[0]},"price":{"values":[50]}},`, 6)
	in := parsed(t, `{"reservoir":{"capacity":2000,"initial":0,"max_release":400,"step":100},"production":{"mwh_per_hm3":1000},
		"pump":{"max_volume":100,"efficiency":0.8},"simulation":{"years":0},"stages":[`+strings.TrimSuffix(stages, ",")+`]}`)
	if _, err := study.CheckWithin(in, 0); err != nil {
		t.Fatal(err)
	}
	if got, want := mustRun(t, in, study.PartChance).Unconstrained.ExpectedGain, 6*100*1000*(50-10/0.8); math.Abs(got-want) > 1e-6*want {
		t.Errorf("the gain is %v, want %v", got, want)
	}
}

func TestTheGridHoldsASmallPumpOrCapOrSaysThatItDoesNot(t *testing.T) {
	const lake = `"production":{"mwh_per_hm3":1},"simulation":{"years":0},
		"stages":[{"inflow":{"values":[0]},"price":{"values":[1]}},{"inflow":{"values":[0]},"price":{"values":[30]}}]`
	for name, added := range map[string]string{
		"The pump's limit":        `"pump":{"max_volume":8,"efficiency":1}`,
		"The release under a cap": `"guarantees":[{"at":[2],"max_outflows":[8],"probability":1}]`,
	} {
		in := parsed(t, `{"reservoir":{"capacity":1000,"initial":0,"max_release":500},`+added+`,`+lake+`}`)
		if r := mustRun(t, in, study.PartChance); r.Grid.Step > 4 || len(r.Warnings) > 0 {
			t.Errorf("%s: the default step is %v, with warnings %q", name, r.Grid.Step, r.Warnings)
		}
		in.Reservoir.Step = 10
		if warnings := mustRun(t, in, study.PartChance).Warnings; len(warnings) != 1 || !strings.HasPrefix(warnings[0], name+", 8 hm³") {
			t.Errorf("%s: the warnings are %q", name, warnings)
		}
	}
}

func TestAPlantWithoutALimitFits(t *testing.T) {
	in := alpineChain(t, []int{20, 10}, 1)
	in.Sites = append(in.Sites, solver.Site{Reservoir: solver.Reservoir{MaxRelease: 1e9}, Production: solver.Production{MWhPerHm3: 10}})
	if _, err := study.CheckWithin(in, 0); err != nil {
		t.Error(err)
	}
}

// Every storage leaves this cap certain, so only the odds of a move that floods tell good faith to keep it.
func TestGoodFaithKeepsACapThatCanAlwaysBeKept(t *testing.T) {
	in := parsed(t, `{"reservoir":{"capacity":10,"initial":5,"max_release":5,"step":1},"production":{"mwh_per_hm3":1},"simulation":{"years":0},
		"guarantees":[{"at":[1],"max_outflows":[2],"probability":0.9}],
		"stages":[{"inflow":{"values":[0]},"price":{"values":[9]}},{"inflow":{"values":[0]},"price":{"values":[1]}}]}`)
	if f := mustRun(t, in, "").GoodFaith; !f.Feasible || f.Probability != 1 || math.Abs(f.ExpectedGain-(2*9+3*1)) > 1e-9 {
		t.Errorf("good faith is feasible: %v, keeps the cap with %v and earns %v; want true, 1 and 21", f.Feasible, f.Probability, f.ExpectedGain)
	}
}

// Six plants take a tenth of the inflow each, which no grid holds. What they turbine of it follows from the mean alone.
func TestManyPlantsWithTheirOwnInflowsAddNoState(t *testing.T) {
	const plant = `"reservoir":{"capacity":0,"max_release":400},"production":{"mwh_per_hm3":1},"inflow_factor":0.1`
	stages := strings.Repeat(`{"inflow":{"values":[3,14,27,41,65]},"price":{"values":[2]}},`, 12)
	in := parsed(t, `{"reservoir":{"capacity":200,"initial":0,"max_release":70},"production":{"mwh_per_hm3":1},"simulation":{"years":0},"sites":[
		{"name":"A","from":[],`+plant+`},{"name":"B","from":[],`+plant+`},{"name":"C","from":[],`+plant+`},
		{"name":"D","from":["main","A"],`+plant+`},{"name":"E","from":["B","C"],`+plant+`},{"name":"F","from":["D","E"],`+plant+`}],
		"stages":[`+strings.TrimSuffix(stages, ",")+`]}`)
	if _, err := study.CheckWithin(in, 1<<30); err != nil {
		t.Fatal(err)
	}
	r := mustRun(t, in, study.PartChance)
	// The lake's water passes three plants, that of A, B and C three, of D and E two, and of F one.
	if got, want := r.Unconstrained.ExpectedGain, 2*12*30*(3+0.1*(3*3+2*2+1)); math.Abs(got-want) > 1e-9*want || r.Grid.Storages < 80 {
		t.Errorf("the gain is %v on %d storages, want %v on the usual grid", got, r.Grid.Storages, want)
	}
}

func TestAValleysRefitIsReplayedAsItsModelIsButNotSimulated(t *testing.T) {
	in, ctx := readCase(t, "next-valley-promise"), t.Context()
	solved := func(m *solver.Model, err error) (*solver.Model, *solver.Policy) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		c, err := m.SolveChance(ctx, nil)
		if err != nil {
			t.Fatal(err)
		}
		return m, c.Policy
	}
	problem, err := solver.Check(in)
	if err != nil {
		t.Fatal(err)
	}
	model, own := solved(problem.Compile(ctx))
	refit, again := solved(model.Refit(ctx, in.Stages, nil))
	year := []solver.Observation{{Inflow: 2, Price: 30}, {Inflow: 1, Price: 60}, {Inflow: 0, Price: 30}, {Inflow: 1, Price: 80}, {Inflow: 4, Price: 10}}
	if got, want := again.Replay(year), own.Replay(year); got.Gain != want.Gain || want.Gain == 0 {
		t.Errorf("the refit earns %v, and the model's own policy %v", got.Gain, want.Gain)
	}
	_, simulating := refit.Simulate(ctx, solver.Trial{Years: 10}, []*solver.Policy{again}, nil)
	_, advising := again.Advise(ctx, solver.Moment{Storage: 6, SiteStorages: solver.PerSite{2}, Observation: year[0]})
	if simulating == nil || advising == nil {
		t.Errorf("simulating gives %v and advising %v, want errors", simulating, advising)
	}
}
