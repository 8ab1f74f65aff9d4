package form

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/pasted"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	pasteLayoutField = "paste.layout"
	// periodsOption is the reader's question that pasteLayoutField answers.
	periodsOption = "periods"
	// The script puts here what is pasted with headings into a row of periods, and the row's name.
	cellPasteField, cellPasteRowField = "paste.cells", "paste.row"
)

func pasteName(kind history.Kind) string { return "paste." + string(kind) }

func pasteGroup(f *Form) group {
	area := binding{control: studyform.Lines}
	return group{id: "paste", title: "Paste from a spreadsheet", folded: true, redrawn: true,
		intro: "Copy years by months, any block with a row or a column for each period, or dated rows. Take the headings too: they place the months and give the unit.",
		fields: slices.Concat(
			[]field{{name: pasteName(history.Inflow), label: "Pasted inflows", unit: "{volume}, unless they say", bind: area}},
			f.answerField("", pasteName(history.Inflow), "How to read the inflows"),
			[]field{{name: pasteName(history.Price), label: "Pasted prices", unit: "{currency}{per_energy}, unless they say", bind: area}},
			f.answerField("", pasteName(history.Price), "How to read the prices"),
			[]field{
				{name: pasteLayoutField, label: "Each period is", bind: binding{control: studyform.Select, options: []option{
					{"", "Found from the block"}, {"rows", "A row"}, {"columns", "A column"},
				}}},
				{name: "paste.apply", label: "Fill the table", bind: binding{control: studyform.Button}},
			})}
}

// applyPastes moves each pasted block into the table. One that cannot be read stays, with the reason.
func (f *Form) applyPastes() {
	for _, kind := range []history.Kind{history.Inflow, history.Price} {
		name := pasteName(kind)
		if f.text(sourceField) == fromRecords || strings.TrimSpace(f.text(name)) == "" {
			continue
		}
		given := f.answers(name)
		given.Set(periodsOption, f.text(pasteLayoutField))
		paste, err := pasted.Block(f.text(name), f.rowLabels(), kind, f.mark(), given)
		if err == nil {
			err = f.checkCurrency(paste.Currency)
		}
		if err != nil {
			f.refusePaste(name, err)
			continue
		}
		_, regimes := f.tableSize()
		regimes = max(regimes, 1)
		for row, values := range paste.Values {
			f.values.Set(lawName(row/regimes, row%regimes, string(kind)+".values"), f.pastedList(values, kind, paste))
			f.values.Del(lawName(row/regimes, row%regimes, string(kind)+".weights"))
		}
		f.values.Del(name)
		f.values.Del(answerName(name))
		f.pasteNotes = append(f.pasteNotes, describePaste(kind, paste, f.Units()))
	}
}

// pastedList writes values in the form's units, in which they already are if the paste names none.
func (f *Form) pastedList(values []float64, kind history.Kind, paste *history.Paste) string {
	if kind != history.Inflow || paste.Unit == "" {
		return typed.FormatList(values)
	}
	return f.figures().writeList(values, units.Volume)
}

func (f *Form) refusePaste(name string, err error) {
	f.ask(name, err)
	switch question := f.questions[name]; {
	case question == nil:
		f.fault(name, err.Error())
	case question.Option == periodsOption:
		delete(f.questions, name)
		f.fault(name, err.Error()+" Choose below whether it is a row or a column.")
	default:
		f.fault(name, err.Error()+" Choose below.")
	}
}

// checkCurrency refuses prices in another currency. A sign such as $ may be that of several.
func (f *Form) checkCurrency(pastedIn string) error {
	own := strings.TrimSpace(f.text("currency"))
	if len(pastedIn) == len("EUR") && len(own) == len("EUR") && !strings.EqualFold(pastedIn, own) {
		return typed.Errorf("These prices are in %s, and the study counts in %s. Change its currency, or convert them.", pastedIn, own)
	}
	return nil
}

func describePaste(kind history.Kind, paste *history.Paste, system units.System) string {
	count := 0
	for _, values := range paste.Values {
		count += len(values)
	}
	unit := "were read in " + paste.Unit
	switch {
	case paste.Unit == "":
		unit = "state no unit, and were taken to be in the table's"
	case kind == history.Inflow && !sameUnit(paste.Unit, system.Symbol(units.Volume)):
		unit = fmt.Sprintf("were converted from %s to %s", paste.Unit, system.Symbol(units.Volume))
	}
	return fmt.Sprintf("The pasted %ss (%s) %s. %s", kind, format.Plural(count, "value"), unit, strings.Join(paste.Notes, " "))
}

// sameUnit compares the reader's name of a unit with a symbol, without regard to "a month" after either.
func sameUnit(name, symbol string) bool {
	name, _, _ = strings.Cut(name, "/month")
	symbol, _, _ = strings.Cut(symbol, " ")
	return strings.EqualFold(name, strings.ReplaceAll(symbol, "³", "3"))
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

// applyCellPaste fills a row of periods from values that were pasted with their headings.
func (f *Form) applyCellPaste() {
	text, name := f.text(cellPasteField), f.text(cellPasteRowField)
	f.values.Set(cellPasteField, "")
	f.values.Set(cellPasteRowField, "")
	if text == "" {
		return
	}
	walk(layout(f.emptyDraft()), always, func(parent *group, fld *field) {
		if parent.cells == nil || fld.name != name {
			return
		}
		cells, err := f.readCellPaste(text, parent.cells)
		if err != nil {
			f.fault(name, "The paste was not taken. "+err.Error())
		}
		for t, cell := range cells {
			f.values.Set(cellName(name, t), cell)
		}
	})
}

// readCellPaste gives the text of each period. Amounts of water may be headed by any unit that a record can have,
// and the rest by one that the row takes.
func (f *Form) readCellPaste(text string, row *byPeriod) (cells []string, err error) {
	fs, kind := f.figures(), history.Kind("")
	if slices.Equal(row.kinds, volumeOrFlow) {
		kind = history.Inflow
	}
	paste, err := pasted.Block(text, f.labels(), kind, f.mark(), nil)
	if err != nil {
		return nil, err
	}
	unit := ""
	if kind == "" && paste.Unit != "" && !sameUnit(paste.Unit, fs.Units.Symbol(row.kinds[0])) {
		unit = " " + paste.Unit
		if _, err := fs.read("1"+unit, row.kinds); err != nil || !unicode.IsLetter([]rune(paste.Unit)[0]) {
			return nil, typed.Errorf("It is headed %s, which this row cannot convert. Paste the values in the row's own unit.", typed.Quote(paste.Unit))
		}
	}
	for t, list := range paste.Values {
		if len(list) > 1 {
			return nil, typed.Errorf("It has %d values for %s, and this row takes one.", len(list), f.labels()[t])
		}
		cells = append(cells, f.pastedList(list, kind, paste)+unit)
	}
	return cells, nil
}
