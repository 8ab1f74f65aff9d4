package components

import (
	"regexp"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func TestEveryKindOfValleyReadsWell(t *testing.T) {
	type changes = []func(*solver.Instance)
	change := func(f func(*solver.Instance)) changes { return changes{sample.Valley, f} }
	pump := func(in *solver.Instance) { in.Pump = &solver.Pump{MaxVolume: 50, Efficiency: 0.8} }
	longRun := func(in *solver.Instance) { in.LongRun = new(true) }
	for name, kind := range map[string]changes{
		"two lakes":     {sample.Valley},
		"long run":      change(longRun),
		"three lakes":   {sample.Valley, sample.ThirdLake, func(in *solver.Instance) { in.Cautious = &solver.CautiousSettings{} }},
		"flood":         {sample.Valley, sample.FloodLimit, longRun},
		"pump":          change(pump),
		"a lake's pump": {pump, sample.FloodLimit},
		"no guarantee":  change(func(in *solver.Instance) { in.Guarantees = nil }),
		"no simulation": change(func(in *solver.Instance) { in.Simulation.Years = new(0) }),
		"out of reach":  change(func(in *solver.Instance) { in.Reservoir.Initial, in.Guarantees[0].Probability = 0, 1 }),
		"one plant":     change(func(in *solver.Instance) { in.Sites, in.MainName = in.Sites[1:], ""; sample.FloodLimit(in) }),
		"from now": change(func(in *solver.Instance) {
			in.Now = &solver.Now{Stage: 1, Storage: new(100.0), SiteStorages: solver.PerSite{50, 0}}
		}),
		"every promise": change(func(in *solver.Instance) {
			level := in.Guarantees[0]
			sample.FloodLimit(in)
			in.Guarantees = append(in.Guarantees, level, solver.Guarantee{At: []int{1}, MaxStorage: new(150.0), Probability: 0.5})
			in.Sites[0].Demands = []solver.Demand{{Name: "Farms", Volumes: solver.PerStage{10}, Probability: new(0.5), Rationing: []solver.RationingStep{{Below: 25, Share: 0.5}}}}
			in.Stress, in.Practice = []solver.Stress{{InflowScale: new(0.8)}}, &solver.Practice{RuleCurve: solver.PerStage{100}}
		}),
	} {
		t.Run(name, func(t *testing.T) {
			v := readsWell(t, sample.Report(t, "three-stage", kind...))
			report := html(t.Context(), t, Report(v, result.Cover{}))
			if says := strings.Contains(report, "With three lakes there is no"); says != (name == "three lakes") {
				t.Errorf("the report speaks of three lakes: %t", says)
			}
			if lack := regexp.MustCompile(`.{60}(still being|could not be) worked out`).FindString(markup.ReplaceAllString(report, " ")); lack != "" {
				t.Errorf("the report says: %s", lack)
			}
		})
	}
}

func TestASitesNameStaysText(t *testing.T) {
	const name = `<img src=x>`
	v := readsWell(t, sample.Report(t, "three-stage", sample.Valley, func(in *solver.Instance) { in.Sites[0].Name, in.Guarantees[0].Site = name, name }))
	page := html(t.Context(), t, templ.Join(Report(v, result.Cover{}), ReleasePage(v, ReleaseForm{}), OperatePage(v, result.RuleChoice{Site: 1})))
	if strings.Contains(page, name) || !strings.Contains(page, "&lt;img src=x&gt;") {
		t.Error("the name is missing, or is markup")
	}
}

func TestThreeLakesKeepNoRoomForAMapOrAFrontier(t *testing.T) {
	report := sample.Report(t, "three-stage", sample.Valley, sample.ThirdLake)
	page := html(t.Context(), t, TabPage(result.View{Report: report, Solving: true, Pending: true, Coming: study.PieceMap}, "/promises"))
	if strings.Contains(page, "slot-map") || strings.Contains(page, "slot-frontier") || !strings.Contains(page, "With three lakes") {
		t.Error("the page waits for what will not come, or does not say why")
	}
}
