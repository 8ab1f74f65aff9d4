package form

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const unitsField = "units"

// Units are those of the form's labels and bare numbers.
func (f *Form) Units() units.System { return units.Choice(f.text(unitsField)).System() }

func unitsChoice(target *units.Choice) field {
	return field{name: unitsField, label: "Units", reshapes: true, help: "Any field also takes a unit of your own, such as 3525 ft or 24.3 maf.",
		bind: choice(target, option{string(units.ChooseMetric), "Metric"}, option{string(units.ChooseUS), "US"})}
}

// errorf words the quantities among its arguments in the form's units.
func (f *Form) errorf(format string, args ...any) error {
	return typed.Errorf("%s", f.Units().Word(units.Messagef(format, args...)))
}

// unitPairs lists the units and examples that a field's words may name, each followed by its text.
func unitPairs(system units.System) (pairs []string) {
	for _, kind := range []units.Kind{
		units.Volume, units.Level, units.Area, units.Flow, units.Power, units.Energy, units.Yield, units.PerVolume, units.PerVolumeSquared, units.PerEnergy,
	} {
		pairs = append(pairs, "{"+string(kind)+"}", system.Symbol(kind))
	}
	level, higher, flow, depth := "775", "790", "35", system.Symbol(units.Depth)
	if system == units.US {
		level, higher, flow, depth = "3525", "3600", "1,200", system.Name(units.Depth) // "in a month" would mislead
	}
	height := "\u00a0" + system.Symbol(units.Level)
	return append(pairs, "{depth}", depth, "{a level}", level+height, "{a flow}", flow+"\u00a0"+system.Symbol(units.Flow),
		"{dated levels}", "1 Apr "+level+height+"; 1 Jul "+higher+height)
}

// inUnits returns the starter in a system's round figures.
func inUnits(in solver.Instance, system units.System) solver.Instance {
	if system == units.Metric {
		return in
	}
	round := func(kind units.Kind, value *float64, digits int) {
		*value = typed.Reader{Units: system}.Bare(kind, typed.Round(system.Value(kind.Of(*value)), digits)).Value
	}
	in.Units, in.Currency = system.Choice(), "USD"
	for _, volume := range []*float64{&in.Reservoir.Capacity, &in.Reservoir.Initial, &in.Reservoir.MaxRelease, in.Guarantees[0].MinStorage} {
		round(units.Volume, volume, 1)
	}
	round(units.Yield, &in.Production.MWhPerHm3, 2)
	for _, stage := range in.Stages {
		for i := range stage.Inflow.Values {
			round(units.Volume, &stage.Inflow.Values[i], 2)
		}
	}
	return in
}

// usualMark settles 1,200 where the units leave no doubt.
func usualMark(system units.System) typed.Mark {
	if system == units.US {
		return typed.Point
	}
	return typed.Unknown
}

// stamp is the text of calendarField: the calendar, and any units other than metric.
func stamp(c calendar, system units.System) string {
	return strings.TrimSpace(c.String() + " " + string(system))
}

// shownUnits are those in which the posted figures were written. A post with no stamp is in the units that it names.
func (f *Form) shownUnits() units.System {
	switch parts := strings.Fields(f.text(calendarField)); len(parts) {
	case 0:
		return f.Units()
	case 3:
		return units.Choice(parts[2]).System()
	}
	return units.Metric
}

var lastIndex = regexp.MustCompile(`\[\d+\]$`)

// followUnits rewrites the figures when the units change, so that the study stays the same.
func (f *Form) followUnits() {
	shown := f.shownUnits()
	if f.rounded = recallRounded(f.text(roundedField), shown); shown == f.Units() {
		return
	}
	from := f.figures()
	from.Units, f.rounded = shown, newRounded()
	to, bindings := f.figures(), map[string]binding{}
	walk(layout(f.emptyDraft()), always, func(_ *group, fld *field) { bindings[fld.name] = fld.bind })
	converted := map[string]string{}
	f.rounded.settle(func() {
		for _, name := range slices.Sorted(maps.Keys(f.values)) {
			if b := bindingOf(name, bindings); b.kinds != nil && strings.TrimSpace(f.text(name)) != "" {
				converted[name] = b.converted(strings.TrimSpace(f.text(name)), from, to)
			}
		}
	})
	for name, text := range converted {
		f.values.Set(name, text)
	}
	// What a change of calendar has set aside is in the old units.
	f.memory.Originals = nil
}

// bindingOf also knows the rows that a lower count has taken away, which may come back.
func bindingOf(name string, drawn map[string]binding) binding {
	switch b, known := drawn[name]; {
	case known:
		return b
	case strings.HasSuffix(name, ".inflow.values"), strings.HasSuffix(name, ownInflowsPart):
		return drawn[lawName(0, 0, "inflow.values")]
	case strings.HasSuffix(name, "].below"):
		return drawn["reservoir.initial"]
	case strings.HasSuffix(name, "].release"):
		return drawn["reservoir.max_release"]
	}
	return drawn[lastIndex.ReplaceAllString(name, "")]
}

// converted rewrites a field's text for other units.
func (b binding) converted(text string, from, to figures) string {
	switch {
	case b.convert != nil:
		return b.convert(text, from, to)
	case units.US.Symbol(b.kinds[0]) == units.Metric.Symbol(b.kinds[0]):
		return text
	case b.control != studyform.List:
		return convertedFigure(text, b.kinds, from, to, typed.FormatGrouped)
	}
	items, err := typed.Items(from.withoutPeriod(text, b.kinds))
	if err != nil {
		return text
	}
	from.Reader = from.Among(items)
	changed := false
	for i, item := range items {
		items[i] = convertedFigure(item, b.kinds, from, to, typed.Format)
		changed = changed || items[i] != item
	}
	if !changed {
		return text
	}
	return strings.Join(items, "; ")
}

// convertedFigure rewrites a figure as the old page would have written it. One with a unit of the typist's own stays as typed.
func convertedFigure(text string, kinds []units.Kind, from, to figures, digits func(float64) string) string {
	number, unit := typed.CutUnit(from.withoutPeriod(text, kinds))
	if strings.EqualFold(unit, from.Currency) {
		unit = "" // 40 USD is per the old page's volume
	}
	q, err := from.read(text, kinds)
	if err != nil {
		if _, err := typed.Number(number, typed.Point); err == nil && unit == "" {
			return number + " " + from.Units.Symbol(kinds[0]) // unclear, and not to be taken for the new unit
		}
		return text
	}
	if _, wasRounded := from.shown[q]; !wasRounded && unit != "" && (q.Kind == kinds[0] || unit != from.Units.Symbol(q.Kind)) {
		to.seen[q] = true
		return text
	}
	return to.write(q, kinds[0], digits)
}
