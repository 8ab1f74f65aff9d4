package components

import (
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

const stressName = `=1+1<img src=x>`

func withStress(in *solver.Instance) {
	in.Stress = []solver.Stress{{Name: stressName, InflowScale: new(0.5)}, {ShiftDays: -30, DemandScale: new(1.2), PriceScale: new(0.0)}}
}

func TestStressReadsWellInEveryKindOfResult(t *testing.T) {
	for kind, report := range map[string]*study.Report{
		"as given":     sample.Report(t, "three-stage", withStress),
		"everything":   sample.Report(t, "three-stage", sample.Everything, withStress),
		"out of reach": sample.Report(t, "infeasible", withStress),
		"no promise":   sample.Report(t, "three-stage", withStress, func(in *solver.Instance) { in.Guarantees, in.Viability.Levels = nil, nil }),
	} {
		v := readsWell(t, report)
		page := html(t.Context(), t, Report(v, result.Cover{}))
		if strings.Contains(page, "<img src=x") || !strings.Contains(page, "=1+1&lt;img src=x&gt;") {
			t.Errorf("%s: the stress's name is not shown as text", kind)
		}
		for _, id := range []string{"stress-chance", "stress-good-faith"} {
			if drawn := strings.Contains(page, `data-chart="`+id+`"`); drawn == (kind == "no promise") {
				t.Errorf("%s: %s drawn: %t", kind, id, drawn)
			}
		}
	}
}

func TestThePageKeepsRoomForStressOnlyIfItIsAsked(t *testing.T) {
	for asked, report := range map[bool]*study.Report{true: sample.Report(t, "three-stage", withStress), false: sample.Report(t, "three-stage")} {
		v := result.View{Report: new(*report), ID: "abc", Solving: true, Pending: true}
		if v.Stress, v.StressLimits = nil, nil; asked {
			v.Coming = study.PieceStress
		}
		page := html(t.Context(), t, TabPage(v, "/record"))
		for _, part := range []string{`id="slot-stress" class="coming"`, `id="slot-stress-map" class="coming"`} {
			if strings.Contains(page, part) != asked {
				t.Errorf("with stress asked %t, the page is wrong about %s", asked, part)
			}
		}
	}
}
