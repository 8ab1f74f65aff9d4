package form

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	periodCountField = "stages.count"
	regimeCountField = "regimes.count"
	weightedField    = "stages.weighted"
)

func labelName(t int) string  { return fmt.Sprintf("stages[%d].label", t) }
func regimeName(r int) string { return fmt.Sprintf("regimes.names[%d]", r) }

// lawName names a cell of the table. The first regime shares its names with the table that has no
// regimes, so that nothing typed is lost when they are switched on or off.
func lawName(t, r int, part string) string {
	if r == 0 {
		return fmt.Sprintf("stages[%d].%s", t, part)
	}
	return fmt.Sprintf("stages[%d].regimes[%d].%s", t, r, part)
}

// tableSize reads the counts of periods and regimes. In place of a count that cannot be used it
// gives the one that was drawn, so that the rows outlive the mistake.
func (f *Form) tableSize() (periods, regimes int) {
	regimes, err := parseInt(cmp.Or(strings.TrimSpace(f.text(regimeCountField)), "0"))
	if err != nil || regimes > mostRegimes {
		regimes = f.drawn(regimeName, mostRegimes)
	}
	most := mostPeriodsWith(regimes)
	periods, err = parseInt(f.text(periodCountField))
	if err != nil || periods < 1 || periods > most {
		periods = max(f.drawn(labelName, most), 1)
	}
	return periods, regimes
}

// drawn counts the rows that were posted, by a control that each of them has.
func (f *Form) drawn(name func(row int) string, most int) (n int) {
	for n < most && f.values.Has(name(n)) {
		n++
	}
	return n
}

func mostPeriodsWith(regimes int) int { return min(mostPeriods, mostRows/max(regimes, 1)) }

func (f *Form) tableLabels() []string {
	periods, _ := f.tableSize()
	labels := make([]string, periods)
	for t := range labels {
		labels[t] = cmp.Or(typed.Short(f.text(labelName(t))), fmt.Sprintf("Period %d", t+1))
	}
	return labels
}

func (f *Form) emptyPeriodTable() periodTable {
	table := newPeriodTable(f.tableSize())
	for t := range table.periods {
		table.periods[t].label = strings.TrimSpace(f.text(labelName(t)))
	}
	for r := range table.regimes.Names {
		table.regimes.Names[r] = strings.TrimSpace(f.text(regimeName(r)))
	}
	return table
}

// fillNewRows starts the rows of a regime that was just added from those of the first.
func (f *Form) fillNewRows() {
	periods, regimes := f.tableSize()
	room := 2 << 20 // bytes; past it the new rows start empty, so that the page stays near the post's size
	for r := range regimes {
		if f.values.Has(regimeName(r)) {
			continue
		}
		f.values.Set(regimeName(r), fmt.Sprintf("Regime %d", r+1))
		for t := range periods {
			fill := func(prefix, part string) {
				first := f.text(prefix + lawName(t, 0, part))
				if room -= len(first); room >= 0 {
					f.values.Set(prefix+lawName(t, r, part), first)
				}
			}
			for _, part := range []string{"inflow.values", "inflow.weights", "price.values", "price.weights", "paired"} {
				fill("", part)
			}
			for _, slot := range f.siteSlots() {
				if f.text(sitePrefix(slot)+ownTableField) != "" {
					fill(sitePrefix(slot), ownInflowsPart)
				}
			}
		}
	}
}

// count binds the size that the draft was made with. Reading it only checks that it was usable.
func count(size, least, most int) binding {
	return binding{
		control: studyform.Number,
		format: func() string {
			if size == 0 {
				return ""
			}
			return strconv.Itoa(size)
		},
		parse: func(text string, _ typed.Mark) error {
			n, err := parseInt(text)
			if err == nil && (n < least || n > most) {
				return typed.Errorf("Enter a number from %d to %d.", least, most)
			}
			return err
		},
	}
}

func periodsGroup(d *draft) group {
	table := &d.periods
	return group{id: "periods", title: "Type or paste the values", folded: true, paths: []string{"stages"},
		intro: "List the inflows and prices that each period may bring, with semicolons between. You can paste a block of cells from a spreadsheet into any row.",
		fields: []field{
			{name: periodCountField, label: "Periods in the year", missing: "Enter the number of periods.", reshapes: true,
				bind: count(len(table.periods), 1, mostPeriodsWith(len(table.regimes.Names)))},
			{name: weightedField, label: "Use weights or pairs", reshapes: true, bind: checkbox(&table.weighted),
				help: "Otherwise all values are equally likely, and any inflow can meet any price."},
			{name: tableMadeUpField, label: "These values are made up", bind: checkbox(&d.base.Synthetic),
				help: "The result then says so, until all have been replaced."},
			{name: "paste.notes", describe: func() string { return strings.Join(d.form.pasteNotes, "\n") }, bind: binding{control: studyform.Note}},
		},
		table:  lawTable(d),
		groups: []group{pasteGroup(d.form), regimesGroup(table)},
	}
}

func (table *periodTable) periodLabel(t int) string {
	return cmp.Or(typed.Short(table.periods[t].label), fmt.Sprintf("Period %d", t+1))
}

func (table *periodTable) regimeLabel(r int) string {
	return cmp.Or(typed.Short(table.regimes.Names[r]), fmt.Sprintf("Regime %d", r+1))
}

