package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// unservable answers when a lone protected demand cannot be served as often as was asked.
func (v View) unservable() Answer {
	c, name := v.Chance, v.GuaranteeName(0)
	if c.MaxProbability <= 0 {
		return Answer{Troubled: true, Sentence: name + " cannot be served in full in any year, whatever is released.", Details: []string{"Promise less water, or ration it."}}
	}
	best := "the best that any policy reaches is " + format.Percent(c.MaxProbability) + " of years"
	if v.longRun != nil {
		best = "the highest share that can be sustained is " + format.Percent(c.MaxProbability)
	}
	return Answer{
		Troubled: true, Sentence: fmt.Sprintf("%s cannot be %s: %s.", name, served(v.probabilityAsked(0)), best),
		Details: []string{fmt.Sprintf("Coming that close costs %s, and leaves %s. Ask for %s or less, promise less water, or ration it.",
			v.yearly(c.Cost), v.money(c.ExpectedGain), format.Percent(roundDown(c.MaxProbability)))},
	}
}

// rationing says how much of each protected demand it cuts, since a promise to serve one in full is of what is left.
func (v View) rationing(p Policy) (sentences []string) {
	const noticeable = 0.0005
	for i, d := range v.demands() {
		if cut := v.rationedShare(p, i); d.Probability != nil && cut >= noticeable {
			sentences = append(sentences, fmt.Sprintf("Rationing cuts %s of the water that %s asks for, and “in full” means the rest.", format.Percent(cut), v.demandName(i)))
		}
	}
	return sentences
}

// rationedShare is the part of demand i's yearly volume that is not owed, on average.
func (v View) rationedShare(p Policy, i int) float64 {
	demands, _ := v.inVolumes().AllDemands()
	d, asked := demands[i], 0.0
	if len(d.Rationing) == 0 || i >= len(p.Water.Demands) {
		return 0
	}
	for stage := range v.stages {
		asked += d.Volumes[min(stage, len(d.Volumes)-1)]
	}
	return (asked - p.Water.Demands[i].Owed) / max(asked, math.SmallestNonzeroFloat64)
}

// protection words what shields a demand, or rations it. It is empty for a plain one.
func (v View) protection(d solver.Demand) string {
	var clauses []string
	if d.Probability != nil {
		clauses = append(clauses, served(*d.Probability))
	}
	if d.ShortageCost > 0 {
		clauses = append(clauses, "each "+v.Unit(units.Volume)+" short counts as "+v.rate(v.shown(units.PerVolume, d.ShortageCost)))
	}
	var steps []string
	for _, step := range d.Rationing {
		steps = append(steps, format.Percent(step.Share)+" below "+v.level(step.Below))
	}
	if steps != nil {
		clauses = append(clauses, "rationed to "+format.List(steps))
	}
	if clauses == nil {
		return ""
	}
	return capitalise(strings.Join(clauses, "; "))
}

// modelSupply is how demand i fares in the model. Years is 0 if none was simulated, and a protected
// demand's reliability is exact even then.
func (v View) modelSupply(p Policy, i int) study.Supply {
	s := study.Supply{Reliability: math.NaN()}
	if p.Simulation != nil && i < len(p.Simulation.Demands) {
		s = p.Simulation.Demands[i]
	}
	switch k := slices.IndexFunc(v.Instance.Promises(), func(p solver.Promise) bool { return p.Demand == i }); {
	case k >= 0 && v.several():
		s.Reliability = p.Probabilities[k]
	case k >= 0:
		s.Reliability = p.Probability
	}
	return s
}

// recordSupply is how demand i fares on the record, with Years 0 if that is not known.
func recordSupply(p Policy, i int) study.Supply {
	if p.Replay == nil || i >= len(p.Replay.Demands) {
		return study.Supply{}
	}
	return p.Replay.Demands[i]
}

// supplyFigure is one of a Supply's.
type supplyFigure struct {
	name, note string
	unit       Unit
	of         func(study.Supply) float64
}

func (v View) supplyFigures(i int) []supplyFigure {
	all := []supplyFigure{
		{"years served in full", "reliability", Probability, func(s study.Supply) float64 { return s.Reliability }},
		{"worst year", "water owed and not served", Volume, func(s study.Supply) float64 { return s.WorstYear }},
		{"longest shortage", "without a break", stageCount, func(s study.Supply) float64 { return float64(s.LongestShortage) }},
	}
	if len(v.demands()[i].Rationing) > 0 {
		all = append(all, supplyFigure{"years rationed", "what is cut is not owed", Probability, func(s study.Supply) float64 { return s.Rationed }})
	}
	return all
}

// supplyMeasures are the model's for demand i, in the order of supplyFigures.
func (v View) supplyMeasures(i int) []Measure {
	var all []Measure
	for k, f := range v.supplyFigures(i) {
		all = append(all, Measure{v.demandName(i) + ": " + f.name, f.note, f.unit, func(p Policy) Value {
			value, s := Value{math.NaN(), math.NaN(), math.NaN()}, v.modelSupply(p, i)
			if k == 0 && v.demands()[i].Probability != nil {
				value.Exact = s.Reliability
			} else if s.Years > 0 {
				value.Simulated = f.of(s)
			}
			return value
		}})
	}
	return all
}

// supplyRows set the record beside the model.
func (v View) supplyRows(i int) []Row {
	var rows []Row
	figures := v.supplyFigures(i)
	for k, m := range v.supplyMeasures(i) {
		row := Row{Heading: Heading{Name: m.Name, Note: m.Note}}
		for _, p := range v.Policies() {
			cell := v.cell(m.Unit, m.Of(p))
			if s := recordSupply(p, i); s.Years > 0 {
				if cell.Aside = "recorded\u00a0" + v.writer(m.Unit)(figures[k].of(s)); m.Unit == Volume && s.WorstYear > 0 && s.WorstName != "" {
					cell.Aside += " in\u00a0" + s.WorstName
				}
			}
			row.Cells = append(row.Cells, cell)
		}
		if slices.ContainsFunc(row.Cells, func(c Cell) bool { return c != Cell{Text: format.Missing} }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// supplyData has a row for each demand and policy, by the model and on the record.
func (v View) supplyData() chart.Table {
	t := chart.Table{Columns: []string{
		"Demand", "Policy", "Source", "Years counted", "Served in full (0 to 1)", "Rationed (0 to 1)",
		v.column("Shortage of the worst year", units.Volume), "Worst year", withUnit("Longest shortage", v.StageNoun()+"s"),
	}}
	for i := range v.demands() {
		for _, p := range v.Policies() {
			add := func(source string, s study.Supply) {
				if s.Years > 0 {
					t.Add(chart.Str(v.demandName(i)), chart.Str(p.Name), chart.Str(source), chart.Num(float64(s.Years)), chart.Num(s.Reliability),
						chart.Num(s.Rationed), v.number(units.Volume, s.WorstYear), chart.Str(s.WorstName), chart.Num(float64(s.LongestShortage)))
				}
			}
			add("Model", v.modelSupply(p, i))
			add("Record", recordSupply(p, i))
		}
	}
	return t
}
