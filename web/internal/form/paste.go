package form

import (
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/web/internal/pasted"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const pasteLayoutField = "paste.layout"

func pasteGroup() group {
	area := binding{control: studyform.Lines}
	return group{id: "paste", title: "Paste from a spreadsheet", folded: true, redrawn: true,
		intro: "Copy a block with one row or one column for each period, such as years by months. Headings and empty cells are skipped.",
		fields: []field{
			{name: "paste.inflow", label: "Pasted inflows", unit: "{volume}", bind: area},
			{name: "paste.price", label: "Pasted prices", unit: "{currency}{per_energy}", bind: area},
			{name: pasteLayoutField, label: "Each period is", bind: binding{control: studyform.Select, options: []option{
				{string(pasted.EitherWay), "Found from the block"}, {string(pasted.InRows), "A row"}, {string(pasted.InColumns), "A column"},
			}}},
			{name: "paste.apply", label: "Fill the table", bind: binding{control: studyform.Button}},
		}}
}

// applyPastes moves each pasted block into the table. One that cannot be read stays, with the reason.
func (f *Form) applyPastes() {
	if f.text(sourceField) == fromRecords {
		return
	}
	for _, quantity := range []string{"inflow", "price"} {
		name := "paste." + quantity
		if strings.TrimSpace(f.text(name)) == "" {
			continue
		}
		lists, err := pasted.Block(f.text(name), f.rowLabels(), pasted.Orientation(f.text(pasteLayoutField)), f.mark())
		if err != nil {
			f.fault(name, err.Error())
			continue
		}
		_, regimes := f.tableSize()
		regimes = max(regimes, 1)
		for row, values := range lists {
			f.values.Set(lawName(row/regimes, row%regimes, quantity+".values"), typed.FormatList(values))
			f.values.Del(lawName(row/regimes, row%regimes, quantity+".weights"))
		}
		f.values.Del(name)
	}
}

// rowLabels gives each row of the table the name of its period.
func (f *Form) rowLabels() []string {
	_, regimes := f.tableSize()
	var labels []string
	for _, label := range f.tableLabels() {
		for range max(regimes, 1) {
			labels = append(labels, label)
		}
	}
	return labels
}
