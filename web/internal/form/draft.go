package form

import (
	"cmp"
	"slices"
	"sync"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// The sources of inflows and prices.
const (
	sourceField = "source"
	fromRecords = "records"
	fromTable   = "table"
)

// draft is an instance laid out as the form is: every optional part exists, so that fields can
// point into it, with a switch that says whether it counts.
type draft struct {
	// form gives the layout the few values that it depends on, before any has been read.
	form *Form
	// base holds the parts that need no rearranging.
	base       solver.Instance
	source     string
	history    solver.History
	periods    periodTable
	guarantees []guaranteeSlot
	demands    []demandSlot
	practice   practiceDraft
	longRun    longRunDraft
	cautious   cautiousDraft
	stress     stressDraft
	now        nowDraft
	forecast   forecastDraft
	// labels name the periods of the chosen source.
	labels []string
	// levelTable is nil in a draft that is only written out.
	levelTable func() (solver.LevelTable, error)
	// flowVolume gives what a flow brings in a period.
	flowVolume func(t int, flow float64) float64
}

func draftOf(in solver.Instance) *draft {
	d := &draft{base: in, source: fromTable, periods: periodTableOf(in), practice: practiceOf(in.Practice), longRun: longRunOf(in)}
	d.flowVolume = lazyFlowVolumes(func() solver.Instance { return in })
	d.cautious, d.stress = cautiousOf(in.Cautious), stressOf(in.Stress)
	for t := range d.periods.periods {
		d.labels = append(d.labels, d.periods.periodLabel(t))
	}
	if in.History != nil {
		d.source, d.history, d.labels = fromRecords, *in.History, history.Labels(*in.History)
	}
	d.guarantees = make([]guaranteeSlot, mostGuarantees)
	for i, g := range in.Guarantees {
		d.guarantees[i] = guaranteeSlot{on: true, Guarantee: g}
	}
	d.demands = make([]demandSlot, mostDemands)
	for i, demand := range in.Demands {
		d.demands[i] = demandSlot{on: true, rank: i + 1, Demand: demand}
		if len(demand.Flows) > 0 {
			d.demands[i].unit = asFlow
		}
	}
	d.now, d.forecast = nowOf(in), forecastOf(in.Forecast, len(d.labels))
	for i, promise := range in.Promises() {
		if missed := slices.Contains(d.now.Failed, i); promise.Demand >= 0 {
			d.demands[promise.Demand].missed = missed
		} else {
			d.guarantees[i].missed = missed
		}
	}
	return d
}

// emptyDraft returns a draft with the rows and switches that the form's values call for.
func (f *Form) emptyDraft() *draft {
	d := &draft{form: f, periods: f.emptyPeriodTable(), labels: f.labels(), demands: f.emptyDemands(), stress: f.emptyStress(), levelTable: f.levelReader()}
	d.guarantees = make([]guaranteeSlot, mostGuarantees)
	for i := range d.guarantees {
		d.guarantees[i].on = f.text(guaranteeName(i, "on")) == studyform.Ticked
	}
	d.flowVolume = lazyFlowVolumes(f.outline)
	d.base.Production.PriceBlocks = make([]solver.PriceBlock, f.blockCount())
	return d
}

// lazyFlowVolumes dates the periods only if a flow is to be converted.
func lazyFlowVolumes(outline func() solver.Instance) func(int, float64) float64 {
	volumes := sync.OnceValue(func() func(int, float64) float64 { return study.FlowVolumes(outline()) })
	return func(t int, flow float64) float64 { return volumes()(t, flow) }
}

func (d *draft) instance() solver.Instance {
	in := d.base
	if d.source == fromRecords {
		in.History = &d.history
	} else {
		in.Stages, in.Regimes = d.periods.stages()
	}
	d.longRun.setIn(&in)
	for _, slot := range d.guarantees {
		if slot.on {
			slices.Sort(slot.At)
			in.Guarantees = append(in.Guarantees, slot.Guarantee)
		}
	}
	for _, slot := range slices.SortedStableFunc(slices.Values(d.demands), func(a, b demandSlot) int { return cmp.Compare(a.rank, b.rank) }) {
		if slot.on {
			in.Demands = append(in.Demands, slot.demand(d))
		}
	}
	if d.practice.kind != "" {
		in.Practice = &d.practice.Practice
	}
	if d.cautious.on {
		in.Cautious = &d.cautious.CautiousSettings
	}
	in.Stress = stressesInUse(d.stress.presets, d.stress.own)
	in.Now, in.Forecast = d.instanceNow(), d.forecast.forecast()
	return in
}

// checkFits refuses an instance that the form has no room for.
func checkFits(in solver.Instance) error {
	regimes := 1
	if in.Regimes != nil {
		regimes = max(len(in.Regimes.Names), 1)
	}
	steps := 0
	for _, demand := range in.Demands {
		steps = max(steps, len(demand.Rationing))
	}
	for _, limit := range []struct {
		things      string
		count, most int
	}{
		{"periods", len(in.Stages), mostPeriods}, {"regimes", regimes, mostRegimes}, {"guarantees", len(in.Guarantees), mostGuarantees},
		{"demands", len(in.Demands), mostDemands}, {"price blocks", len(in.Production.PriceBlocks), mostBlocks},
		{"rationing steps", steps, mostRationingSteps}, {"stress tests", len(in.Stress), mostStresses},
	} {
		if limit.count > limit.most {
			return typed.Errorf("There are %d %s, and the limit is %d.", limit.count, limit.things, limit.most)
		}
	}
	if len(in.Stages)*regimes > mostRows {
		return typed.Errorf("The form holds up to %d rows of periods and regimes. Run this instance with forebay solve or the API.", mostRows)
	}
	return nil
}
