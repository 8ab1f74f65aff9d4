package result

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/format"
)

func isOutlook(v View) bool { return v.Outlook != nil }

// onePeriod reports whether outlooks all start in the same period.
func (c Comparison) onePeriod() bool {
	return !slices.ContainsFunc(c, func(v View) bool { return v.period() != c[0].period() })
}

// outlookAnswer says what each run would release, if all are outlooks. That is what an operator compares them for.
func (c Comparison) outlookAnswer() (a Answer, ok bool) {
	if slices.ContainsFunc(c, func(v View) bool { return !isOutlook(v) }) {
		return a, false
	}
	onePeriod := c.onePeriod()
	var amounts, clauses []string
	for i, v := range c {
		amounts = append(amounts, v.amount(v.Outlook.Advice.Release)+v.fromLake())
		if clauses = append(clauses, letter(i)+" releases "+amounts[i]); !onePeriod {
			clauses[i] += " in " + v.period()
		}
		if verdict, troubled := v.oddsVerdict(); verdict != "" {
			a.Details, a.Troubled = append(a.Details, letter(i)+": "+verdict), a.Troubled || troubled
		}
	}
	switch {
	case !onePeriod:
		a.Sentence = format.List(clauses) + "."
	case len(slices.Compact(amounts)) == 1:
		a.Sentence = "In " + c[0].period() + ", each of these outlooks releases " + amounts[0] + "."
	default:
		a.Sentence = "In " + c[0].period() + ", " + format.List(clauses) + "."
	}
	return a, true
}

// outlooks sets the advice and the odds of the runs that start from now side by side, if there are any.
func (c Comparison) outlooks() []Section {
	if !slices.ContainsFunc(c, isOutlook) {
		return nil
	}
	t, storage := c.table("Releases and odds"), "Lake"
	if slices.ContainsFunc(c, View.isValley) {
		storage = "Storage"
	}
	for i, v := range c {
		if !isOutlook(v) {
			continue
		}
		advice := v.Outlook.Advice
		t.set("From the start of", i, Cell{Text: v.period()})
		t.set(v.Labelled(storage+" now"), i, Cell{Text: v.roughVolume(v.Outlook.Storage), Aside: v.elevation(v.Outlook.Storage)})
		t.set("Middle inflow", i, Cell{Text: v.tenths(advice.Inflow)})
		t.set("Middle price", i, Cell{Text: v.price(advice.Price)})
		t.set(v.Labelled("Release"), i, Cell{Text: v.tenths(advice.Release), Aside: v.flow(advice.Release)})
		if advice.Spill > spillNoise {
			t.set(v.Labelled("Spill"), i, Cell{Text: v.tenths(advice.Spill)})
		}
		if v.Instance.Pump != nil {
			t.set(v.Labelled("Pumped up"), i, Cell{Text: v.tenths(advice.Sites[0].Pumped)})
		}
		t.set(v.Labelled(storage+" after it"), i, Cell{Text: v.roughVolume(advice.Storage), Aside: v.elevation(advice.Storage)})
		for _, site := range v.Sites()[1:] {
			if site.isLake() {
				t.set(site.Labelled("Storage now"), i, site.storageCell(site.StartStorage()))
			}
			t.set(site.Labelled("Release"), i, Cell{Text: v.tenths(advice.Sites[site.site].Release)})
			if site.place().Pump != nil {
				t.set(site.Labelled("Pumped up"), i, Cell{Text: v.tenths(advice.Sites[site.site].Pumped)})
			}
		}
		// After the probability that was promised, the cells are those of the outlook's own page.
		odds := v.outlookOdds()
		for _, row := range odds.Rows {
			t.set("Odds this year: "+row.Name, i, row.Cells[1])
			if v.looksToNextYear() {
				t.set("Odds next year: "+row.Name, i, row.Cells[len(row.Cells)-1])
			}
		}
	}
	return []Section{{ID: "outlooks", Title: "What to release, and the odds", Tables: []Table{t}}}
}
