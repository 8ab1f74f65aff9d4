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
func (f *Form) levelReader() func() (solver.LevelTable, error) {
	return sync.OnceValues(func() (table solver.LevelTable, err error) {
		switch f.text(levelSourceField) {
		case fromTable:
			table, _, err = f.pastedLevels()
			return table, err
		case fromRecords:
			if json.Unmarshal([]byte(f.text(levelUploadField)), &table) == nil && len(table) > 0 {
				return table, nil
			}
		}
		return nil, typed.Errorf("Upload a level table, or choose None.")
	})
}

// showLevelsAsUploaded gives a table that came from a file back to its panel, where it can be read again.
func (f *Form) showLevelsAsUploaded(in solver.Instance) {
	if len(in.Reservoir.Table) == 0 || !slices.Contains(in.Typed, solver.TypedText{Field: levelSourceField, Text: fromRecords}) {
		return
	}
	if table, err := json.Marshal(in.Reservoir.Table); err == nil {
		f.values.Set(levelSourceField, fromRecords)
		f.values.Set(levelUploadField, string(table))
	}
}

func (f *Form) pastedLevels() (solver.LevelTable, []string, error) {
	return f.figures().readLevels(f.text(levelRowsField), f.answers(levelRowsField))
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
func (f *Form) convertLevels(text string, from, to figures) string {
	if !pasted.InFormUnits(text) {
		return text
	}
	table, _, err := from.readLevels(text, f.answers(levelRowsField))
	if err != nil {
		return pasted.WithUnits(text, from.Units)
	}
	return pasted.FormatLevels(table, to.number)
}

// askAboutLevels offers the choices of any question that the rows leave open.
func (f *Form) askAboutLevels() {
	if f.text(levelSourceField) == fromTable && strings.TrimSpace(f.text(levelRowsField)) != "" {
		_, _, err := f.pastedLevels()
		f.ask(levelRowsField, err)
	}
}

// describeLevels says what was read, in the form's units, so that a wrong unit shows at once.
func (f *Form) describeLevels() string {
	if f.text(levelSourceField) != fromTable || strings.TrimSpace(f.text(levelRowsField)) == "" || len(f.faults[levelRowsField]) > 0 {
		return ""
	}
	table, notes, err := f.pastedLevels()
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
	return group{id: "levels", title: levelsTitle, folded: true,
		intro: "With a level table, any storage can be written as a level with its unit, and the yield can fall with the head.",
		fields: []field{
			{name: levelSourceField, label: "Level table", reshapes: true, bind: text(&source).as(studyform.Radios,
				option{"", "None"}, option{fromTable, "Typed or pasted"}, option{fromRecords, "From a file"})},
			{name: levelRowsField, label: "Rows of the level table", unit: "{level}; {volume}; {area}", when: when(levelSourceField, fromTable), reshapes: true,
				paths: []string{"reservoir.table"}, missing: "Enter the level table, or choose None.", describe: d.form.describeLevels,
				bind: binding{control: studyform.Lines, parse: read, void: void, kinds: []units.Kind{units.Level}, convert: d.form.convertLevels,
					format: func() string { return pasted.FormatLevels(r.Table, d.form.figures().number) }},
				help: "One line for each level: level; storage; and, for evaporation, area. For other units, paste it with its headings."},
			{name: levelUploadField, label: "Level table", when: when(levelSourceField, fromRecords), missing: "Upload a level table, or choose None.",
				bind: binding{control: studyform.Record, parse: read, void: void}},
		},
		groups: []group{
			{id: "levels-question", redrawn: true, when: when(levelSourceField, fromTable), fields: d.form.answerField(levelRowsField, "How to read the level table")},
			{id: "head", fields: []field{{name: "production.tailwater_level", label: "Tailwater level", unit: "{level}", placeholder: "Constant yield",
				bind: optional(&d.base.Production.TailwaterLevel, d.in(units.Level)), help: "The energy per volume is then that of a full lake."}}},
			byPeriod{name: "reservoir.evaporation", title: "Evaporation", unit: "{depth} a {period}", kinds: []units.Kind{units.Depth}, grows: 1, target: &r.Evaporation, usual: new(0.0),
				help: "An empty period takes the value under All, or else 0."}.group(d),
		}}
}
