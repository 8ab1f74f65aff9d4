package form

import (
	"cmp"
	"slices"
	"strings"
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
	// prefix starts the names of a further site's controls, and is empty in the study's own draft.
	prefix string
	sites  []*siteDraft
	pump   pumpDraft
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

func (f *Form) draftOf(in solver.Instance) *draft {
	d := &draft{form: f, base: in, source: fromTable, periods: periodTableOf(in), longRun: longRunOf(in)}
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
		d.guarantees[i] = guaranteeSlotOf(g, keyOf(in, g.Site))
	}
	d.fillLake(in.Valley()[0])
	d.sites = d.sitesOf(in)
	d.now, d.forecast = nowOf(in), forecastOf(in.Forecast, len(d.labels))
	for i, promise := range d.promises() {
		*promise.missed = slices.Contains(d.now.Failed, i)
	}
	return d
}

// text returns what a control of this lake holds.
func (d *draft) text(name string) string { return d.form.text(d.prefix + name) }

// fillLake lays out the parts of a site that have switches.
func (d *draft) fillLake(site solver.Site) {
	d.practice, d.demands = practiceOf(site.Practice), make([]demandSlot, mostDemands)
	for i, demand := range site.Demands {
		d.demands[i] = demandSlot{on: true, rank: i + 1, Demand: demand}
		if len(demand.Flows) > 0 {
			d.demands[i].unit = asFlow
		}
	}
	if site.Pump != nil {
		d.pump = pumpDraft{true, *site.Pump}
	}
}

// sizeLake gives an empty lake the rows that the form's values call for.
func (d *draft) sizeLake() {
	d.demands, d.levelTable = d.emptyDemands(), d.form.levelReader(d.prefix)
	d.base.Production.PriceBlocks = make([]solver.PriceBlock, d.rowCount(blockCountField, "name", mostBlocks))
	if points := d.rowCount(curveCountField, "release", mostCurvePoints); points > 0 {
		d.base.Production.Curve = make([]solver.CurvePoint, points)
	}
}

// rowCount reads the number of a list's rows, or else gives the number that was drawn. Each row has a control named part.
func (d *draft) rowCount(list, part string, most int) int {
	n, err := parseInt(cmp.Or(strings.TrimSpace(d.text(list)), "0"))
	if err != nil || n > most {
		return d.form.drawn(func(i int) string { return d.prefix + cellName(list, i) + "." + part }, most)
	}
	return n
}

// lake returns what the main lake and any other site have alike.
func (d *draft) lake() solver.Site {
	site := solver.Site{Reservoir: d.base.Reservoir, Production: d.base.Production, FinalValue: d.base.FinalValue}
	for _, slot := range slices.SortedStableFunc(slices.Values(d.demands), func(a, b demandSlot) int { return cmp.Compare(a.rank, b.rank) }) {
		if slot.on {
			site.Demands = append(site.Demands, slot.demand(d))
		}
	}
	if d.practice.kind != "" {
		site.Practice = &d.practice.Practice
	}
	if d.pump.on {
		site.Pump = &d.pump.Pump
	}
	return site
}

// emptyDraft returns a draft with the rows and switches that the form's values call for.
func (f *Form) emptyDraft() *draft {
	d := &draft{form: f, periods: f.emptyPeriodTable(), labels: f.labels(), stress: f.emptyStress()}
	d.guarantees = make([]guaranteeSlot, mostGuarantees)
	for i := range d.guarantees {
		d.guarantees[i].on = f.text(guaranteeName(i, "on")) == studyform.Ticked
	}
	d.flowVolume = lazyFlowVolumes(f.outline)
	d.sizeLake()
	d.sites = d.emptySites()
	return d
}

// lazyFlowVolumes dates the periods only if a flow is to be converted.
func lazyFlowVolumes(outline func() solver.Instance) func(int, float64) float64 {
	volumes := sync.OnceValue(func() func(int, float64) float64 { return study.FlowVolumes(outline()) })
	return func(t int, flow float64) float64 { return volumes()(t, flow) }
}

func (d *draft) instance() solver.Instance {
	in, main, v := d.base, d.lake(), d.siteList()
	in.Demands, in.Practice, in.Pump, in.Sites = main.Demands, main.Practice, main.Pump, v.sites
	if d.source == fromRecords {
		in.History = &d.history
	} else {
		d.periods.addSiteInflows(v.order)
		in.Stages, in.Regimes = d.periods.stages()
	}
	d.longRun.setIn(&in)
	for _, slot := range d.guarantees {
		if slot.on {
			slices.Sort(slot.At)
			slot.Site = v.name(slot.siteKey)
			in.Guarantees = append(in.Guarantees, slot.Guarantee)
		}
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
	var demands, steps, blocks, points int
	for _, site := range in.Valley() {
		demands, blocks, points = max(demands, len(site.Demands)), max(blocks, len(site.Production.PriceBlocks)), max(points, len(site.Production.Curve))
		for _, demand := range site.Demands {
			steps = max(steps, len(demand.Rationing))
		}
	}
	for _, limit := range []struct {
		things      string
		count, most int
	}{
		{"periods", len(in.Stages), mostPeriods}, {"regimes", regimes, mostRegimes}, {"guarantees", len(in.Guarantees), mostGuarantees},
		{"demands", demands, mostDemands}, {"price blocks", blocks, mostBlocks}, {"points on an energy curve", points, mostCurvePoints},
		{"sites besides the main lake", len(in.Sites), mostSites},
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
