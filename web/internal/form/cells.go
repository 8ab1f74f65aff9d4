package form

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// byPeriod describes a value that may change through the year. It is typed once for all periods,
// or in a cell for each, or both: a cell then overrules the value for all.
type byPeriod struct {
	// path is where the instance holds the values, if that is not name.
	name, path        string
	title, unit, help string
	target            *solver.PerStage
	// usual stands in for an empty cell when there is no value for all. Without it, that is an error.
	usual *float64
	// limitField names the field that holds usual, if there is one. No cell may exceed it.
	limitField string
	// missing is the error if nothing at all may not be typed.
	missing string
	grows   int
	// storages may be typed as levels.
	storages bool
	when     condition
}

func cellName(name string, t int) string { return fmt.Sprintf("%s[%d]", name, t) }

func (p byPeriod) group(d *draft) group {
	if p.path == "" {
		p.path = p.name
	}
	bind := number
	if p.storages {
		bind = d.storage
	}
	all, cells := p.split(len(d.labels))
	g := group{id: idOf(p.name) + "-cells", title: p.title, intro: p.help, cells: &p, redrawn: true, when: p.when}
	g.fields = append(g.fields, field{name: p.name, label: "All", fullLabel: p.title, unit: p.unit, grows: p.grows,
		paths: []string{p.path}, bind: optional(&all, bind), check: func() error { return p.join(all, cells, d.labels) }})
	if strings.TrimSpace(d.form.text(p.name)) == "" {
		g.fields[0].needs = p.limitField
	}
	for t, label := range d.labels {
		cell := field{name: cellName(p.name, t), label: label, fullLabel: p.title + ", " + label, paths: []string{}, bind: optional(&cells[t], bind)}
		// The error of an empty cell comes from the value for all.
		if strings.TrimSpace(d.form.text(cell.name)) != "" {
			cell.paths = []string{cellName(p.path, t)}
		}
		g.fields = append(g.fields, cell)
	}
	return g
}

// split gives the cells of the target's values, leaving the usual ones empty so that the exceptions stand out.
func (p byPeriod) split(periods int) (all *float64, cells []*float64) {
	values := *p.target
	cells = make([]*float64, periods)
	if len(values) == 1 {
		return &values[0], cells
	}
	isException := func(value float64) bool { return p.usual == nil || value != *p.usual }
	for t := range min(periods, len(values)) {
		if isException(values[t]) || !slices.ContainsFunc(values, isException) {
			cells[t] = &values[t]
		}
	}
	return nil, cells
}

func (p byPeriod) join(all *float64, cells []*float64, labels []string) error {
	if !slices.ContainsFunc(cells, func(cell *float64) bool { return cell != nil }) {
		if all != nil {
			*p.target = solver.PerStage{*all}
		} else if p.missing != "" {
			return typed.Errorf("%s", p.missing)
		}
		return nil
	}
	if all == nil {
		all = p.usual
	}
	*p.target = make(solver.PerStage, len(cells))
	var empty []string
	for t, cell := range cells {
		if cell == nil && all == nil {
			empty = append(empty, labels[t])
		}
		(*p.target)[t] = *cmp.Or(cell, all, new(math.NaN()))
	}
	const advice = "Fill every period, or give a value here for those that are left."
	switch len(empty) {
	case 0:
		return nil
	case 1:
		return typed.Errorf("%s is empty. %s", empty[0], advice)
	}
	return typed.Errorf("%s is empty, and %s. %s", empty[0], format.Plural(len(empty)-1, "later period"), advice)
}
