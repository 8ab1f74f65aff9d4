package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

func (v View) demandName(i int) string {
	return distinctName(v.demands(), i, "Demand", func(d solver.Demand) string { return d.Name })
}

// OtherUsers says how well the river and the irrigators are served.
func (v View) OtherUsers() Section {
	main, ok := v.MainPolicy()
	if !ok || len(v.demands()) == 0 {
		return Section{}
	}
	s := Section{ID: "other-users", Title: "Other users of the water", Folded: v.SupplyLeadsLongRun()}
	sentences := []string{"They are served in this order, before any release for revenue."}
	if len(v.demands()) == 1 {
		sentences = []string{"The demand is served before any release for revenue."}
	} else if v.isValley() {
		sentences = []string{"Each site serves its own in this order, before any release for revenue."}
	}
	for i, d := range main.Water.Demands {
		owed := "its " + v.volume(d.Owed) + " a year"
		if v.rationedShare(main, i) > 1e-9 {
			owed = "the " + v.volume(d.Owed) + " a year that rationing leaves it on average"
		}
		if d.Shortfall <= 0 {
			sentences = append(sentences, fmt.Sprintf("%s always gets %s under “%s”.", v.demandName(i), owed, main.Name))
			continue
		}
		worst := slices.Index(d.Probabilities, slices.Max(d.Probabilities))
		sentences = append(sentences, fmt.Sprintf("%s gets %s of %s under “%s”, and runs short most often in %s: %s.",
			v.demandName(i), format.Percent(1-d.Shortfall/d.Owed), owed, main.Name, v.StageName(worst), often(d.Probabilities[worst])))
	}
	for i, d := range v.demands() {
		if supply := v.modelSupply(main, i); len(d.Rationing) > 0 && supply.Years > 0 {
			sentences = append(sentences, v.demandName(i)+" is rationed "+often(supply.Rationed)+".")
		}
	}
	s.Lead, s.Tables = []string{strings.Join(sentences, " ")}, v.supplyTables()
	for i := range v.demands() {
		f := chart.Figure{
			ID: fmt.Sprintf("shortfall-%d", i+1), Title: v.demandName(i) + ": risk of running short",
			Guide: "The share of years in which the demand is not met in full.", X: v.stageAxis(), Y: probabilityAxis("Years short"),
		}
		f.Y.Min = new(0.0)
		short := false
		for _, p := range v.Policies() {
			d := p.Water.Demands[i]
			f.Series, short = append(f.Series, chart.Series{Name: p.Name, Colour: p.Colour, Points: chart.Indexed(d.Probabilities[v.FirstStage():])}), short || d.Shortfall > 0
		}
		if short {
			s.Figures = append(s.Figures, f)
		}
	}
	return v.scoped(s)
}

// SupplyLeadsLongRun reports whether LongRunUsers is open and OtherUsers folded, and not the other way round.
func (v View) SupplyLeadsLongRun() bool {
	return v.besideLongRun() && slices.ContainsFunc(v.demands(), isManaged)
}

// LongRunUsers says how the demands are served year after year.
func (v View) LongRunUsers() Section {
	long, ok := v.YearAfterYear()
	if !ok {
		return Section{}
	}
	tables := long.supplyTables()
	if tables == nil {
		return Section{}
	}
	s := Section{ID: longRunPrefix + "other-users", Title: "Other users of the water", Tables: tables, Folded: !v.SupplyLeadsLongRun()}
	if v.LongRun.Record != nil {
		s.Lead = []string{"The model counts a shortage within its year. On the record it can run on into the next."}
	}
	return long.scoped(s)
}

func isManaged(d solver.Demand) bool { return d.Probability != nil || len(d.Rationing) > 0 }

// supplyTables has one table, or none. It leaves out plain demands that never run short.
func (v View) supplyTables() []Table {
	t := v.measureTable("Shortfalls by policy", nil)
	for i, d := range v.demands() {
		if isManaged(d) || slices.ContainsFunc(v.Policies(), func(p Policy) bool { return p.Water.Demands[i].Shortfall > 0 || recordSupply(p, i).WorstYear > 0 }) {
			t.Rows = slices.Concat(t.Rows, v.measureTable("", []Measure{v.shortfallMeasure(i)}).Rows, v.supplyRows(i))
		}
	}
	if t.Rows == nil {
		return nil
	}
	return []Table{t}
}

func (v View) shortfallMeasure(i int) Measure {
	return Measure{v.demandName(i) + ": shortfall", "in an average year", Volume, exactOnly(func(p Policy) float64 { return p.Water.Demands[i].Shortfall })}
}

func (v View) demandMeasures() []Measure {
	var all []Measure
	for i := range v.demands() {
		all = append(all, v.shortfallMeasure(i),
			Measure{v.demandName(i) + ": risk of running short", "in its worst " + v.StageNoun(), Probability,
				exactOnly(func(p Policy) float64 { return slices.Max(p.Water.Demands[i].Probabilities) })})
		all = append(all, v.supplyMeasures(i)...)
	}
	return all
}

func (v View) demandTable() chart.Table {
	t := chart.Table{Columns: []string{"Demand", "Policy", capitalise(v.StageNoun()), v.column("Expected shortfall", units.Volume), "Probability of any (0 to 1)"}}
	for i := range v.demands() {
		for _, p := range v.Policies() {
			for stage, label := range v.stages {
				d := p.Water.Demands[i]
				t.Add(chart.Str(v.demandName(i)), chart.Str(p.Name), chart.Str(label), v.number(units.Volume, d.Shortfalls[stage]), chart.Num(d.Probabilities[stage]))
			}
		}
	}
	return t
}
