package form

import (
	"math"
	"regexp"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

var (
	exampleLevel = units.Metric.Write(units.Level.Of(775), typed.Format)
	// These are spellings that people type, whatever units the page shows.
	unitSuffix = regexp.MustCompile(`(?is)^(.+?)\s*(hm[3³]|m|metres?|meters?)$`)
)

// cutUnit takes hm³ or m off a number, and reports whether it was m.
func cutUnit(text string) (number string, inMetres bool) {
	match := unitSuffix.FindStringSubmatch(text)
	if match == nil {
		return text, false
	}
	return match[1], strings.HasPrefix(strings.ToLower(match[2]), "m")
}

// storageOrLevel binds a limit that the instance can hold in either unit.
func storageOrLevel(storage, level **float64) binding {
	inHm3, inMetres := optional(storage, number), optional(level, number)
	return binding{
		control: studyform.Number,
		format: func() string {
			if *level != nil {
				return inMetres.format() + " " + units.Metric.Symbol(units.Level)
			}
			return inHm3.format()
		},
		parse: func(text string, mark typed.Mark) error {
			text, isLevel := cutUnit(text)
			if isLevel {
				return inMetres.parse(text, mark)
			}
			return inHm3.parse(text, mark)
		},
		void: func() { *storage, *level = new(math.NaN()), nil },
	}
}

// storage binds a value that the instance holds in hm³. A level is looked up in the level table.
func (d *draft) storage(target *float64) binding {
	return boundNumber(target, typed.FormatGrouped, func(text string, mark typed.Mark) (float64, error) {
		text, isLevel := cutUnit(text)
		value, err := typed.Number(text, mark)
		if err != nil || !isLevel {
			return value, err
		}
		table, err := d.levelTable()
		if err != nil {
			return 0, typed.Errorf("A level in %#s needs a level table that can be read, under “%s”.", units.Level, levelsTitle)
		}
		if low, high := table[0].Level, table[len(table)-1].Level; value < low || value > high {
			return 0, typed.Errorf("%g is outside the level table, which runs from %.6g to %.6g.", units.Level.Of(value), units.Level.Of(low), units.Level.Of(high))
		}
		return table.Storage(value), nil
	})
}
