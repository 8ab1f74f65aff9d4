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
)

// StressTests says what becomes of this year's policies on other rivers, and with other demands and prices.
func (v View) StressTests() Section {
	if len(v.Stress) == 0 {
		return Section{}
	}
	s := Section{ID: "stress", Title: "If the river, the demands or the prices change"}
	if limits := v.stressLimits(); limits != "" {
		s.Lead = []string{limits}
	}
	s.Lead = append(s.Lead, "Unchanged is the policy as it stands, as if nobody had noticed. Adapted is solved anew for the change. "+
		"Both gains value the water left at the year's end alike.")
	for _, p := range v.stressedPolicies() {
		s.Tables = append(s.Tables, v.stressGrid(p))
	}
	return v.scoped(s)
}

// stressedPolicy is a policy with its figures as it is, and under each stress.
type stressedPolicy struct {
	Policy
	own   stressFigures
	pairs []stressPair
	// costName says what an adapted policy's cost is measured against.
	costName Heading
}

type stressPair struct{ unchanged, adapted stressFigures }

type stressFigures struct {
	study.Policy
	kept bool
	// failure words a policy that does not keep the promises.
	failure string
	cost    float64
}

func chanceFigures(c *study.Chance) stressFigures {
	f := stressFigures{Policy: c.Policy, kept: c.Feasible, failure: "not kept", cost: c.Cost}
	if c.Status == solver.StatusInfeasible {
		f.failure = "out of reach"
	}
	return f
}

func faithFigures(g *study.GoodFaith) stressFigures {
	return stressFigures{g.Policy, g.Feasible, "not kept", g.Cost}
}

func unchangedFigures(u study.Unchanged) stressFigures {
	return stressFigures{u.Policy, u.Feasible, "broken", math.NaN()}
}

func (v View) stressedPolicies() []stressedPolicy {
	main, ok := v.MainPolicy()
	if !ok || len(v.Stress) == 0 {
		return nil
	}
	chance := stressedPolicy{Policy: main, own: chanceFigures(v.Chance), costName: Heading{Name: "Cost of the promise", Note: "adapted"}}
	for _, s := range v.Stress {
		chance.pairs = append(chance.pairs, stressPair{unchangedFigures(s.Unchanged), chanceFigures(&s.Adapted)})
	}
	p, ok := v.policy(study.PolicyGoodFaith)
	if !ok || v.Stress[0].GoodFaith == nil {
		return []stressedPolicy{chance}
	}
	faith := stressedPolicy{Policy: p, own: faithFigures(v.Report.GoodFaith), costName: Heading{Name: "Cost of good faith", Note: "adapted"}}
	for _, s := range v.Stress {
		faith.pairs = append(faith.pairs, stressPair{unchangedFigures(s.GoodFaith.Unchanged), faithFigures(&s.GoodFaith.Adapted)})
	}
	return []stressedPolicy{chance, faith}
}

func (v View) stressGrid(p stressedPolicy) Table {
	promises := v.Instance.Promises()
	t := Table{Title: "“" + p.Name + "” under stress", Corner: "Stress"}
	holds := "Promise holds"
	if len(promises) > 1 {
		names := make([]string, len(promises))
		for i := range names {
			names[i] = v.GuaranteeName(i)
		}
		t.Title, holds = t.Title+". The promises are, in order, "+format.List(names), "Promises hold"
	}
	if len(promises) > 0 {
		t.Columns = []Heading{{Name: holds, Note: "unchanged"}, {Name: holds, Note: "adapted"}}
	}
	t.Columns = append(t.Columns, Heading{Name: "Average gain", Note: "unchanged"}, Heading{Name: "Average gain", Note: "adapted"})
	if len(promises) > 0 {
		t.Columns = append(t.Columns, p.costName)
	}
	largest := math.Abs(p.own.ExpectedGain)
	for _, pair := range p.pairs {
		largest = max(largest, math.Abs(pair.unchanged.ExpectedGain), math.Abs(pair.adapted.ExpectedGain))
	}
	money := format.MoneyColumn(largest, v.Instance.Currency)
	add := func(name Heading, pair stressPair) {
		row := Row{Heading: name, Cells: []Cell{{Text: money(pair.unchanged.ExpectedGain)}, {Text: money(pair.adapted.ExpectedGain)}}}
		if len(promises) > 0 {
			row.Cells = slices.Concat([]Cell{pair.unchanged.holds(), pair.adapted.holds()}, row.Cells, []Cell{{Text: money(pair.adapted.cost)}})
		}
		t.Rows = append(t.Rows, row)
	}
	add(Heading{Name: "As it is"}, stressPair{p.own, p.own})
	for i, pair := range p.pairs {
		name := Heading{Name: v.Stress[i].Name}
		if changes := study.StressChanges(v.Instance.Stress[i]); changes != name.Name {
			name.Note = changes
		}
		add(name, pair)
	}
	return t
}

