package result

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Policy is a policy of the report with its names. Its colour is also its key in addresses.
type Policy struct {
	*study.Policy
	// Name is short, Aim says what the policy strives for, and Term is its technical name.
	Name, Aim, Term string
	Colour          chart.Colour
	// JointLow and JointHigh bound the exact probability of the guarantees and the gain target
	// together. They are NaN where it is only simulated.
	JointLow, JointHigh float64
}

// Policies lists the report's policies in the order in which pages show them.
func (v View) Policies() []Policy {
	var all []Policy
	add := func(p *study.Policy, colour chart.Colour, name, aim, term string) *Policy {
		all = append(all, Policy{p, name, aim, term, colour, math.NaN(), math.NaN()})
		return &all[len(all)-1]
	}
	switch {
	case v.Unconstrained == nil:
	case v.guaranteed():
		add(v.Unconstrained, chart.Unconstrained, "No guarantee", "Best average, whatever the level", "unconstrained")
	default:
		add(v.Unconstrained, chart.Unconstrained, "Best average", "Highest average gain", "unconstrained")
	}
	switch {
	case v.Chance == nil || !v.guaranteed():
	case v.Chance.Feasible:
		add(&v.Chance.Policy, chart.Chance, "Level guaranteed", "Best average with the level guaranteed", "chance-constrained")
	default:
		add(&v.Chance.Policy, chart.Chance, "Level first", "As close to the guarantee as possible", "chance-constrained")
	}
	if v.Viability != nil {
		p := add(&v.Viability.Policy, chart.Viability, "Best odds", "Best odds of "+v.success(), "viability")
		p.JointLow, p.JointHigh = v.Viability.ProbabilityLow, v.Viability.ProbabilityHigh
	}
	if b := v.Balanced; b != nil {
		aim := "Best average at set odds of " + v.success()
		if !b.Feasible {
			aim = "The odds asked are out of reach, so it goes for the best odds"
		}
		add(&b.Policy, chart.Balanced, "Balanced", aim, "viability-constrained").JointLow = b.JointProbability
	}
	if v.Practice != nil {
		term := "fixed schedule"
		if len(v.Instance.Practice.RuleCurve) > 0 {
			term = "rule curve"
		}
		add(&v.Practice.Policy, chart.Rival, "Today's practice", cmp.Or(v.Instance.Practice.Name, "As the lake is run now"), term)
	}
	return all
}

// MainPolicy is the one that the opening sentence is about.
func (v View) MainPolicy() (Policy, bool) {
	if p, ok := v.policy(chart.Chance); ok {
		return p, true
	}
	return v.policy(chart.Unconstrained)
}

// simulated lists the policies to draw. Under a slack guarantee the unconstrained policy would
// lie exactly beneath the chance-constrained one, and a balanced policy out of reach would hide the viability policy.
func (v View) simulated() []Policy {
	var drawn []Policy
	for _, p := range v.Policies() {
		twin := p.Colour == chart.Unconstrained && v.slack() || p.Colour == chart.Balanced && !v.Balanced.Feasible
		if p.Simulation != nil && !twin {
			drawn = append(drawn, p)
		}
	}
	return drawn
}

func (v View) guaranteed() bool { return len(v.Instance.Guarantees) > 0 }

func (v View) several() bool { return len(v.Instance.Guarantees) > 1 }

// slack reports whether the guarantees come free. Needing no multiplier is not enough: a shortfall
// cost may be what keeps them.
func (v View) slack() bool {
	return v.guaranteed() && v.Chance != nil && v.Chance.Status == solver.StatusSlack && (v.ShortfallCost() == 0 || v.negligible(v.Chance.Cost))
}

// success names what the viability policy aims at.
func (v View) success() string {
	if v.guaranteed() {
		return "both level and gain target"
	}
	return "reaching the gain target"
}

// Unit says how a measure is written.
type Unit int

// The units of measures.
const (
	Money Unit = iota
	Probability
	Volume
	Energy
)

// Measure is one figure by which policies are judged.
type Measure struct {
	Name, Note string
	Unit       Unit
	// Of gives a policy's value.
	Of func(Policy) Value
}

// Value holds what is known of a measure, and NaN for what is not. Where only bounds are known,
// the exact value lies between Exact and AtMost.
type Value struct{ Exact, AtMost, Simulated float64 }

func valueOf(p Policy, exact float64, simulated func(*study.Simulation) float64) Value {
	value := Value{exact, math.NaN(), math.NaN()}
	if p.Simulation != nil && simulated != nil {
		value.Simulated = simulated(p.Simulation)
	}
	return value
}

func simulatedOnly(pick func(*study.Simulation) float64) func(Policy) Value {
	return func(p Policy) Value { return valueOf(p, math.NaN(), pick) }
}

func exactOnly(pick func(Policy) float64) func(Policy) Value {
	return func(p Policy) Value { return valueOf(p, pick(p), nil) }
}

