package form

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// byPeriod describes a value that may change through the year. It is typed once for all periods,
// or in a cell for each, or both: a cell then overrules the value for all.
type byPeriod struct {
	// path is where the instance holds the values, if that is not name.
	name, path        string
	title, unit, help string
	// kinds are those that may be typed. The first is that of a bare number.
	kinds  []units.Kind
	target *solver.PerStage
	// flows, at flowPath in the instance, take target's place in a row that is all flows.
	flows    *solver.PerStage
	flowPath string
	// usual stands in for an empty cell when there is no value for all. Without it, that is an error.
	usual *float64
	// usualFlow takes the place of usual, unless it is nil or 0.
	usualFlow *float64
	// limitField names the field that holds usual, if there is one. No cell may exceed it.
	limitField string
	// kindField names the list that says what a bare number is, if there is one.
	kindField string
	// missing is the error if nothing at all may not be typed.
	missing string
	grows   int
	when    condition
}

var (
	volumeOrFlow  = []units.Kind{units.Volume, units.Flow}
	volumeOrLevel = []units.Kind{units.Volume, units.Level}
)

// storages is true of a row of what the lake holds at each period's end.
func (p byPeriod) storages() bool { return slices.Contains(p.kinds, units.Level) }

// held is the kind of target's values.
func (p byPeriod) held() units.Kind {
	if p.flows != nil {
		return units.Volume
	}
	return p.kinds[0]
}

func cellName(name string, t int) string { return fmt.Sprintf("%s[%d]", name, t) }

// withoutCells holds the place of a row that does not apply.
func (p byPeriod) withoutCells() group {
	return group{id: idOf(p.name) + "-cells", title: p.title, intro: p.help, cells: &p, redrawn: true, when: p.when}
}

func (p byPeriod) group(d *draft) group {
	if p.path == "" {
		p.path = p.name
	}
	bind := func(q *units.Quantity) binding {
		if p.storages() {
			return d.storage(&q.Value)
		}
		b := d.anyOf(q, p.kinds...)
		b.writesUnit = true
		return b
	}
	all, cells := p.split(d)
	g := p.withoutCells()
	g.fields = append(g.fields, field{name: p.name, label: "All", fullLabel: p.title, unit: p.unit, grows: p.grows,
		paths: p.paths(""), bind: optional(&all, bind), check: func() error { return p.join(d, all, cells) }})
	if strings.TrimSpace(d.text(p.name)) == "" {
		g.fields[0].needs = p.limitField
	}
	for t, label := range d.labels {
		cell := field{name: cellName(p.name, t), label: label, fullLabel: p.title + ", " + label, paths: []string{}, bind: optional(&cells[t], bind)}
		// The error of an empty cell comes from the value for all.
		if strings.TrimSpace(d.text(cell.name)) != "" {
			cell.paths = p.paths(cellName("", t))
		}
		g.fields = append(g.fields, cell)
	}
	return g
}

func (p byPeriod) paths(index string) []string {
	if p.flows == nil {
		return []string{p.path + index}
	}
	return []string{p.path + index, p.flowPath + index}
}

// usualCell is what an empty cell stands for, or nil.
func (p byPeriod) usualCell() *units.Quantity {
	switch {
	case p.usualFlow != nil && *p.usualFlow != 0:
		return new(units.Flow.Of(*p.usualFlow))
	case p.usual != nil:
		return new(p.held().Of(*p.usual))
	}
	return nil
}

// heldValue is what a cell gives target in period t.
func (d *draft) heldValue(cell units.Quantity, t int) float64 {
	if cell.Kind == units.Flow {
		return d.flowVolume(t, cell.Value)
	}
	return cell.Value
}

// split gives the cells of the target's values, leaving the usual ones empty so that the exceptions stand out.
func (p byPeriod) split(d *draft) (all *units.Quantity, cells []*units.Quantity) {
	values, kind, usual := *p.target, p.held(), p.usualCell()
	if p.flows != nil && len(*p.flows) > 0 {
		values, kind = *p.flows, units.Flow
	}
	cells = make([]*units.Quantity, len(d.labels))
	if len(values) == 1 {
		return new(kind.Of(values[0])), cells
	}
	values = values[:min(len(cells), len(values))]
	isUsual := func(t int) bool {
		if kind == units.Flow {
			return usual != nil && values[t] == usual.Value && (usual.Kind == kind || usual.Value == 0)
		}
		return usual != nil && values[t] == d.heldValue(*usual, t)
	}
	allUsual := true
	for t := range values {
		allUsual = allUsual && isUsual(t)
	}
	for t, value := range values {
		if allUsual || !isUsual(t) {
			cells[t] = new(kind.Of(value))
		}
	}
	return nil, cells
}

// set fills flows if there is a flow and no volume but 0, and else target.
func (p byPeriod) set(d *draft, cells []units.Quantity) {
	areFlows := slices.ContainsFunc(cells, func(q units.Quantity) bool { return q.Kind == units.Flow }) &&
		!slices.ContainsFunc(cells, func(q units.Quantity) bool { return q.Kind != units.Flow && q.Value != 0 })
	for t, cell := range cells {
		if areFlows {
			*p.flows = append(*p.flows, cell.Value)
		} else {
			*p.target = append(*p.target, d.heldValue(cell, t))
		}
	}
}

func (p byPeriod) join(d *draft, all *units.Quantity, cells []*units.Quantity) error {
	if !slices.ContainsFunc(cells, func(cell *units.Quantity) bool { return cell != nil }) {
		if all != nil {
			p.set(d, []units.Quantity{*all})
		} else if p.missing != "" {
			return typed.Errorf("%s", p.missing)
		}
		return nil
	}
	all = cmp.Or(all, p.usualCell())
	filled := make([]units.Quantity, len(cells))
	var empty []string
	for t, cell := range cells {
		if cell == nil && all == nil {
			empty = append(empty, d.labels[t])
		}
		filled[t] = *cmp.Or(cell, all, &units.Quantity{Value: math.NaN()})
	}
	p.set(d, filled)
	const advice = "Fill every period, or give a value here for those that are left."
	switch len(empty) {
	case 0:
		return nil
	case 1:
		return typed.Errorf("%s is empty. %s", empty[0], advice)
	}
	return typed.Errorf("%s is empty, and %s. %s", empty[0], format.Plural(len(empty)-1, "later period"), advice)
}
