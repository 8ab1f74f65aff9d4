package upload

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strconv"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// LevelsKind is the kind of the panel that reads a lake's table of levels.
const LevelsKind = "levels"

var levelControls = []Control{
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

// Levels reads a table of levels, storages and areas with the posted options.
func Levels(files []history.File, posted url.Values) Panel {
	if len(files) != 1 {
		return Failed(LevelsKind, errors.New("choose one file"))
	}
	o := history.LevelOptions{
		Sheet: first(posted, "sheet"), Decimal: first(posted, "decimal"),
		LevelColumn: first(posted, "level-column"), StorageColumn: first(posted, "column"), AreaColumn: first(posted, "area-column"),
		LevelUnit: first(posted, "level-unit"), StorageUnit: first(posted, "unit"), AreaUnit: first(posted, "area-unit"),
	}
	o.Table, _ = strconv.Atoi(first(posted, "table"))
	reading, err := history.ReadLevels(files[0], o)
	p := Restored(LevelsKind, "")
	if err == nil {
		value, _ := json.Marshal(reading.Table) // its numbers are finite
		p = Restored(LevelsKind, string(value))
		p.Sources, p.Notes = []string{reading.Source}, reading.Notes
	}
	p.addControls(levelControls, reading.Choices, posted, err)
	return p
}

func (p *Panel) showLevels(table solver.LevelTable) {
	low, high := table[0], table[len(table)-1]
	metres := func(level float64) string { return format.Fixed(level, 1) + "\u00a0m" }
	p.Summary = fmt.Sprintf("%s, from %s at %s to %s at %s.", format.Plural(len(table), "level"),
		format.Volume(low.Storage), metres(low.Level), format.Volume(high.Storage), metres(high.Level))
	if high.Area > 0 {
		p.Summary += " At the top the lake covers " + format.Quantity(high.Area, "km²") + "."
	}
	curve := chart.Series{Name: "Level", Colour: chart.Water}
	for _, row := range table {
		curve.Points = append(curve.Points, chart.Point{X: row.Storage, Y: row.Level})
	}
	p.Figure = &chart.Figure{
		ID: "record-levels-curve", Title: "Level of the lake by storage", Size: chart.Short,
		Guide: "Check that the full lake has the level and the storage that you know.",
		X:     chart.Axis{Name: "Storage", Unit: "hm³"}, Y: chart.Axis{Name: "Level", Unit: "m"}, Series: []chart.Series{curve},
	}
}
