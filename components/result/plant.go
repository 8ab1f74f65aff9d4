package result

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// inputs collects optional settings, and skips those that were left out.
type inputs []Input

func (list *inputs) number(in Input) {
	if in.Number != 0 {
		*list = append(*list, in)
	}
}

func (list *inputs) text(name, text string) {
	if text != "" {
		*list = append(*list, Input{Name: name, Text: text})
	}
}

// plantInputs lists the physics, other users and practice that the instance describes.
func (v View) plantInputs() []Input {
	lake, plant := v.Lake(), v.place().Production
	var list inputs
	list.number(v.input("Dead storage", units.Volume, lake.DeadStorage))
	list.number(v.releaseLimit("Largest deliberate spill", lake.MaxSpill, lake.MaxSpillFlow))
	list.number(v.input("Power limit", units.Power, plant.MaxPower))
	if pump := v.place().Pump; pump != nil {
		source := "the river below"
		if below := v.Instance.Below()[v.site]; below >= 0 {
			source = v.At(below).theLake()
		}
		list.text("Pump", fmt.Sprintf("Lifts up to %s from %s, at a round-trip efficiency of %s", v.releaseLimit("", pump.MaxVolume, pump.MaxFlow), source, format.Percent(pump.Efficiency)))
	}
	if n := len(lake.Table); n > 0 {
		list.text("Level table", fmt.Sprintf("%s, from %s to %s", format.Plural(n, "row"), v.level(lake.Table[0].Storage), v.level(lake.Table[n-1].Storage)))
	}
	if plant.TailwaterLevel != nil {
		list.text("Head", "The yield is a full lake's, and falls with the head above "+v.Units.Write(units.Level.Of(*plant.TailwaterLevel), format.Exact))
	}
	var blocks []string
	for _, block := range plant.PriceBlocks {
		blocks = append(blocks, strings.TrimSpace(fmt.Sprintf("%s %s of hours at %s × the price", block.Name, format.Percent(block.Share), format.Exact(block.Factor))))
	}
	list.text("Price blocks", strings.Join(blocks, "; "))
	list.text("Highest levels", v.datedLevels(lake.MaxLevels))
	for _, column := range v.columnsOf(v.place()) {
		list.text(column.name, v.perStage(column.values, column.kind))
	}
	if p := v.place().Practice; p != nil {
		list.text("Today's rule curve", v.datedLevels(p.RuleLevels))
	} else if v.Instance.Practice != nil && v.isLake() {
		list.text("Today's practice", "Held at its storage at the start")
	}
	if v.Instance.Timing == solver.DecisionHazard {
		list.text("Timing", "Each release is planned before the "+v.StageNoun()+"'s inflow and price are known")
	}
	return list
}

type stageColumn struct {
	name   string
	kind   units.Kind
	values solver.PerStage
}

// inVolumes is the instance as it was solved, with no flows or levels by date.
func (v View) inVolumes() solver.Instance {
	in, _ := study.InVolumes(v.Instance) // it has passed the check
	return in
}

func (v View) datedLevels(levels []solver.DatedLevel) string {
	points := make([]string, len(levels))
	for i, point := range levels {
		points[i] = fmt.Sprintf("%d\u00a0%.3s %s", point.Day, time.Month(point.Month), v.Units.Write(units.Level.Of(point.Level), format.Exact))
	}
	return strings.Join(points, "; ")
}

// perStageColumns lists the settings that change from stage to stage, with what flows and levels by date came to.
func (v View) perStageColumns() (all []stageColumn) {
	solved := v.inVolumes()
	for i, site := range solved.Valley() {
		for _, column := range v.At(i).columnsOf(site) {
			column.name = v.At(i).Labelled(column.name)
			all = append(all, column)
		}
	}
	for i, g := range solved.Guarantees {
		if len(g.MaxOutflows) > 0 {
			all = append(all, stageColumn{v.GuaranteeName(i) + ": flood limit", units.Volume, g.MaxOutflows})
		}
	}
	return all
}

// columnsOf is for the site in view, as it was given or in volumes.
func (v View) columnsOf(in solver.Site) []stageColumn {
	water := func(name string, volumes, flows solver.PerStage) stageColumn {
		if len(flows) > 0 {
			return stageColumn{name, units.Flow, flows}
		}
		return stageColumn{name, units.Volume, volumes}
	}
	all := []stageColumn{
		{"Storage limits", units.Volume, in.Reservoir.Capacities}, water("Release limits", in.Reservoir.MaxReleases, in.Reservoir.MaxFlows),
		{"Evaporation", units.Depth, in.Reservoir.Evaporation}, {"Running hours", units.Time, in.Production.Hours},
	}
	_, sites := v.Instance.AllDemands()
	for i, demand := range in.Demands {
		use := "not turbined"
		if demand.Turbined {
			use = "turbined"
		}
		all = append(all, water(fmt.Sprintf("Demand %d: %s, %s", i+1, v.demandName(slices.Index(sites, v.site)+i), use), demand.Volumes, demand.Flows))
	}
	if p := in.Practice; p != nil {
		all = append(all, stageColumn{"Today's rule curve", units.Volume, p.RuleCurve}, water("Today's releases", p.Releases, p.Flows))
	}
	return slices.DeleteFunc(all, func(c stageColumn) bool { return len(c.values) == 0 })
}

// perStage lists values in order, with long runs of the same one counted: "0 (×6), 78, 78 hm³".
func (v View) perStage(values []float64, kind units.Kind) string {
	if len(values) == 0 {
		return ""
	}
	unit := v.Unit(kind)
	if kind == units.Depth && v.Units == units.US {
		unit = v.Units.Name(kind) // "4 in throughout" does not read
	}
	if slices.Min(values) == slices.Max(values) {
		return format.Exact(v.shown(kind, values[0])) + "\u00a0" + unit + " throughout"
	}
	var words []string
	for i := 0; i < len(values); {
		run := 1
		for i+run < len(values) && values[i+run] == values[i] {
			run++
		}
		word := format.Number(v.shown(kind, values[i]))
		if run < 3 {
			run = 1
		} else {
			word += fmt.Sprintf("\u00a0(×%d)", run)
		}
		words, i = append(words, word), i+run
	}
	return strings.Join(words, "; ") + "\u00a0" + unit
}

func (v View) perStageTable() chart.Table {
	t := chart.Table{Columns: []string{capitalise(v.StageNoun())}}
	for _, column := range v.perStageColumns() {
		t.Columns = append(t.Columns, v.column(column.name, column.kind))
		for stage, label := range v.Labels {
			if stage == len(t.Rows) {
				t.Add(chart.Str(label))
			}
			t.Rows[stage] = append(t.Rows[stage], v.number(column.kind, column.values[min(stage, len(column.values)-1)]))
		}
	}
	return t
}

func (v View) levelTable() chart.Table {
	t := chart.Table{Columns: []string{v.column("Level", units.Level), v.column("Storage", units.Volume), v.column("Area", units.Area)}}
	for _, row := range v.Lake().Table {
		t.Add(v.number(units.Level, row.Level), v.number(units.Volume, row.Storage), v.number(units.Area, row.Area))
	}
	return t
}
