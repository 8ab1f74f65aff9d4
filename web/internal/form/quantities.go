package form

import (
	"math"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// The bindings here take a number with any unit of their kinds. A bare number is of the first kind, in the form's units.

// anyOf binds a quantity that keeps the kind in which it was typed.
func (d *draft) anyOf(target *units.Quantity, kinds ...units.Kind) binding {
	b := bound(studyform.Number, target,
		func(q units.Quantity) string { return d.form.figures().write(q, kinds[0], typed.FormatGrouped) },
		func(text string, _ typed.Mark) (units.Quantity, error) { return d.form.figures().read(text, kinds) })
	b.kinds, b.void = kinds, func() { *target = kinds[0].Of(math.NaN()) }
	return b
}

// converted binds a value of the first kind, into which convert turns those of the others.
func (d *draft) converted(target *float64, convert func(units.Quantity) (float64, error), kinds ...units.Kind) binding {
	b := boundNumber(target,
		func(value float64) string {
			return d.form.figures().write(kinds[0].Of(value), kinds[0], typed.FormatGrouped)
		},
		func(text string, _ typed.Mark) (float64, error) {
			q, err := d.form.figures().read(text, kinds)
			if err != nil || q.Kind == kinds[0] {
				return q.Value, err
			}
			return convert(q)
		})
	b.kinds = kinds
	return b
}

// convertedList is converted for a list.
func (d *draft) convertedList(target *[]float64, convert func(units.Quantity) (float64, error), kinds ...units.Kind) binding {
	b := bound(studyform.List, target,
		func(values []float64) string { return d.form.figures().writeList(values, kinds[0]) },
		func(text string, _ typed.Mark) (values []float64, _ error) {
			all, err := d.form.figures().readList(text, kinds)
			for _, q := range all {
				if q.Kind != kinds[0] {
					if q.Value, err = convert(q); err != nil {
						return nil, err
					}
				}
				values = append(values, q.Value)
			}
			return values, err
		})
	b.kinds = kinds
	return b
}

// in returns the binder of a value of one kind.
func (d *draft) in(kind units.Kind) func(*float64) binding {
	return func(target *float64) binding { return d.converted(target, nil, kind) }
}

func (d *draft) listIn(kind units.Kind, target *[]float64) binding {
	return d.convertedList(target, nil, kind)
}

// money binds an amount in the study's currency.
func (d *draft) money(target *float64) binding {
	return boundNumber(target, typed.FormatGrouped, func(text string, _ typed.Mark) (float64, error) { return d.form.figures().Money(text) })
}

// storage binds a volume that may be typed as a level, which is looked up in the level table.
func (d *draft) storage(target *float64) binding {
	return d.converted(target, d.storageAt, units.Volume, units.Level)
}

// storages binds the levels of the map. Left empty they are automatic, and the study has another size.
func (d *draft) storages(target *[]float64) binding {
	b := d.convertedList(target, d.storageAt, units.Volume, units.Level)
	b.void = func() { *target = []float64{math.NaN()} }
	return b
}

func (d *draft) storageAt(level units.Quantity) (float64, error) {
	table, err := d.levelTable()
	if err != nil {
		return 0, d.form.errorf("A level in %#s needs a level table that can be read, under “%s”.", units.Level, levelsTitle)
	}
	if low, high := table[0].Level, table[len(table)-1].Level; level.Value < low || level.Value > high {
		return 0, d.form.errorf("%g is outside the level table, which runs from %.6g to %.6g.", level, units.Level.Of(low), units.Level.Of(high))
	}
	return table.Storage(level.Value), nil
}

// inflows binds the volumes of period t, which may be typed as its mean flows.
func (d *draft) inflows(target *[]float64, t int) binding {
	return d.convertedList(target, func(flow units.Quantity) (float64, error) { return d.flowVolume(t, flow.Value), nil }, units.Volume, units.Flow)
}

// volumeOr binds what the instance can hold either as a volume or as another kind. Both are nil while it is empty.
func (d *draft) volumeOr(kind units.Kind, volume, other **float64) binding {
	var q units.Quantity
	inner := d.anyOf(&q, units.Volume, kind)
	b := inner
	b.format = func() string {
		switch {
		case *other != nil:
			q = kind.Of(**other)
		case *volume != nil:
			q = units.Volume.Of(**volume)
		default:
			return ""
		}
		return inner.format()
	}
	b.parse = func(text string, mark typed.Mark) error {
		err := inner.parse(text, mark)
		if q.Kind == kind {
			*other = new(q.Value)
		} else {
			*volume = new(q.Value)
		}
		return err
	}
	b.void, b.writesUnit = func() { *volume, *other = new(math.NaN()), nil }, true
	return b
}

func (d *draft) storageOrLevel(storage, level **float64) binding {
	return d.volumeOr(units.Level, storage, level)
}

// volumeOrFlow binds a limit on a period's release. Both are zero while it is empty.
func (d *draft) volumeOrFlow(volume, flow *float64) binding {
	var asVolume, asFlow *float64
	inner := d.volumeOr(units.Flow, &asVolume, &asFlow)
	b := inner
	b.format = func() string {
		if *flow != 0 {
			asFlow = flow
		} else if *volume != 0 {
			asVolume = volume
		}
		return inner.format()
	}
	b.parse = func(text string, mark typed.Mark) error {
		err := inner.parse(text, mark)
		if asFlow != nil {
			*flow = *asFlow
		} else {
			*volume = *asVolume
		}
		return err
	}
	b.void = func() { *volume, *flow = math.NaN(), 0 }
	return b
}

// datedLevels binds a rule curve. Its points are written with that between them.
func (d *draft) datedLevels(target *[]solver.DatedLevel, control studyform.Control, between string) binding {
	b := bound(control, target,
		func(levels []solver.DatedLevel) string { return d.form.figures().writeDated(levels, between) },
		func(text string, _ typed.Mark) ([]solver.DatedLevel, error) { return d.form.figures().readDated(text) })
	b.kinds, b.writesUnit = []units.Kind{units.Level}, true
	b.convert = func(text string, from, to figures) string {
		levels, err := from.readDated(text)
		if err != nil {
			return text
		}
		return to.writeDated(levels, between)
	}
	return b
}

func (fs figures) writeDated(levels []solver.DatedLevel, between string) string {
	points := make([]string, len(levels))
	for i, point := range levels {
		points[i] = typed.FormatDay(point.Month, point.Day) + " " + fs.write(units.Level.Of(point.Level), "", typed.Format)
	}
	return strings.Join(points, between)
}

func (fs figures) readDated(text string) ([]solver.DatedLevel, error) {
	levels, err := fs.DatedLevels(text)
	for i := range levels {
		levels[i].Level = fs.exactly(units.Level.Of(levels[i].Level)).Value
	}
	return levels, err
}
