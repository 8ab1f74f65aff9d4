package upload

import (
	"encoding/json"
	"fmt"
	"net/url"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// LevelsKind is the kind of the panel that reads a lake's table of levels.
const LevelsKind = "levels"

var levelControls = []Control{
	{Option: "member", Label: "File in the archive", Blank: fromFile},
	{Option: "sheet", Label: "Sheet", Blank: fromFile},
	{Option: "table", Label: "Table", Blank: fromFile},
	{Option: "level-column", Label: "Column of levels", Blank: fromFile},
	{Option: "level-unit", Label: "Unit of levels", Blank: fromFile},
	{Option: "column", Label: "Column of storages", Blank: fromFile, Help: "Live or total, as the capacity is counted."},
	{Option: "unit", Label: "Unit of storages", Blank: fromFile},
	{Option: "area-column", Label: "Column of areas", Blank: fromFile},
	{Option: "area-unit", Label: "Unit of areas", Blank: fromFile},
	{Option: "decimal", Label: "Decimal mark", Blank: fromFile},
}

// OfLevels shows how a table of levels was read with the answers given, or the error in doing so.
func OfLevels(answers url.Values, reading *history.LevelReading, err error) Panel {
	p := Restored(LevelsKind, "")
	if err == nil {
		value, _ := json.Marshal(reading.Table) // its numbers are finite
		p = Restored(LevelsKind, string(value))
		p.Sources, p.Notes = []string{reading.Source}, reading.Notes
	}
	p.addControls(levelControls, reading.Choices, answers, err)
	return p
}

func (p *Panel) showLevels(table solver.LevelTable) {
	low, high := table[0], table[len(table)-1]
	level := func(row solver.LevelRow) string {
		return p.system.Write(units.Level.Of(row.Level), func(v float64) string { return format.Fixed(v, 1) })
	}
	p.Summary = fmt.Sprintf("%s, from %s at %s to %s at %s.", format.Plural(len(table), "level"),
		p.volume(low.Storage), level(low), p.volume(high.Storage), level(high))
	if high.Area > 0 {
		p.Summary += " At the top the lake covers " + p.write(units.Area, high.Area) + "."
	}
	curve := chart.Series{Name: "Level", Colour: chart.Water}
	for _, row := range table {
		curve.Points = append(curve.Points, chart.Point{X: row.Storage, Y: row.Level})
	}
	p.Figure = &chart.Figure{
		ID: "record-levels-curve", Title: "Level of the lake by storage", Size: chart.Short,
		Guide: "Check that the full lake has the level and the storage that you know.",
		X:     p.volumeAxis("Storage"),
		Y:     chart.Measuring("Level", units.Level, p.system), Series: []chart.Series{curve},
	}
}
