package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// PriceClass is one class of a price that remembers. Its Label adds its mean price over the year to its Name.
type PriceClass struct{ Name, Label string }

// PriceClasses lists those that the operating tables tell apart, from the cheapest.
func (v View) PriceClasses() []PriceClass {
	var all []PriceClass
	if o := v.Operation(); o != nil {
		for _, class := range o.PriceClasses {
			all = append(all, PriceClass{class.Name, class.Name + v.typicalPrice(class.Name)})
		}
	}
	return all
}

func (v View) classPrice(price float64) string {
	decimals := 0
	if v.shown(units.PerEnergy, v.Fit.Price.Fit.Yearly.Mean) < 20 {
		decimals = 2
	}
	return format.Fixed(v.shown(units.PerEnergy, price), decimals)
}

// typicalPrice follows a class's name. It is empty where the report has no fit to give it.
func (v View) typicalPrice(class string) string {
	if v.Fit == nil {
		return ""
	}
	i := slices.IndexFunc(v.Fit.PriceClasses, func(c history.PriceClassSummary) bool { return c.Name == class })
	if i < 0 {
		return ""
	}
	return ", typically " + v.classPrice(v.Fit.PriceClasses[i].Price) + "\u00a0" + v.Unit(units.PerEnergy) + " over the year"
}

// classWords names a class within a sentence. Those that have no name of their own are numbered.
func classWords(name string) string {
	if strings.HasPrefix(name, "class ") {
		return name
	}
	return "the class “" + name + "”"
}

// classOfPrice adds the class's price in that stage where the operating tables have it, as seasons move it far.
func (v View) classOfPrice(class string, stage int) string {
	typical := v.typicalPrice(class)
	if v.Operation() != nil && typical != "" {
		if of := v.inPriceClass(class); of.priceClass != "" {
			price := of.Rule(RuleChoice{Stage: stage}).Prices[0]
			typical += " and " + v.classPrice(price) + "\u00a0" + v.Unit(units.PerEnergy) + " in " + v.StageName(stage)
		}
	}
	text := "The price falls in " + classWords(class) + typical + "."
	if v.Fit != nil {
		all := v.Fit.PriceClasses
		if place := slices.IndexFunc(all, func(c history.PriceClassSummary) bool { return c.Name == class }); 3*place > 2*len(all) {
			text += " Such a price can foretell dearer ones, and then releases less than a lower price would."
		}
	}
	return text
}

// inPriceClass returns the view with the rules and water values of one class, if it has one of that name.
func (v View) inPriceClass(name string) View {
	classes := v.Operation().PriceClasses
	if i := slices.IndexFunc(classes, func(c study.ClassOperation) bool { return c.Name == name }); i >= 0 {
		o := *v.Operation()
		o.Rules, o.WaterValues, o.Guaranteed = classes[i].Rules, classes[i].WaterValues, classes[i].Guaranteed
		v.Extras, v.priceClass = &study.Extras{Operation: &o}, name
	}
	return v
}

// ofPriceClass ends the title of what was drawn for one class.
func (v View) ofPriceClass() string {
	if v.priceClass == "" {
		return ""
	}
	return ", at prices in " + classWords(v.priceClass)
}

// byPriceClass stacks a table of the operation for each class.
func (v View) byPriceClass(table func(View) chart.Table) chart.Table {
	var all chart.Table
	for _, class := range v.PriceClasses() {
		t := table(v.inPriceClass(class.Name))
		all.Columns = append([]string{"Price class"}, t.Columns...)
		for _, row := range t.Rows {
			all.Add(append([]chart.Cell{chart.Str(class.Name)}, row...)...)
		}
	}
	return all
}

// judgesPriceMemory is false for a report from before price classes, which keeps its words.
func (v View) judgesPriceMemory() bool {
	return v.Fit.Price.Fit.Persistence != nil || v.Fit.Price.Record.Persistence != nil || v.besideLongRun()
}

// priceMemory says what the model's prices remember.
func (v View) priceMemory() string {
	noun := v.StageNoun()
	switch fit := v.Fit; {
	case len(fit.PriceClasses) > 1:
		return fmt.Sprintf(" Prices remember: they move between %d classes, so a cheap %s tends to follow a cheap one, and the policies allow for that.", len(fit.PriceClasses), noun)
	case v.judgesPriceMemory() && fit.PriceLevels <= 1:
		return fmt.Sprintf(" Each %s's price is drawn on its own. Where the record's prices are correlated, the model overstates what waiting for a better price earns.", noun)
	}
	return ""
}

func (v View) persistenceFacts() []Fact {
	model, record := v.Fit.Price.Fit.Persistence, v.Fit.Price.Record.Persistence
	if !v.judgesPriceMemory() {
		return nil
	}
	text := "None in the model"
	if model != nil {
		text = format.Fixed(*model, 2) + " in the model"
	}
	if record == nil {
		text += "; the record's prices are too few, or too even, to tell"
	} else {
		text += ", " + format.Fixed(*record, 2) + " on record (seasons taken out)"
	}
	return []Fact{{"Correlation of prices from month to month", text}}
}

func (v View) priceClassTables() []Table {
	if len(v.Fit.PriceClasses) < 2 {
		return nil
	}
	t := Table{Title: "The price classes", Corner: "From cheap to dear", Rows: []Row{
		{Heading: Heading{Name: v.column("Typical price over the year", units.PerEnergy)}},
		{Heading: Heading{Name: "Share of the time"}},
		{Heading: Heading{Name: "Lasts another " + v.StageNoun()}},
	}}
	for _, class := range v.Fit.PriceClasses {
		t.Columns = append(t.Columns, Heading{Name: class.Name})
		for r, text := range []string{v.classPrice(class.Price), wholePercent(class.Share), wholePercent(class.Stay)} {
			t.Rows[r].Cells = append(t.Rows[r].Cells, Cell{Text: text})
		}
	}
	return []Table{t}
}
