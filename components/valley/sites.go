package valley

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/units"
)

// site is what the diagram says of a lake or a plant.
type site struct {
	name string
	// below is the site at which its outflow arrives, or −1.
	below int

	isLake, hasInflow, hasPump, hasDemands, isCapped bool
	// start and limits are storages, as shares of the capacity.
	start  float64
	limits []float64

	facts, promises, captions []string
}

func sitesOf(in solver.Instance, system units.System, captions [][]string) []site {
	w := writer{system, periodNoun(in)}
	below := in.Below()
	sites := make([]site, len(below))
	for i, s := range in.Valley() {
		inflow := ownInflow(in, i)
		sites[i] = site{
			name: in.SiteLabel(i), below: below[i],
			// A capacity that is still to be typed is that of a lake.
			isLake:    i == 0 || s.Reservoir.Capacity != 0,
			hasInflow: inflow != "", hasPump: s.Pump != nil, hasDemands: slices.ContainsFunc(s.Demands, leaves),
			start: share(s.Reservoir.Initial, s.Reservoir),
		}
		sites[i].facts = slices.DeleteFunc([]string{
			w.storage(s, sites[i].isLake), w.limit("turbines", s.Reservoir.MaxRelease, s.Reservoir.MaxFlow), inflow, w.pump(s.Pump), demands(s),
		}, func(fact string) bool { return fact == "" })
		if i < len(captions) {
			sites[i].captions = captions[i]
		}
	}
	for _, p := range in.Promises() {
		s, terms, unnamed := &sites[p.Site], []string{"served in full"}, fmt.Sprintf("Demand %d", p.Demand+1)
		if p.Guarantee >= 0 {
			g := in.Guarantees[p.Guarantee]
			s.mark(g, in.SiteOf(g).Reservoir)
			terms, unnamed = w.bounds(g), fmt.Sprintf("Guarantee %d", p.Guarantee+1)
		}
		if p.Probability > 0 {
			terms = append(terms, format.Percent(p.Probability)+"\u00a0of\u00a0years")
		}
		s.promises = append(s.promises, strings.TrimSuffix(cmp.Or(p.Name, unnamed)+": "+strings.Join(terms, ", "), ": "))
	}
	return sites
}

func leaves(d solver.Demand) bool { return !d.Turbined }

func isKnown(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func isPositive(v float64) bool { return v > 0 && isKnown(v) }

func share(storage float64, r solver.Reservoir) float64 {
	if part := storage / r.Capacity; isPositive(part) {
		return min(part, 1)
	}
	return 0
}

// mark notes where a guarantee is drawn: across the lake, or across the river below it.
func (s *site) mark(g solver.Guarantee, r solver.Reservoir) {
	s.isCapped = s.isCapped || len(g.MaxOutflows)+len(g.MaxFlows) > 0
	for _, storage := range []*float64{g.MinStorage, g.MaxStorage} {
		if storage != nil && isKnown(*storage) {
			s.limits = append(s.limits, share(*storage, r))
		}
	}
	for _, level := range []*float64{g.MinLevel, g.MaxLevel} {
		if level != nil && isKnown(*level) && len(r.Table) > 1 {
			s.limits = append(s.limits, share(r.Table.Storage(*level), r))
		}
	}
}

// ownInflow says what reaches a site from no other, if anything does.
func ownInflow(in solver.Instance, i int) string {
	if i == 0 {
		return "main inflow"
	}
	s := in.Sites[i-1]
	isWet := func(inflows solver.PerSite) bool { return i <= len(inflows) && inflows[i-1] != 0 }
	givesInflow := func(law solver.Law) bool {
		return slices.ContainsFunc(law.SiteInflows, isWet) ||
			slices.ContainsFunc(law.Outcomes, func(o solver.Outcome) bool { return o.SiteInflows != nil && isWet(*o.SiteInflows) })
	}
	switch {
	case s.Inflow != nil:
		return "inflow from its own record"
	case slices.ContainsFunc(in.Stages, func(t solver.Stage) bool { return givesInflow(t.Law) || slices.ContainsFunc(t.Regimes, givesInflow) }):
		return "inflow of its own"
	case isPositive(s.InflowFactor):
		return format.Percent(s.InflowFactor) + " of the main inflow"
	}
	return ""
}

func demands(s solver.Site) string {
	switch {
	case len(s.Demands) == 0:
		return ""
	case len(s.Demands) == 1 && s.Demands[0].Name != "":
		return "serves " + s.Demands[0].Name
	}
	return "serves " + format.Plural(len(s.Demands), "demand")
}

// writer words figures in the reader's units.
type writer struct {
	system units.System
	period string
}

func periodNoun(in solver.Instance) string {
	if in.History != nil {
		return cmp.Or(in.History.Inflow.Step, "month")
	}
	var labels []string
	for _, stage := range in.Stages {
		labels = append(labels, stage.Label)
	}
	switch _, dated := history.CalendarOf(labels); {
	case !dated:
		return "period"
	case len(labels) > 12:
		return "week"
	}
	return "month"
}

func (w writer) write(kind units.Kind, v float64) string {
	return w.system.Write(kind.Of(v), func(v float64) string { return units.Significant(v, 5) })
}

func (w writer) storage(s solver.Site, isLake bool) string {
	switch {
	case !isLake:
		return "No storage"
	case isPositive(s.Reservoir.Capacity):
		return "Lake of " + w.write(units.Volume, s.Reservoir.Capacity)
	}
	return "Lake"
}

// limit words what is given as a flow or else as a volume.
func (w writer) limit(what string, volume, flow float64) string {
	switch {
	case isPositive(flow):
		return what + " " + w.write(units.Flow, flow)
	case isPositive(volume):
		return what + " " + w.write(units.Volume, volume) + " a " + w.period
	}
	return ""
}

func (w writer) pump(p *solver.Pump) string {
	if p == nil {
		return ""
	}
	return cmp.Or(w.limit("pump", p.MaxVolume, p.MaxFlow), "pump")
}

func (w writer) bounds(g solver.Guarantee) (bounds []string) {
	add := func(words string, kind units.Kind, v *float64) {
		if v != nil && isKnown(*v) {
			bounds = append(bounds, words+w.write(kind, *v))
		}
	}
	add("at least ", units.Volume, g.MinStorage)
	add("at least ", units.Level, g.MinLevel)
	add("at most ", units.Volume, g.MaxStorage)
	add("at most ", units.Level, g.MaxLevel)
	kind, caps := units.Flow, g.MaxFlows
	if len(caps) == 0 {
		kind, caps = units.Volume, g.MaxOutflows
	}
	if len(caps) > 0 && slices.Min(caps) == slices.Max(caps) {
		add("outflow at most ", kind, &caps[0])
	} else if len(caps) > 0 {
		bounds = append(bounds, "outflow capped")
	}
	return bounds
}
