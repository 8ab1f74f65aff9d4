package form

import (
	"fmt"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	mostCurvePoints = 200
	curveCountField = "production.curve"
)

func pointName(i int, part string) string { return fmt.Sprintf("%s[%d].%s", curveCountField, i, part) }

// meanVolume is what a flow brings in a period of mean length.
func (d *draft) meanVolume(flow float64) (volume float64) {
	for t := range d.labels {
		volume += d.flowVolume(t, flow) / float64(len(d.labels))
	}
	return volume
}

func curveGroup(d *draft) group {
	curve := d.base.Production.Curve
	ofFlow := func(flow units.Quantity) (float64, error) { return d.meanVolume(flow.Value), nil }
	ofPower := func(power units.Quantity) (float64, error) { return power.Value * d.meanVolume(1) * 1e6 / 3600, nil }
	points := group{id: "curve-points", redrawn: true}
	if len(curve) > 0 {
		points.intro = "A point may be a flow with a power, such as {a flow} and 40\u00a0MW."
		points.table = &table{caption: "Energy curve", columns: []column{{title: "Turbined, {volume} a {period}", wide: true}, {title: "Energy, {energy} a {period}", wide: true}}}
	}
	for i := range curve {
		of := fmt.Sprintf(" at point %d of the curve", i+1)
		points.table.rows = append(points.table.rows, []field{
			{name: pointName(i, "release"), label: "Release" + of, grows: 1, missing: "Enter a volume, or a flow.",
				bind: d.converted(&curve[i].Release, ofFlow, units.Volume, units.Flow)},
			{name: pointName(i, "mwh"), label: "Energy" + of, grows: 1, missing: "Enter an energy, or a power.",
				bind: d.converted(&curve[i].MWh, ofPower, units.Energy, units.Power)},
		})
	}
	return group{id: "curve", title: "Energy curve", folded: true, groups: []group{points},
		intro:  "For turbines whose efficiency changes with the load. It takes the place of the energy per volume, runs straight from zero and between its points, and is flat after the last.",
		fields: []field{{name: curveCountField, label: "Number of points", fullLabel: "Number of points of the energy curve", placeholder: "None", reshapes: true, bind: count(len(curve), 0, mostCurvePoints)}}}
}

type pumpDraft struct {
	on bool
	solver.Pump
}

func pumpGroup(d *draft) group {
	const on = "pump.on"
	p := &d.pump
	return group{id: "pump", title: "Pump", folded: true, when: d.ofLake(), paths: []string{"pump"},
		intro: "It lifts water from the site below, or from the river if there is none, and buys its energy in the cheapest hours.",
		fields: []field{
			{name: on, label: "The lake has a pump", bind: checkbox(&p.on)},
			{name: "pump.max_volume", label: "Largest lift", unit: "{volume} a {period}", grows: 1, when: whenTicked(on), missing: "Enter the most that the pump lifts.",
				paths: []string{"pump.max_volume", "pump.max_flow"}, bind: d.volumeOrFlow(&p.MaxVolume, &p.MaxFlow), help: "Or a flow, such as {a flow}."},
			{name: "pump.efficiency", label: "Round-trip efficiency", initial: "75 %", when: whenTicked(on), missing: "Enter the efficiency, such as 75 %.",
				bind: share(&p.Efficiency), help: "What the water makes in the turbines, over what lifting it takes."},
		}}
}
