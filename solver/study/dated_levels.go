package study

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	commonYear, leapYear = 2001, 2000
	daysInCommonYear     = 365
)

// curvePoint is a level so many days after the start of a common year.
type curvePoint struct{ day, level float64 }

// storages gives the storage at each stage's end. It is nil if the levels are at fault.
func (c *converter) storages(field string, levels []solver.DatedLevel) solver.PerStage {
	d, r := datingOf(c.in), c.lake
	switch {
	case c.plant:
		return solver.PerStage{0} // for the check to refuse
	case len(r.Table) == 0:
		c.faults.Add(field, "Levels by date need the reservoir's level table.")
		return nil
	case !c.soundLake():
		return solver.PerStage{0}
	case !d.known():
		c.faults.Add(field, "Levels by date need a year of months or weeks, named such as Jul or W27.")
		return nil
	}
	curve := c.curve(field, levels)
	if curve == nil {
		return nil
	}
	storages := make(solver.PerStage, c.stages)
	for t := range storages {
		end := d.step.Start(commonYear*c.stages + wrapped(d.firstSlot+t+1, c.stages))
		storages[t] = min(tidy(r.Table.Storage(levelOn(curve, float64(end.YearDay()-1)))), r.Capacity)
	}
	return storages
}

// soundLake is false where the capacity or the table will be refused, and the levels cannot be judged.
func (c *converter) soundLake() bool {
	r := c.lake
	return r.Capacity > 0 && (len(r.Table) == 0 || r.Table[0].Level < r.Table[len(r.Table)-1].Level)
}

// curve checks the levels, and puts them in the order of the year.
func (c *converter) curve(field string, levels []solver.DatedLevel) (curve []curvePoint) {
	table := c.lake.Table
	lowest, crest := table[0].Level, table.Level(c.lake.Capacity)
	for i, point := range levels {
		at, date := fmt.Sprintf("%s[%d]", field, i), calendar.Date(leapYear, time.Month(point.Month), point.Day)
		day, name := float64(calendar.Date(commonYear, date.Month(), date.Day()).YearDay()-1), date.Format("2 January")
		if point.Month == int(time.February) && point.Day == 29 {
			day -= 0.5
		}
		switch {
		case int(date.Month()) != point.Month || date.Day() != point.Day:
			c.faults.Add(at, "No year has a day %d in month %d.", point.Day, point.Month)
		case slices.ContainsFunc(curve, func(p curvePoint) bool { return p.day == day }):
			c.faults.Add(at, "%s is given twice.", name)
		case point.Level > crest+1e-9:
			c.faults.Add(at+".level", "The level on %s (%.10g) is above the crest: the full lake stands at %.6g.", name, units.Level.Of(point.Level), units.Level.Of(crest))
		case !(point.Level >= lowest):
			c.faults.Add(at+".level", "The level on %s (%.10g) is below the table's lowest level, %.10g.", name, units.Level.Of(point.Level), units.Level.Of(lowest))
		default:
			curve = append(curve, curvePoint{day, point.Level})
			continue
		}
		return nil
	}
	slices.SortFunc(curve, func(a, b curvePoint) int { return cmp.Compare(a.day, b.day) })
	return curve
}

// levelOn runs straight between the points, and from the last round to the first.
func levelOn(curve []curvePoint, day float64) float64 {
	before, after := curve[len(curve)-1], curve[0]
	before.day, after.day = before.day-daysInCommonYear, after.day+daysInCommonYear
	for _, point := range curve {
		if point.day > day {
			after = point
			break
		}
		before = point
	}
	return before.level + (after.level-before.level)*(day-before.day)/(after.day-before.day)
}
