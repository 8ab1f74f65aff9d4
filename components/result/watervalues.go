package result

import (
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// WaterValues shows what one more hm³ in the lake is worth.
func (v View) WaterValues() Section {
	o := v.Operation()
	if o == nil {
		return Section{}
	}
	s := Section{ID: v.siteID("water-values"), Title: "Water values" + v.ofLake(), Lead: []string{
		"What one more " + v.Unit(units.Volume) + " in " + v.theLake() + " is worth at the start of the " + v.StageNoun() + ". " + v.ruleOfThumb() + v.othersStand(),
	}}
	if v.place().Production.QuadraticCost > 0 {
		s.Lead[0] += " The quadratic cost must be paid out of that margin."
	}
	switch {
	case v.priceClass != "":
		s.Lead[0] += fmt.Sprintf(" These are the values after a %s with a price in %s%s.", v.StageNoun(), classWords(v.priceClass), v.typicalPrice(v.priceClass))
	case len(o.PriceClasses) > 0:
		s.Lead[0] += " Those here are means over the price classes, so for that rule take the values of the price's own class."
	}
	first := v.firstAboveIntakes()
	if first > 0 {
		s.Lead[0] += " There are none below the intakes, at " + v.level(v.Lake().DeadStorage) + ", as that water cannot be released."
	}
	values, title := o.WaterValues, "Water value"
	s.Figures = []chart.Figure{v.waterValueFigure("water-values", "Worth of stored water"+v.inLake(), values)}
	if o.Guaranteed != nil {
		values, title = *o.Guaranteed, "Water value with the guarantee"
		s.Lead[0] += " Where a level is at stake, a floor raises the value and a ceiling lowers it."
		if v.capsAnOutflow() {
			s.Lead[0] += " A flood limit lowers it too, as room in the lake is then worth having."
		}
		s.Figures[0].Title += ", for revenue alone"
		s.Figures = append(s.Figures, v.waterValueFigure("water-values-guaranteed", "Worth of stored water"+v.inLake()+", with the guarantee", values))
	}
	for i := range s.Figures {
		s.Figures[i].Title += v.ofPriceClass()
	}
	// Values soar at the edge of a guarantee and in an empty lake, so tints stop short of the highest.
	sorted := sortedFrom(values.PerMWh, first)
	full := sorted[len(sorted)*9/10]
	decimals := 0
	if v.shown(units.PerVolume, slices.Max(sortedFrom(values.PerHm3, first))) < 100 {
		decimals = 1
	}
	title = fmt.Sprintf("%s (%s, and %s beneath)%s", v.Labelled(title), v.Unit(units.PerEnergy), v.Unit(units.PerVolume), v.ofPriceClass())
	s.Tables = []Table{v.storageGrid(title, first, full, func(stage, x int) (float64, Cell) {
		perMWh := values.PerMWh[stage][x]
		return perMWh, Cell{
			Text:  format.Fixed(v.shown(units.PerEnergy, perMWh), 1),
			Aside: format.Fixed(v.shown(units.PerVolume, values.PerHm3[stage][x]), decimals),
		}
	})}
	return v.scoped(s)
}

func (v View) ruleOfThumb() string {
	if v.Instance.Below()[v.site] >= 0 {
		return "That includes what it earns further down, and the value per " + v.Unit(units.Energy) + " counts the energy of the plants below too. " +
			"Water that is released keeps a worth in any lake below, so go by the rules for when to release."
	}
	return "As a rule of thumb, releasing pays when the price is above the next " + v.StageNoun() + "'s value per " + v.Unit(units.Energy) + "."
}

// firstAboveIntakes indexes the lowest of the tables' storages from which water can be released.
func (v View) firstAboveIntakes() int {
	storages := v.Operation().Storages
	first, _ := slices.BinarySearch(storages, v.Lake().DeadStorage)
	return min(first, len(storages)-1)
}

// sortedFrom gathers a table's values from one storage up.
func sortedFrom(byStage [][]float64, first int) (all []float64) {
	for _, row := range byStage {
		all = append(all, row[min(first, len(row)):]...)
	}
	slices.Sort(all)
	return all
}

func (v View) waterValueFigure(id, title string, values study.WaterValues) chart.Figure {
	storages := v.Operation().Storages
	f := chart.Figure{
		ID: v.siteID(id), Title: title, Guide: "One line for each storage at the start of the " + v.StageNoun() + ".",
		X: v.stageAxis(), Y: v.axis("Water value", units.PerEnergy),
	}
	first := v.firstAboveIntakes()
	last := len(storages) - 1 - first
	for k, x := range slices.Compact([]int{last / 5, 2 * last / 5, 3 * last / 5, 4 * last / 5}) {
		x += first
		line := chart.Series{Name: v.level(storages[x]), Colour: nthColour(k)}
		for stage := range v.stages {
			line.Points = append(line.Points, chart.Point{X: float64(stage - v.FirstStage()), Y: values.PerMWh[stage][x]})
		}
		f.Series = append(f.Series, line)
	}
	return f
}

func (v View) waterValueTable() chart.Table {
	t := chart.Table{Columns: []string{capitalise(v.StageNoun()), v.column("Storage at the start", units.Volume),
		v.column("For revenue alone", units.PerVolume), v.column("For revenue alone", units.PerEnergy)}}
	o := v.Operation()
	if o == nil {
		return t
	}
	if o.Guaranteed != nil {
		t.Columns = append(t.Columns, v.column("With the guarantee", units.PerVolume), v.column("With the guarantee", units.PerEnergy))
	}
	for stage, label := range v.stages {
		for x := v.firstAboveIntakes(); x < len(o.Storages); x++ {
			row := []chart.Cell{chart.Str(label), v.number(units.Volume, o.Storages[x]),
				v.number(units.PerVolume, o.WaterValues.PerHm3[stage][x]), v.number(units.PerEnergy, o.WaterValues.PerMWh[stage][x])}
			if g := o.Guaranteed; g != nil {
				row = append(row, v.number(units.PerVolume, g.PerHm3[stage][x]), v.number(units.PerEnergy, g.PerMWh[stage][x]))
			}
			t.Add(row...)
		}
	}
	return t
}
