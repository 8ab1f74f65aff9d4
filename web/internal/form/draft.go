package form

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

// The sources of inflows and prices.
const (
	sourceField = "source"
	fromRecords = "records"
	fromTable   = "table"
)

// guaranteeSlots is how many guarantees the form offers.
const guaranteeSlots = 1

// draft is an instance laid out as the form is: every optional part exists, so that fields can
// point into it, with a switch that says whether it counts.
type draft struct {
	// base holds the parts that need no rearranging.
	base    solver.Instance
	source  string
	history solver.History
	periods periodTable
	slots   []guaranteeSlot
	// labels name the periods of the chosen source.
	labels []string
}

type guaranteeSlot struct {
	on bool
	solver.Guarantee
}

func draftOf(in solver.Instance) *draft {
	d := &draft{base: in, source: fromTable, periods: periodTableOf(in)}
	if in.History != nil {
		d.source, d.history = fromRecords, *in.History
	}
	d.slots = make([]guaranteeSlot, max(guaranteeSlots, len(in.Guarantees)))
	for i, g := range in.Guarantees {
		d.slots[i] = guaranteeSlot{on: true, Guarantee: g}
	}
	return d
}

// emptyDraft returns a draft with the rows and switches that the form's values call for.
func (f *Form) emptyDraft() *draft {
	d := &draft{periods: f.emptyPeriodTable(), labels: f.labels()}
	d.slots = make([]guaranteeSlot, guaranteeSlots)
	// An uploaded instance may hold more guarantees than are allowed; they stay, to be refused in words.
	for f.values.Has(slotName(len(d.slots), "probability")) && len(d.slots) < 4*guaranteeSlots {
		d.slots = append(d.slots, guaranteeSlot{})
	}
	for i := range d.slots {
		d.slots[i].on = f.text(slotName(i, "on")) == studyform.Ticked
	}
	return d
}

func (d *draft) instance() solver.Instance {
	in := d.base
	if d.source == fromRecords {
		in.History = &d.history
	} else {
		in.Stages, in.Regimes = d.periods.stages()
	}
	for _, slot := range d.slots {
		if slot.on {
			slices.Sort(slot.At)
			in.Guarantees = append(in.Guarantees, slot.Guarantee)
		}
	}
	return in
}
