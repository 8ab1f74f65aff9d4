package result

import (
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Unit says how a measure is written.
type Unit int

// The units of measures.
const (
	Money Unit = iota
	Probability
	Volume
	Energy
	stageCount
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

var spreadMeasure = Measure{"Spread", "standard deviation", Money, simulatedOnly(func(s *study.Simulation) float64 { return s.SDGain })}

// Measures lists the lines of the policy table.
func (v View) Measures() []Measure {
	all := []Measure{
		{"Average gain", "expected, per year", Money, func(p Policy) Value {
			return valueOf(p, p.ExpectedGain, func(s *study.Simulation) float64 { return s.MeanGain })
		}},
		spreadMeasure,
		{"One year in 20 earns less than", "5% quantile", Money, simulatedOnly(func(s *study.Simulation) float64 { return s.Quantile05 })},
	}
	if v.Cautious != nil {
		all = append(all, v.tailMeasure())
	}
	if v.besideLongRun() {
		all[0].Note = "with the worth of water left"
		if kind := v.Instance.FinalValue.Kind; kind == "" || kind == solver.FinalNone {
			all[0].Note = "water left is worth nothing"
		}
	}
	if all = append(all, v.guaranteeMeasures()...); v.Viability != nil {
		all = append(all, v.jointMeasure())
	}
	return all
}

// holds names the probability of a lone promise.
func (v View) holds() string { return capitalise(v.stake()) + " holds" }

func (v View) guaranteeMeasures() []Measure {
	var all []Measure
	if v.several() {
		for i, g := range v.Instance.Promises() {
			all = append(all, Measure{v.holdsRow(i), format.Percent(g.Probability) + " asked", Probability,
				exactOnly(func(p Policy) float64 { return p.Probabilities[i] })})
		}
	}
	if v.guaranteed() {
		held := Measure{"All guarantees hold", "in the same year", Probability, func(p Policy) Value {
			return valueOf(p, p.Probability, func(s *study.Simulation) float64 { return s.Probability })
		}}
		if !v.several() {
			held.Name, held.Note = v.holds(), format.Percent(v.probabilityAsked(0))+" asked"
		}
		all = append(all, held)
	}
	return all
}

func (v View) jointMeasure() Measure {
	joint := Measure{"Gain target is met", "at least " + v.money(v.Viability.Gain), Probability, func(p Policy) Value {
		value := valueOf(p, p.JointLow, func(s *study.Simulation) float64 { return s.JointProbability })
		if value.AtMost = p.JointHigh; p.key == study.PolicyViability && v.estimated() {
			value.Exact, value.AtMost = v.Viability.Odds(), math.NaN()
		}
		return value
	}}
	if v.guaranteed() {
		joint.Name, joint.Note = capitalise(v.stake())+" and gain target both hold", "joint probability, target "+v.money(v.Viability.Gain)
	}
	return joint
}

// PolicyTable sets the policies side by side.
func (v View) PolicyTable() Table {
	if v.Coming != 0 {
		return withRooms(v.standIn().policyTable(), v.policyTable())
	}
	return v.policyTable()
}

func (v View) policyTable() Table {
	measures := v.Measures()
	if v.longRun != nil {
		measures = v.longRunMeasures()
	}
	t, recorded := v.measureTable("The policies side by side", measures), v.replayRows()
	if t.Scope = v.Scope(); t.Scope != "" {
		recorded = recorded[:min(len(recorded), 1)] // two tables must stay short
	}
	promise := slices.IndexFunc(t.Rows, func(r Row) bool { return r.Name == v.holds() || r.Name == "All guarantees hold" })
	t.Rows = slices.Insert(t.Rows, promise+1, recorded...)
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
			// Policies that are solved later must not change how the first are written.
			if largest == 0 || p.key == study.PolicyChance {
				largest = max(largest, math.Abs(p.ExpectedGain))
			}
		}
		write = format.MoneyColumn(largest, v.Instance.Currency)
	case Volume:
		decimals := max(v.volumeDecimals(), 1)
		write = func(hm3 float64) string { return v.columnVolume(hm3, decimals) }
	case Energy:
		kind, digits := units.Energy, func(shown float64) string { return format.Number(math.Round(shown)) }
		if v.inGigawattHours() {
			kind, digits = units.LargeEnergy, func(shown float64) string { return format.Fixed(shown, 1) }
		}
		write = func(mwh float64) string { return v.Units.Write(kind.Of(mwh), digits) }
	case stageCount:
		write = func(n float64) string { return format.Plural(int(n), v.StageNoun()) }
	case Probability:
	}
	return func(x float64) string {
		if math.IsNaN(x) {
			return format.Missing
		}
		return write(x)
	}
}

func (v View) inGigawattHours() bool {
	main, ok := v.MainPolicy()
	return ok && main.Water.Energy >= 1e5
}

// TableNote says where the policy table's numbers come from.
func (v View) TableNote() string {
	drawn := v.simulated()
	exact, figure, estimate := "These figures are exact for the model. ", "exact figure", ""
	if v.estimated() || v.awaits(study.PiecePolicies) && v.Instance.HasGainTargets() {
		exact = "These figures are exact for the model, but for the best odds, which are an estimate. "
		figure, estimate = "figure", " The best odds are an estimate, and their policy may reach a little less."
	}
	if v.Cautious != nil {
		const counted = "The averages of the worst years count gains on a fine grid"
		exact, estimate = exact+counted+". ", estimate+" "+counted+", or else are simulated."
	}
	if v.awaits(study.PieceSimulation) {
		return "Figures from simulated years are still being worked out."
	}
	if len(drawn) == 0 {
		return exact + "No years were simulated, so there are no spreads, distributions or storage paths."
	}
	return "“Sim.” checks the " + figure + " before it on " +
		format.Plural(drawn[0].Simulation.Years, "simulated year") + ", the same for every policy. Spreads, quantiles and lone joint probabilities come from those years too." + estimate
}
