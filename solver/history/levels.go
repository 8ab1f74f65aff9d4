package history

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history/internal/ask"
	"github.com/forebay-hydro/forebay/solver/history/internal/layout"
	"github.com/forebay-hydro/forebay/solver/history/internal/number"
	"github.com/forebay-hydro/forebay/solver/history/internal/table"
	"github.com/forebay-hydro/forebay/solver/history/internal/unit"
	"github.com/forebay-hydro/forebay/solver/history/internal/word"
)

// LevelOptions say how to read a table of levels, storages and areas. All are optional, and are
// asked for with a Question where the file leaves them open.
type LevelOptions struct {
	// Member, Sheet, Table and Decimal are as in Options.
	Member  string
	Sheet   string
	Table   int
	Decimal string
	// The columns are named as in Options. An AreaColumn of "none" leaves the areas out.
	LevelColumn, StorageColumn, AreaColumn string
	// The units are such as m or ft; hm3, m3 or af; km2, ha or acres.
	LevelUnit, StorageUnit, AreaUnit string
}

// LevelReading is a level table with an account of how the file was understood, as in a Reading.
type LevelReading struct {
	Table solver.LevelTable
	// Source names the file, and the columns and units that were read.
	Source  string
	Notes   []string
	Choices map[string][]Choice
}

// quantity is one of the three things in a level table.
type quantity struct {
	name string
	// columnOption and unitOption name the flags that settle it.
	columnOption, unitOption string
	words                    word.Set
	findUnit                 func(string) unit.Finding
	units                    []Choice
}

const noColumn = "none"

var quantities = [...]quantity{
	{"level", "level-column", "level-unit", word.NewSet("level elevation elev stage height altitude cote cota niveau höhe kote pegel stauhöhe vannstand quota nivel"),
		unit.FindHeight, []Choice{{Value: "m", Label: "metres"}, {Value: "ft", Label: "feet"}}},
	{"storage", ask.Column, ask.Unit, word.NewSet("storage volume capacity content vol volumen volum inhalt stauinhalt capacité"),
		unit.FindVolume, []Choice{
			{Value: "hm3", Label: "million cubic metres"}, {Value: "dam3", Label: "thousand cubic metres"}, {Value: "m3", Label: "cubic metres"},
			{Value: "af", Label: "acre-feet"}, {Value: "taf", Label: "thousand acre-feet"},
		}},
	{"area", "area-column", "area-unit", word.NewSet("area surface fläche areal superficie"),
		unit.FindArea, []Choice{
			{Value: "km2", Label: "square kilometres"}, {Value: "ha", Label: "hectares"}, {Value: "m2", Label: "square metres"}, {Value: "acres", Label: "acres"},
		}},
}

// ReadLevels reads a lake's table into metres, hm³ and km². Like Read, it returns a *Question
// rather than guess, and with an error only the Choices found so far.
func ReadLevels(file File, o LevelOptions) (*LevelReading, error) {
	r := &LevelReading{Choices: map[string][]Choice{ask.Decimal: layout.DecimalChoices}}
	if err := r.read(file, o); err != nil {
		return &LevelReading{Choices: r.Choices}, blame(file.Name, err)
	}
	return r, nil
}

func (r *LevelReading) read(file File, o LevelOptions) error {
	checked, err := Options{Kind: Inflow, Decimal: o.Decimal}.check()
	if err == nil {
		err = checkSize([]File{file})
	}
	if err == nil {
		file, err = onlyMember(file, o.Member, r.Choices)
	}
	if err != nil {
		return err
	}
	sheet, _, err := openSheet(file.Data, o.Sheet, func(sheet *table.Sheet) bool {
		_, err := findLevels(sheet, o.Table)
		return readable(err)
	}, r.Choices)
	if err != nil {
		return err
	}
	t, err := findLevels(sheet, o.Table)
	if err == nil {
		err = t.CheckAligned()
	}
	if err != nil {
		return err
	}
	offer(r.Choices, ask.Table, t.Others)
	for _, q := range quantities {
		r.Choices[q.columnOption], r.Choices[q.unitOption] = t.Choices(t.Numeric()), q.units
	}
	r.Choices["area-column"] = append(r.Choices["area-column"], Choice{Value: noColumn, Label: "no areas"})
	var values [len(quantities)][]float64
	var sources []string
	free := t.Numeric()
	for i, given := range [...][2]string{{o.LevelColumn, o.LevelUnit}, {o.StorageColumn, o.StorageUnit}, {o.AreaColumn, o.AreaUnit}} {
		q := quantities[i]
		c, found, err := q.column(t, free, given[0])
		if err != nil {
			return err
		}
		if !found {
			values[i] = make([]float64, len(t.Rows))
			continue
		}
		free = slices.DeleteFunc(free, func(other layout.Column) bool { return other.Index == c.Index })
		u, err := q.unit(t, c, given[1], r.Choices)
		if err != nil {
			return err
		}
		if values[i], err = converted(t, c, checked.decimal, u); err != nil {
			return err
		}
		sources = append(sources, fmt.Sprintf("%s from %s in %s", q.name, ask.Quote(t.Key(c)), u.Name))
	}
	r.Source, r.Notes = file.Name+": "+strings.Join(sources, ", "), t.Notes
	var rows []levelRow
	for i, row := range t.Rows {
		rows = append(rows, levelRow{solver.LevelRow{Level: values[0][i], Storage: values[1][i], Area: values[2][i]}, row.Line})
	}
	return r.tidy(rows)
}

