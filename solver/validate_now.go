package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	maxTraces      = 2000
	maxExceedances = 99
)

func (c *checker) now() {
	now, stages := c.in.Now, len(c.in.Stages)
	if now == nil {
		return
	}
	if now.Stage < 0 || stages > 0 && now.Stage >= stages {
		c.faults.Add("now.stage", "The stage must be from 0 to %d, as it counts from 0.", max(1, stages)-1)
	}
	if now.Storage == nil && now.Level == nil {
		c.faults.Add("now.storage", "Give today's storage, or its level.")
	}
	c.sites[0].limit("now.", "Today's storage", now.Storage, nil)
	if now.Storage != nil && now.Level != nil {
		c.faults.Add("now.level", "Today's lake is given both in %s and in %#s: keep one.", units.Volume, units.Level)
	} else if now.Level != nil {
		c.sites[0].level("now.level", "Today's level", *now.Level)
	}
	c.siteStorages(now.SiteStorages)
	c.finite("now.gain", "The gain so far", now.Gain)
	c.day("now.date", now.Date)
	c.day("now.made_on", now.MadeOn)
	c.failed(now)
	c.recent("now.recent_inflows", c.of(units.Volume), "A recent inflow", now.RecentInflows)
	c.recent("now.recent_prices", c.gauge, "A recent price", now.RecentPrices)
	c.past(now)
}

func (c *checker) siteStorages(storages PerSite) {
	const field = "now.site_storages"
	switch lakes := c.in.Lakes(); {
	case len(storages) == 0 && len(lakes) > 1:
		c.faults.Add(field, "Give today's storage of every lake: that of “%s” is missing.", c.in.SiteLabel(lakes[1]))
	case len(storages) > 0 && c.onePerSite(field, "storages", storages):
		for i, storage := range storages {
			c.sites[i+1].storage(fmt.Sprintf("%s[%d]", field, i), "Today's storage", storage)
		}
	}
}

func (c *checker) day(field, day string) {
	if date, err := time.Parse(time.DateOnly, day); day != "" && (err != nil || date.Year() < 2) {
		c.faults.Add(field, "%.40q is not a date such as 2027-04-01.", day)
	}
}

func (c *checker) failed(now *Now) {
	promises := c.in.Promises()
	for _, i := range now.Failed {
		switch {
		case len(promises) == 0:
			c.faults.Add("now.failed", "This study has no promise that could have been missed.")
		case i < 0 || i >= len(promises):
			c.faults.Add("now.failed", "This study has no promise %d: they count from 0 to %d.", i, len(promises)-1)
		case now.Stage == 0 || promises[i].Guarantee >= 0 && !slices.ContainsFunc(c.in.Guarantees[i].At, func(date int) bool { return date <= now.Stage }):
			c.faults.Add("now.failed", "“%s” cannot have been missed before its first date.", cmp.Or(promises[i].Name, fmt.Sprintf("Guarantee %d", i+1)))
		default:
			continue
		}
		return
	}
}

// recent lets a net inflow be below 0, as in a record, and NaN stand for a gap.
func (c *checker) recent(field string, g gauge, subject string, values []float64) {
	if !c.count(field, "values", len(values), 2*maxStages) {
		return
	}
	for i, value := range values {
		if !math.IsNaN(value) && !g.finite(fmt.Sprintf("%s[%d]", field, i), subject, value) {
			return
		}
	}
}

func (c *checker) past(now *Now) {
	for i, past := range now.Past {
		field := fmt.Sprintf("now.past[%d]", i)
		if past.Stage < 0 || past.Stage >= now.Stage || i > 0 && past.Stage <= now.Past[i-1].Stage {
			c.faults.Add(field+".stage", "The stages of earlier storages must rise, from 0 to the one before now.")
			return
		}
		c.of(units.Volume).nonNegative(field+".storage", "An earlier storage", past.Storage)
	}
	p := now.Previous
	if p == nil {
		return
	}
	if p.Stage < 0 || p.Stage > now.Stage {
		c.faults.Add("now.previous.stage", "The last outlook's stage must be from 0 to this one's.")
	}
	c.day("now.previous.date", p.Date)
	c.of(units.Volume).nonNegative("now.previous.storage", "The storage that was expected", p.Storage)
	c.of(units.Volume).nonNegative("now.previous.inflow", "The inflow that was expected", p.Inflow)
	c.finite("now.previous.gain", "The gain that was expected", p.Gain)
	for _, probability := range slices.Concat(p.Probabilities, p.MaxProbabilities, p.FaithOdds) {
		c.probability("now.previous.probabilities", probability)
	}
}

