package form

import (
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/pasted"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	levelsTitle      = "Levels, head and evaporation"
	levelSourceField = "levels.source"
	levelRowsField   = "levels.rows"
	// levelUploadField is where the upload panel keeps its table, as JSON.
	levelUploadField = "reservoir.table"
)

// levelReader returns a function that reads the level table once, for all the fields that look a level up.
func (f *Form) levelReader(prefix string) func() (solver.LevelTable, error) {
	return sync.OnceValues(func() (table solver.LevelTable, err error) {
		switch f.text(prefix + levelSourceField) {
		case fromTable:
			table, _, err = f.pastedLevels(prefix)
			return table, err
		case fromRecords:
			if json.Unmarshal([]byte(f.text(prefix+levelUploadField)), &table) == nil && len(table) > 0 {
				return table, nil
			}
		}
		return nil, typed.Errorf("Upload a level table, or choose None.")
	})
}

// showLevelsAsUploaded gives a table that came from a file back to its panel, where it can be read again.
func (f *Form) showLevelsAsUploaded(in solver.Instance) {
	for i, prefix := range f.lakePrefixes() {
		rows := in.Valley()[i].Reservoir.Table
		if len(rows) == 0 || !slices.Contains(in.Typed, solver.TypedText{Field: prefix + levelSourceField, Text: fromRecords}) {
			continue
		}
		if table, err := json.Marshal(rows); err == nil {
			f.values.Set(prefix+levelSourceField, fromRecords)
			f.values.Set(prefix+levelUploadField, string(table))
		}
	}
}

func (f *Form) pastedLevels(prefix string) (solver.LevelTable, []string, error) {
	return f.figures().readLevels(f.text(prefix+levelRowsField), f.answers(prefix+levelRowsField))
}

func (fs figures) readLevels(text string, answers url.Values) (solver.LevelTable, []string, error) {
	table, notes, err := pasted.Levels(text, fs.Reader, answers)
	if pasted.InFormUnits(text) {
		for i, row := range table {
			table[i] = solver.LevelRow{
				Level: fs.exactly(units.Level.Of(row.Level)).Value, Storage: fs.exactly(units.Volume.Of(row.Storage)).Value, Area: fs.exactly(units.Area.Of(row.Area)).Value,
			}
		}
	}
	return table, notes, err
}

// convertLevels leaves a table whose headings give its units. One that cannot be read keeps the old ones.
func (d *draft) convertLevels(text string, from, to figures) string {
	if !pasted.InFormUnits(text) {
		return text
	}
	table, _, err := from.readLevels(text, d.form.answers(d.prefix+levelRowsField))
	if err != nil {
		return pasted.WithUnits(text, from.Units)
	}
	return pasted.FormatLevels(table, to.number)
}

// askAboutLevels offers the choices of any question that the rows leave open.
func (f *Form) askAboutLevels() {
	for _, prefix := range f.lakePrefixes() {
		if f.hasPastedLevels(prefix) {
			_, _, err := f.pastedLevels(prefix)
			f.ask(prefix+levelRowsField, err)
		}
	}
}

func (f *Form) hasPastedLevels(prefix string) bool {
	return f.text(prefix+levelSourceField) == fromTable && strings.TrimSpace(f.text(prefix+levelRowsField)) != ""
}

// describeLevels says what was read, in the form's units, so that a wrong unit shows at once.
func (d *draft) describeLevels() string {
	f, prefix := d.form, d.prefix
	if !f.hasPastedLevels(prefix) || len(f.faults[prefix+levelRowsField]) > 0 {
		return ""
	}
	table, notes, err := f.pastedLevels(prefix)
	if err != nil {
		return err.Error()
	}
	row := func(r solver.LevelRow) string {
		level := func(value float64) string { return format.Exact(typed.Round(value, 6)) }
		text := f.Units().Write(units.Level.Of(r.Level), level) + " with " + f.Units().Write(units.Volume.Of(r.Storage), format.Number)
		if table[len(table)-1].Area > 0 {
			text += " on " + f.Units().Write(units.Area.Of(r.Area), format.Number)
		}
		return text
	}
	summary := fmt.Sprintf("Read as %s, from %s to %s.", format.Plural(len(table), "row"), row(table[0]), row(table[len(table)-1]))
	return strings.Join(append([]string{summary}, notes...), " ")
}

func levelsGroup(d *draft) group {
	r := &d.base.Reservoir
	source := ""
	if len(r.Table) > 0 {
		source = fromTable
	}
	read := func(string, typed.Mark) (err error) {
		r.Table, err = d.levelTable()
		return err
	}
	void := func() { r.Table = solver.LevelTable{{Level: math.NaN()}} }
	return group{id: "levels", title: levelsTitle, folded: true, when: d.ofLake(),
		intro: "With a level table, any storage can be written as a level with its unit, and the yield can fall with the head.",
		fields: []field{
			{name: levelSourceField, label: "Level table", reshapes: true, bind: text(&source).as(studyform.Radios,
				option{"", "None"}, option{fromTable, "Typed or pasted"}, option{fromRecords, "From a file"})},
			{name: levelRowsField, label: "Rows of the level table", unit: "{level}; {volume}; {area}", when: when(levelSourceField, fromTable), reshapes: true,
				paths: []string{"reservoir.table"}, missing: "Enter the level table, or choose None.", describe: d.describeLevels,
				bind: binding{control: studyform.Lines, parse: read, void: void, kinds: []units.Kind{units.Level}, convert: d.convertLevels,
					format: func() string { return pasted.FormatLevels(r.Table, d.form.figures().number) }},
				help: "One line for each level: level; storage; and, for evaporation, area. For other units, paste it with its headings."},
			{name: levelUploadField, label: "Level table", when: when(levelSourceField, fromRecords), missing: "Upload a level table, or choose None.",
				bind: binding{control: studyform.Record, parse: read, void: void}},
		},
		groups: []group{
			{id: "levels-question", redrawn: true, when: when(levelSourceField, fromTable), fields: d.form.answerField(d.prefix, levelRowsField, "How to read the level table")},
			{id: "head", fields: []field{{name: "production.tailwater_level", label: "Tailwater level", unit: "{level}", placeholder: "Constant yield",
				bind: optional(&d.base.Production.TailwaterLevel, d.in(units.Level)), help: "The energy per volume is then that of a full lake."}}},
			byPeriod{name: "reservoir.evaporation", title: "Evaporation", unit: "{depth} a {period}", kinds: []units.Kind{units.Depth}, grows: 1, target: &r.Evaporation, usual: new(0.0),
				help: "An empty period takes the value under All, or else 0."}.group(d),
		}}
}