func heading(label string) field {
	return field{label: label, bind: binding{control: studyform.Heading}}
}

func lawTable(d *draft) *table {
	periods, weighted := &d.periods, whenTicked(weightedField)
	hasRegimes := len(periods.regimes.Names) > 0
	laws := &table{caption: "Inflows and prices by period", columns: []column{{title: "Period"}}}
	if hasRegimes {
		laws.columns = append(laws.columns, column{title: "Regime"})
	}
	laws.columns = append(laws.columns,
		column{title: "Inflows, {volume}", wide: true}, column{title: "Inflow weights", wide: true, when: weighted},
		column{title: "Prices, {currency}{per_energy}", wide: true}, column{title: "Price weights", wide: true, when: weighted},
		column{title: "In pairs", when: weighted})

	for t := range periods.periods {
		p := &periods.periods[t]
		for r := range p.laws {
			row := []field{heading("")}
			if r == 0 {
				row[0] = field{name: labelName(t), label: fmt.Sprintf("Name of period %d", t+1), placeholder: strconv.Itoa(t + 1),
					reshapes: true, bind: text(&p.label)}
			}
			where, path := periods.periodLabel(t), fmt.Sprintf("stages[%d]", t)
			if hasRegimes {
				row = append(row, heading(periods.regimeLabel(r)))
				where, path = where+", "+periods.regimeLabel(r), fmt.Sprintf("%s.regimes[%d]", path, r)
			}
			cells := lawCells(d, t, &p.laws[r], where, path)
			for i := range cells {
				if values, isWeights := strings.CutSuffix(cells[i].name, ".weights"); isWeights {
					cells[i].needs = lawName(t, r, values+".values")
				}
				cells[i].name = lawName(t, r, cells[i].name)
			}
			if r == 0 {
				cells[0].paths = append(cells[0].paths, fmt.Sprintf("stages[%d]", t))
			}
			laws.rows = append(laws.rows, append(row, cells...))
		}
	}
	return laws
}

func lawCells(d *draft, t int, row *law, where, path string) []field {
	under := func(parts ...string) (paths []string) {
		for _, part := range parts {
			paths = append(paths, path+part)
		}
		return paths
	}
	return []field{
		{name: "inflow.values", label: "Inflows, " + where, missing: "Enter at least one inflow.",
			paths: under(""), bind: d.inflows(&row.inflow.Values, t)},
		{name: "inflow.weights", label: "Inflow weights, " + where, placeholder: "Equal",
			paths: under(".inflow.weights", ".outcomes.weight"), bind: list(&row.inflow.Weights), check: row.checkPairWeights},
		{name: "price.values", label: "Prices, " + where, missing: "Enter at least one price.",
			paths: under(".price", ".outcomes.price"), bind: d.listIn(units.PerEnergy, &row.price.Values), check: row.checkPairedPrices},
		{name: "price.weights", label: "Price weights, " + where, placeholder: "Equal",
			paths: under(".price.weights"), bind: list(&row.price.Weights), check: row.checkPriceWeights},
		{name: "paired", label: "In pairs, " + where, bind: checkbox(&row.paired)},
	}
}

func regimesGroup(periods *periodTable) group {
	names := periods.regimes.Names
	details := group{id: "regime-details", redrawn: true}
	if len(names) > 0 {
		for r := range names {
			details.fields = append(details.fields,
				field{name: regimeName(r), label: fmt.Sprintf("Name of regime %d", r+1), reshapes: true, bind: text(&names[r])})
		}
		details.fields = append(details.fields, field{name: "regimes.initial", label: "Weights in the first period", placeholder: "Equal",
			bind: list(&periods.regimes.Initial), help: "One for each regime, with semicolons between."},
			field{name: "regimes.next_year", label: "Weights at the start of later years", placeholder: "As in the first period",
				bind: list(&periods.regimes.NextYear), help: "Used to value the water left for the years after."})
		details.table = transitionTable(periods)
	}
	return group{id: "regimes", title: "Dry and wet spells (regimes)", folded: true, paths: []string{"regimes"},
		intro: "With regimes, each period has a row for each, and weights say how likely one is to follow another. Uploaded records get theirs automatically.",
		fields: []field{{name: regimeCountField, label: "Number of regimes", placeholder: "None", reshapes: true,
			bind: count(len(names), 0, mostRegimes)}},
		groups: []group{details},
	}
}

func transitionTable(periods *periodTable) *table {
	transitions := &table{caption: "Weights of the next regime", columns: []column{{title: "Into"}}}
	for r := range periods.regimes.Names {
		transitions.columns = append(transitions.columns, column{title: "From " + periods.regimeLabel(r), wide: true})
	}
	for t := 1; t < len(periods.periods); t++ {
		row := []field{heading(periods.periodLabel(t))}
		for r := range periods.regimes.Names {
			cell := field{name: fmt.Sprintf("stages[%d].transition[%d]", t, r), bind: list(&periods.periods[t].transition[r]),
				label:   fmt.Sprintf("Weights into %s from %s", periods.periodLabel(t), periods.regimeLabel(r)),
				missing: "Enter one weight for each regime, with semicolons between."}
			if r == 0 {
				cell.paths = []string{cell.name, fmt.Sprintf("stages[%d].transition", t)}
			}
			row = append(row, cell)
		}
		transitions.rows = append(transitions.rows, row)
	}
	return transitions
}