// Measures lists the lines of the policy table.
func (v View) Measures() []Measure {
	all := []Measure{
		{"Average gain", "expected, per year", Money, func(p Policy) Value {
			return valueOf(p, p.ExpectedGain, func(s *study.Simulation) float64 { return s.MeanGain })
		}},
		{"Spread", "standard deviation", Money, simulatedOnly(func(s *study.Simulation) float64 { return s.SDGain })},
		{"One year in 20 earns less than", "5% quantile", Money, simulatedOnly(func(s *study.Simulation) float64 { return s.Quantile05 })},
	}
	if v.several() {
		for i, g := range v.Instance.Guarantees {
			all = append(all, Measure{v.GuaranteeName(i) + " holds", format.Percent(g.Probability) + " asked", Probability,
				exactOnly(func(p Policy) float64 { return p.Probabilities[i] })})
		}
	}
	if v.guaranteed() {
		held := Measure{"All guarantees hold", "in the same year", Probability, func(p Policy) Value {
			return valueOf(p, p.Probability, func(s *study.Simulation) float64 { return s.Probability })
		}}
		if !v.several() {
			held.Name, held.Note = "Level holds", format.Percent(v.Instance.Guarantees[0].Probability)+" asked"
		}
		all = append(all, held)
	}
	if v.Viability != nil {
		joint := Measure{"Gain target is met", "at least " + v.money(v.Viability.Gain), Probability, func(p Policy) Value {
			value := valueOf(p, p.JointLow, func(s *study.Simulation) float64 { return s.JointProbability })
			value.AtMost = p.JointHigh
			return value
		}}
		if v.guaranteed() {
			joint.Name, joint.Note = "Level and gain target both hold", "joint probability, target "+v.money(v.Viability.Gain)
		}
		all = append(all, joint)
	}
	return all
}

// PolicyTable sets the policies side by side.
func (v View) PolicyTable() Table {
	t := v.measureTable("The policies side by side", v.Measures())
	promise := slices.IndexFunc(t.Rows, func(r Row) bool { return r.Name == "Level holds" || r.Name == "All guarantees hold" })
	t.Rows = slices.Insert(t.Rows, promise+1, v.replayRows()...)
	for i, p := range v.Policies() {
		t.Columns[i].Note = p.Aim + " (" + p.Term + ")"
	}
	return t
}

// measureTable has a column for each policy, and a row for each measure that any of them has.
func (v View) measureTable(title string, measures []Measure) Table {
	t := Table{Title: title}
	policies := v.Policies()
	for _, p := range policies {
		t.Columns = append(t.Columns, Heading{Name: p.Name, Colour: p.Colour})
	}
	for _, m := range measures {
		row, known := Row{Heading: Heading{Name: m.Name, Note: m.Note}}, false
		for _, p := range policies {
			cell := v.cell(m.Unit, m.Of(p))
			row.Cells, known = append(row.Cells, cell), known || cell.Text != format.Missing
		}
		if known {
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

func (v View) cell(unit Unit, value Value) Cell {
	write := v.writer(unit)
	if math.IsNaN(value.Exact) {
		return Cell{Text: write(value.Simulated)}
	}
	cell := Cell{Text: write(value.Exact)}
	if most := write(value.AtMost); most != format.Missing && most != cell.Text {
		cell.Text = strings.TrimSuffix(cell.Text, "%") + "–" + most
	}
	if !math.IsNaN(value.Simulated) {
		cell.Aside = "sim.\u00a0" + write(value.Simulated)
	}
	return cell
}

func (v View) writer(unit Unit) func(float64) string {
	write := format.Probability
	switch unit {
	case Money:
		largest := 0.0
		for _, p := range v.Policies() {
			largest = max(largest, math.Abs(p.ExpectedGain))
		}
		write = format.MoneyColumn(largest, v.Instance.Currency)
	case Volume:
		decimals := max(v.volumeDecimals(), 1)
		write = func(hm3 float64) string {
			if least := math.Pow10(-decimals); hm3 > 1e-9 && hm3 < least/2 {
				return "<" + format.Volume(least)
			}
			return format.Fixed(hm3, decimals) + "\u00a0hm³"
		}
	case Energy:
		write = func(mwh float64) string { return format.Quantity(math.Round(mwh), "MWh") }
		if main, ok := v.MainPolicy(); ok && main.Water.Energy >= 1e5 {
			write = func(mwh float64) string { return format.Fixed(mwh/1000, 1) + "\u00a0GWh" }
		}
	case Probability:
	}
	return func(x float64) string {
		if math.IsNaN(x) {
			return format.Missing
		}
		return write(x)
	}
}

// volumeDecimals suits volumes to the lake's size: about three digits for its capacity.
func (v View) volumeDecimals() int {
	return max(2-int(math.Floor(math.Log10(v.Instance.Reservoir.Capacity))), 0)
}

// TableNote says where the policy table's numbers come from.
func (v View) TableNote() string {
	drawn := v.simulated()
	if len(drawn) == 0 {
		return "These figures are exact for the model. No years were simulated, so there are no spreads, distributions or storage paths."
	}
	return "“Sim.” checks the exact figure before it on " +
		format.Plural(drawn[0].Simulation.Years, "simulated year") + ", the same for every policy. Spreads, quantiles and lone joint probabilities come from those years too."
}

func (v View) policy(colour chart.Colour) (Policy, bool) {
	for _, p := range v.Policies() {
		if p.Colour == colour {
			return p, true
		}
	}
	return Policy{}, false
}
