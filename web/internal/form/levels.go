package form

import (
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/pasted"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	levelsTitle        = "Levels in metres, head and evaporation"
	levelTableField    = "reservoir.table"
	storageColumnField = "levels.storage_column"
)

var levelQuantities = []*pasted.Quantity{pasted.Level, pasted.Storage, pasted.Area}

func levelUnitField(q *pasted.Quantity) string { return "levels." + q.Name + "_unit" }

// levelSheet splits the level table's text, once for each text.
func (f *Form) levelSheet() (*pasted.LevelSheet, error) {
	if text := f.text(levelTableField); f.levels.text != text || text == "" {
		f.levels.text = text
		f.levels.sheet, f.levels.err = pasted.SplitLevels(text)
	}
	return f.levels.sheet, f.levels.err
}

func (f *Form) levelTable() (solver.LevelTable, error) {
	sheet, err := f.levelSheet()
	if err != nil {
		return nil, err
	}
	options := pasted.LevelOptions{Units: map[*pasted.Quantity]string{}, StorageColumn: f.text(storageColumnField), Mark: f.mark()}
	for _, q := range levelQuantities {
		options.Units[q] = f.text(levelUnitField(q))
	}
	return sheet.Table(options)
}

// describeLevels says what was read, in the model's units, so that a wrong unit shows at once.
func (f *Form) describeLevels() string {
	if strings.TrimSpace(f.text(levelTableField)) == "" || len(f.faults[levelTableField]) > 0 {
		return ""
	}
	table, err := f.levelTable()
	if err != nil {
		return err.Error()
	}
	row := func(r solver.LevelRow) string {
		text := format.Exact(typed.Round(r.Level, 6)) + " m with " + format.Volume(r.Storage)
		if table[len(table)-1].Area > 0 {
			text += " on " + format.Quantity(r.Area, "km²")
		}
		return text
	}
	return fmt.Sprintf("Read as %s, from %s to %s.", format.Plural(len(table), "row"), row(table[0]), row(table[len(table)-1]))
}

func levelsGroup(d *draft) group {
	r := &d.base.Reservoir
	table := binding{
		control: studyform.Lines,
		format:  func() string { return pasted.FormatLevels(r.Table) },
		parse: func(string, typed.Mark) (err error) {
			r.Table, err = d.form.levelTable()
			return err
		},
	}
	return group{id: "levels", title: levelsTitle, folded: true,
		intro: "With a level table, any storage can be written as a level, such as 775\u00a0m, and the yield can fall with the head.",
		fields: []field{
			{name: "levels.file", label: "Level table from a file", bind: binding{control: studyform.TextFile}},
			{name: levelTableField, label: "Level table", reshapes: true, bind: table, describe: d.form.describeLevels,
				help: "One row for each level: level, storage and, for evaporation, area. With no headings they are in m, hm³ and km²."},
		},
		groups: []group{
			levelQuestions(d.form),
			{id: "head", fields: []field{{name: "production.tailwater_level", label: "Tailwater level", unit: "m", placeholder: "Constant yield",
				bind: optional(&d.base.Production.TailwaterLevel, number), help: "The energy per volume is then that of a full lake."}}},
			byPeriod{name: "reservoir.evaporation", title: "Evaporation", unit: "mm a {period}", grows: 1, target: &r.Evaporation, usual: new(0.0),
				help: "An empty period takes the value under All, or else 0."}.group(d),
		}}
}

// levelQuestions offers the units of a table once there is one, and its storage columns if it has several.
func levelQuestions(f *Form) group {
	g := group{id: "level-questions", redrawn: true}
	sheet, err := f.levelSheet()
	if err != nil {
		return g
	}
	ask := func(name, label string, options []option) {
		g.fields = append(g.fields, field{name: name, label: label, reshapes: true, bind: binding{control: studyform.Select, options: options}})
	}
	for _, q := range levelQuantities {
		options := []option{{"", "As its heading says"}}
		for _, u := range q.Units {
			options = append(options, option{u.Name, u.Label})
		}
		ask(levelUnitField(q), "Unit of the "+q.Name, options)
	}
	if headings := sheet.Headings(pasted.Storage); len(headings) > 1 {
		options := []option{{"", "Choose…"}}
		for _, heading := range headings {
			options = append(options, option{heading, heading})
		}
		ask(storageColumnField, "Storage column", options)
	}
	return g
}