func (c *checker) forecast() {
	f := c.in.Forecast
	if f == nil {
		return
	}
	if f.Kind != "" && f.Kind != "forecast" {
		c.faults.Add("forecast.kind", "This is of kind %.40q, but \"forecast\" is needed here.", f.Kind)
	}
	if unit := strings.ToLower(f.Unit); unit != "" && unit != "hm3" && unit != units.Metric.Symbol(units.Volume) {
		c.faults.Add("forecast.unit", "A forecast must hold volumes in hm3, not %.40q. Importing the file converts them.", f.Unit)
	}
	oneOf(c, "forecast.step", f.Step, "month", "week")
	c.day("forecast.first_day", f.FirstDay)
	c.day("forecast.last_day", f.LastDay)
	c.text("forecast.source", f.Source, maxTextLength)
	if f.Start != "" || f.Season != nil && f.Season.FirstMonth+f.Season.LastMonth != 0 {
		c.faults.Add("forecast.start", "A forecast with dates must be placed among the stages before it is solved.")
	}
	switch {
	case f.Season != nil && len(f.Traces) > 0:
		c.faults.Add("forecast", "Give either traces or a season's volume, but not both.")
	case f.Season != nil:
		c.season(f.Season)
	case len(f.Traces) == 0:
		c.faults.Add("forecast", "Give the forecast's traces, or a season's volume.")
	case c.count("forecast.traces", "traces", len(f.Traces), maxTraces):
		c.traces(f.Traces)
	}
}

func (c *checker) traces(traces [][]float64) {
	for i, trace := range traces {
		field := fmt.Sprintf("forecast.traces[%d]", i)
		if len(trace) == 0 {
			c.faults.Add(field, "The forecast is too short: trace %d has no inflow.", i+1)
			return
		}
		if len(trace) != len(traces[0]) {
			c.faults.Add(field, "All traces must be as long, but trace %d has %d periods and the first has %d.", i+1, len(trace), len(traces[0]))
			return
		}
		if k := slices.IndexFunc(trace, func(inflow float64) bool { return !usable(inflow, -maxMagnitude) }); k >= 0 {
			c.of(units.Volume).finite(fmt.Sprintf("%s[%d]", field, k), "An inflow", trace[k])
			return
		}
	}
}

func (c *checker) season(s *Season) {
	const field = "forecast.season"
	first, _ := c.in.Start()
	switch stages := len(c.in.Stages); {
	case s.From == nil || s.To == nil:
		c.faults.Add(field+".from", "Give the season's first and last stages, or its first and last months.")
	case stages == 0:
	case *s.To < *s.From:
		c.faults.Add(field+".to", "The season ends before it begins. One that runs into next year counts its stages on from %d.", stages)
	case *s.From <= -stages || *s.To >= 2*stages:
		c.faults.Add(field+".to", "The season must lie within this year and the next, from stage 0 to %d.", 2*stages-1)
	case *s.To < first:
		c.faults.Add(field+".to", "The forecast is stale: its season ended before this outlook starts.")
	case slices.ContainsFunc(s.Shapes, func(year []float64) bool { return len(year) != *s.To+1-min(first, *s.From) }):
		c.faults.Add(field, "The years that shape the season must run from its start, or from now, to its end.")
	}
	if len(s.Exceedance) < 2 {
		c.faults.Add(field+".exceedance", "Give at least two volumes with their probabilities, such as 90%% and 10%%: one alone does not say how sure the forecast is.")
	} else if c.count(field+".exceedance", "volumes", len(s.Exceedance), maxExceedances) {
		c.exceedance(field+".exceedance", s.Exceedance)
	}
}

func (c *checker) exceedance(list string, levels []Exceedance) {
	before := len(c.faults)
	for i, e := range levels {
		field := fmt.Sprintf("%s[%d]", list, i)
		if c.probability(field+".probability", e.Probability); e.Probability == 0 || e.Probability == 1 {
			c.faults.Add(field+".probability", "The probability of exceeding a volume must lie between 0 and 1.")
		}
		c.of(units.Volume).nonNegative(field+".volume", "The season's volume", e.Volume)
	}
	levels = slices.SortedFunc(slices.Values(levels), func(a, b Exceedance) int { return cmp.Compare(b.Probability, a.Probability) })
	for i := 1; i < len(levels) && len(c.faults) == before; i++ {
		if sure, less := levels[i-1], levels[i]; sure.Probability == less.Probability {
			c.faults.Add(list, "The probability %s%% comes twice.", number(100*sure.Probability))
		} else if sure.Volume > less.Volume {
			c.faults.Add(list, "The volume that is exceeded with %s%% (%.10g) is above the one at %s%% (%.10g). The surer volume is the lower one.",
				number(100*sure.Probability), units.Volume.Of(sure.Volume), number(100*less.Probability), units.Volume.Of(less.Volume))
		}
	}
}
