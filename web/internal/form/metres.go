package form

import (
	"regexp"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

var unitSuffix = regexp.MustCompile(`(?is)^(.+?)\s*(hm3|hm³|m|metres?|meters?)$`)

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
				return inMetres.format() + " m"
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
	}
}

// storage binds a value that the instance holds in hm³. A level is looked up in the level table.
func (d *draft) storage(target *float64) binding {
	return bound(studyform.Number, target, typed.FormatGrouped, func(text string, mark typed.Mark) (float64, error) {
		text, isLevel := cutUnit(text)
		value, err := typed.Number(text, mark)
		if err != nil || !isLevel {
			return value, err
		}
		table, err := d.levelTable()
		if err != nil {
			return 0, typed.Errorf("A level in metres needs a level table that can be read, under “%s”.", levelsTitle)
		}
		if low, high := table[0].Level, table[len(table)-1].Level; value < low || value > high {
			return 0, typed.Errorf("%s m is outside the level table, which runs from %.6g m to %.6g m.", text, low, high)
		}
		return table.Storage(value), nil
	})
}