// fits reports whether a heading speaks of the quantity: by its unit if it has one, else in words.
func (q quantity) fits(c layout.Column) bool {
	for _, other := range quantities {
		if inHeadings(c, other.findUnit).Found {
			return other.name == q.name
		}
	}
	return q.words.In(c.Names...)
}

// onlyMember takes a table of levels out of its archive, if it is in one.
func onlyMember(file File, member string, choices map[string][]Choice) (File, error) {
	files, err := unpack(file, member, &table.Room{}, choices)
	if err != nil {
		return file, err
	}
	if len(files) > 1 {
		return file, ask.New(ask.Member, choices[ask.Member], "the archive holds %d files", len(files))
	}
	return files[0], nil
}

// column picks the quantity's column among those that are free. Only areas may be left out.
func (q quantity) column(t *layout.Table, free []layout.Column, name string) (c layout.Column, found bool, err error) {
	optional := q.name == "area"
	question := func(among []layout.Column, format string, args ...any) error {
		choices := t.Choices(among)
		if optional {
			choices = append(choices, Choice{Value: noColumn, Label: "no areas"})
		}
		return ask.New(q.columnOption, choices, format, args...)
	}
	matches := slices.DeleteFunc(slices.Clone(free), func(c layout.Column) bool { return !q.fits(c) })
	if name != "" {
		matches = slices.DeleteFunc(t.Match(name), func(c layout.Column) bool { return !includes(free, c) })
	}
	unnamed := slices.ContainsFunc(free, func(c layout.Column) bool { return len(c.Names) == 0 })
	switch {
	case optional && (name == noColumn || name == "" && len(matches) == 0 && !unnamed):
		return c, false, nil
	case len(matches) == 1:
		return matches[0], true, nil
	case len(matches) > 1:
		return c, false, question(matches, "%d columns could hold the %s", len(matches), q.name)
	case name != "":
		return c, false, question(free, "there is no column %s left for the %s", ask.Quote(name), q.name)
	case len(free) == 1 && !optional:
		return free[0], true, nil
	}
	return c, false, question(free, "no heading says which column holds the %s", q.name)
}

func (q quantity) unit(t *layout.Table, c layout.Column, given string, choices map[string][]Choice) (unit.Unit, error) {
	if given != "" {
		if f := q.findUnit(given); f.Sure() {
			return f.Unit, nil
		}
		return unit.Unit{}, ask.New(q.unitOption, q.units, "%s is not a known unit of %s", ask.Quote(given), q.name)
	}
	f := inHeadings(c, q.findUnit)
	if f.Sure() && q.name != "level" {
		f = withScaleApart(f, preamble(t))
	}
	if f.Sure() {
		return f.Unit, nil
	} else if f.Found {
		question := whichUnit(q.unitOption, f, q.units, "column "+ask.Quote(c.Label()))
		choices[q.unitOption] = question.Choices
		return unit.Unit{}, question
	}
	return unit.Unit{}, ask.New(q.unitOption, q.units, "the file does not state the unit of the %s, in column %s", q.name, ask.Quote(c.Label()))
}

func converted(t *layout.Table, c layout.Column, decimal number.Mark, u unit.Unit) ([]float64, error) {
	values, err := t.Numbers(c, decimal, func(string) bool { return false })
	for i, v := range values {
		switch {
		case number.IsSentinel(v, false):
			values[i] = math.NaN()
		case math.Abs(v*u.Factor) > maxValue:
			return nil, fmt.Errorf("line %d: %s is too large to be true", t.Rows[i].Line, ask.Quote(t.Rows[i].Cell(c.Index)))
		default:
			values[i] = twelveDigits(v * u.Factor)
		}
	}
	return values, err
}