// each has the probability of every promise.
func (f stressFigures) each() []float64 {
	if len(f.Probabilities) > 0 {
		return f.Probabilities
	}
	return []float64{f.Probability}
}

func (f stressFigures) holds() Cell {
	var shares []string
	for _, p := range f.each() {
		shares = append(shares, format.Probability(p))
	}
	c := Cell{Text: strings.Join(shares, " · ")}
	if !f.kept {
		c.Aside = f.failure
	}
	return c
}

// stressTable has a row for each stress, policy and way of meeting it.
func (v View) stressTable() chart.Table {
	promises, currency := v.Instance.Promises(), v.Instance.Currency
	t := chart.Table{Columns: []string{
		"Stress", "Scale of inflows", "Shift (days)", "Scale of demands", "Scale of prices", "Policy", "Unchanged or adapted", withUnit("Average gain", currency),
	}}
	if len(promises) > 0 {
		t.Columns = append(t.Columns, withUnit("Cost", currency), "Every promise kept")
	}
	for i := range promises {
		t.Columns = append(t.Columns, v.GuaranteeName(i)+": probability (0 to 1)")
	}
	for _, p := range v.stressedPolicies() {
		for i, pair := range p.pairs {
			given := v.Instance.Stress[i]
			inflow, demand, price := given.Scales()
			for k, f := range []stressFigures{pair.unchanged, pair.adapted} {
				row := []chart.Cell{
					chart.Str(v.Stress[i].Name), chart.Num(inflow), chart.Num(given.ShiftDays), chart.Num(demand), chart.Num(price),
					chart.Str(p.Name), chart.Str([]string{"unchanged", "adapted"}[k]), chart.Num(f.ExpectedGain),
					chart.Num(f.cost), chart.Str(map[bool]string{true: "yes", false: "no"}[f.kept]),
				}
				for _, probability := range f.each() {
					row = append(row, chart.Num(probability))
				}
				t.Add(row[:len(t.Columns)]...)
			}
		}
	}
	return t
}

func (v View) stressLimitTable() chart.Table {
	t := chart.Table{Columns: []string{"Policy", "Keeps every promise with this much less water (0 to 1)"}}
	policies := v.stressedPolicies()
	if v.StressLimits == nil || len(policies) == 0 {
		return t
	}
	add := func(name string, limit *study.WaterLimit) {
		cell := chart.Str("not kept as it is")
		if limit != nil {
			cell = chart.Num(limit.LessWater)
		}
		t.Add(chart.Str(name), cell)
	}
	for i, p := range policies {
		add(fmt.Sprintf("%s, unchanged", p.Name), []*study.WaterLimit{v.StressLimits.Unchanged, v.StressLimits.GoodFaith}[i])
	}
	add("Adapted", v.StressLimits.Adapted)
	return t
}

func (v View) stressInputs() (list []Input) {
	for i, s := range v.Instance.Stress {
		text := study.StressChanges(s)
		if name := strings.TrimSpace(s.Name); name != "" && name != text {
			text = name + ": " + text
		}
		list = append(list, Input{Name: fmt.Sprintf("Stress test %d", i+1), Text: text})
	}
	return list
}
