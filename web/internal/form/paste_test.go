package form

import (
	"slices"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

const twelveMonths = "\t10\t20\t30\t40\t50\t60\t70\t80\t90\t100\t110\t120"

// answer chooses, in the list beside a pasted text, the option whose label starts so.
func answer(t *testing.T, f *Form, textField, label string) *Form {
	t.Helper()
	for _, fld := range fieldsOf(f.View().Groups) {
		for _, o := range fld.Options {
			if fld.Name == answerName(textField) && strings.HasPrefix(o.Label, label) {
				return edit(t, f, fld.Name, o.Value)
			}
		}
	}
	t.Fatalf("%q is not offered for %s, which has the errors %v", label, textField, errorsAt(f))
	return nil
}

func TestAPasteIsPlacedConvertedAndAccountedFor(t *testing.T) {
	f := edit(t, New(), "paste.inflow", "Débits mensuels (m³/s)\n"+
		"Année\tseptembre\toctobre\tnovembre\tdécembre\tjanvier\tfévrier\tmars\tavril\tmai\tjuin\tjuillet\taoût\n2001"+twelveMonths)
	// January has 50 m³/s for 31 days, and September 10 for 30.
	if stages := instanceOf(t, f).Stages; !slices.Equal(stages[0].Inflow.Values, []float64{133.92}) || !slices.Equal(stages[8].Inflow.Values, []float64{25.92}) {
		t.Errorf("got %v and %v", stages[0].Inflow, stages[8].Inflow)
	}
	if want := "The pasted inflows (12 values) were converted from m3/s to hm³. The values were placed by their headings."; !slices.Equal(f.pasteNotes, []string{want}) {
		t.Errorf("the notes are %q", f.pasteNotes)
	}
}

func TestQuestionsOnAPasteAreAnsweredInPlace(t *testing.T) {
	const text = "Débits\nAnnée hydrologique\t1\t2\t3\t4\t5\t6\t7\t8\t9\t10\t11\t12\n2001" + twelveMonths
	half := answer(t, edit(t, New(), "paste.inflow", text), "paste.inflow", "the first is October")
	if _, ok := half.Instance(); ok || !strings.Contains(errorsAt(half)["paste.inflow"], "states no unit") {
		t.Fatalf("got %v", errorsAt(half))
	}
	done := answer(t, half, "paste.inflow", "m3/s")
	if got := instanceOf(t, done).Stages[9].Inflow.Values; !slices.Equal(got, []float64{26.784}) || posted(t, done).Has(answerName("paste.inflow")) {
		t.Errorf("October has %v", got)
	}
	if other := edit(t, half, "paste.inflow", text+"0"); !strings.Contains(errorsAt(other)["paste.inflow"], "which months") {
		t.Errorf("the answers were kept for another text: %v", errorsAt(other))
	}
}

func TestPricesInAnotherCurrencyAreRefused(t *testing.T) {
	f := edit(t, New(), "paste.price", "USD/MWh"+twelveMonths)
	if got := errorsAt(f)["paste.price"]; !strings.Contains(got, "in USD, and the study counts in EUR") {
		t.Errorf("got %q", got)
	}
	if got := instanceOf(t, edit(t, f, "currency", "USD")).Stages[1].Price.Values; !slices.Equal(got, []float64{20}) {
		t.Errorf("got %v", got)
	}
}

func TestQuestionsOnALevelTableAreAnsweredInPlace(t *testing.T) {
	f := edit(t, New(), levelSourceField, fromTable, levelRowsField, "Elevation\tStorage\n1000\t0\n2000\t1000000")
	f = answer(t, answer(t, f, levelRowsField, "ft"), levelRowsField, "dam3")
	corrected := edit(t, f, levelRowsField, "Elevation\tStorage\n1000\t0\n2500\t1000000")
	if got := instanceOf(t, corrected).Reservoir.Table; !slices.Equal(got, solver.LevelTable{{Level: 304.8}, {Level: 762, Storage: 1000}}) {
		t.Errorf("got %v", got)
	}
	if got := refusals(answer(t, corrected, levelRowsField, "Ask again")); !strings.Contains(got[levelRowsField], "unit of the level") {
		t.Errorf("got %v", got)
	}
}

func TestARowOfPeriodsTakesAPasteWithHeadings(t *testing.T) {
	const heads = "\n\tOct\tNov\tDec\tJan\tFeb\tMar\tApr\tMay\tJun\tJul\tAug\tSep\n"
	for _, c := range []struct{ row, text, january, refusal string }{
		{"demands[0].volumes", "Irrigation (m3/s)" + heads + twelveMonths, "107.1360", ""},
		{"reservoir.evaporation", "Evaporation (mm)" + heads + twelveMonths, "40", ""},
		{"reservoir.capacities", heads + twelveMonths, "40", ""},
		{"reservoir.evaporation", "Evaporation (in)" + heads + twelveMonths, "40 in", ""},
		{"reservoir.capacities", "Storage, acre-feet" + heads + twelveMonths, "40 af", ""},
		{"reservoir.capacities", "Storage (%)" + heads + twelveMonths, "", "headed “%”"},
		{"reservoir.capacities", heads + twelveMonths + "\n" + twelveMonths, "", "2 values for Jan"},
	} {
		f := edit(t, New(), cellPasteRowField, c.row, cellPasteField, c.text)
		if got, refusal := f.text(cellName(c.row, 0)), errorsAt(f)[c.row]; got != c.january || !strings.Contains(refusal, c.refusal) || (refusal == "") != (c.refusal == "") {
			t.Errorf("%q gave %q for January, and the error %q", c.text, got, refusal)
		}
	}
}
