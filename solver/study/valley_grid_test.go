package study_test

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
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
