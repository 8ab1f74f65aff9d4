package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	daysInYear = 365.25
	// A flow above this many m³/s is fifty times the largest river's.
	maxFlow = 1e7
)

// FlowVolumes gives what a flow in m³/s brings in each of the instance's stages, in hm³. Months and weeks
// have their mean length, with a quarter of a day for 29 February. Other stages share the year equally.
func FlowVolumes(in solver.Instance) func(stage int, flow float64) float64 {
	d, stages := datingOf(in), len(labelsOf(in))
	return func(stage int, flow float64) float64 {
		if !d.known() {
			return volumeOf(flow, daysInYear/float64(max(stages, 1)))
		}
		slot := wrapped(d.firstSlot+stage, stages)
		days := d.step.Length(slot).Hours() / 24
		if slot == d.step.Index(time.Date(0, time.February, 28, 0, 0, 0, 0, time.UTC)) {
			days += 0.25
		}
		return volumeOf(flow, days)
	}
}

func volumeOf(flow, days float64) float64 { return tidy(flow * 86400 * days / 1e6) }

// tidy drops the noise of binary fractions, so that the figure is the one that a person would have worked out.
func tidy(value float64) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	return value
}

// InVolumes returns the instance with volumes and storages in place of its flows and its levels by date,
// as [Check] solves it. What is at fault is left out. The result may share memory with in.
func InVolumes(in solver.Instance) (solver.Instance, solver.FieldErrors) {
	c := &converter{in: in, stages: len(labelsOf(in)), volume: FlowVolumes(in)}
	sites := in.Valley()
	for i := range sites {
		sites[i] = c.site(i, sites[i])
	}
	main := sites[0]
	if in.Reservoir, in.Demands, in.Practice, in.Pump = main.Reservoir, main.Demands, main.Practice, main.Pump; len(in.Sites) > 0 {
		in.Sites = sites[1:]
	}
	in.Guarantees = slices.Clone(in.Guarantees)
	for i := range in.Guarantees {
		if g := &in.Guarantees[i]; len(g.MaxFlows) > 0 {
			if g.MaxOutflows, g.MaxFlows = c.either(fmt.Sprintf("guarantees[%d].max_flows", i), g.MaxOutflows, g.MaxFlows), nil; g.MaxOutflows == nil {
				g.MaxOutflows = solver.PerStage{0} // so that the check does not ask it for a level
			}
		}
	}
	return in, c.faults
}

type converter struct {
	in     solver.Instance
	stages int
	volume func(stage int, flow float64) float64
	faults solver.FieldErrors
	// lake is the reservoir of the site being converted, and plant is set if it is a plant without storage.
	lake  solver.Reservoir
	plant bool
}

// site converts the site of that number in the valley.
func (c *converter) site(number int, s solver.Site) solver.Site {
	before := len(c.faults)
	c.lake, c.plant = s.Reservoir, number > 0 && s.Reservoir.Capacity == 0
	s.Reservoir = c.reservoir(s.Reservoir)
	s.Demands = slices.Clone(s.Demands)
	for i := range s.Demands {
		d := &s.Demands[i]
		d.Volumes, d.Flows = c.either(fmt.Sprintf("demands[%d].flows", i), d.Volumes, d.Flows), nil
	}
	if s.Practice != nil {
		s.Practice = new(c.practice(*s.Practice))
	}
	if s.Pump != nil {
		s.Pump = new(c.pump(*s.Pump))
	}
	for i := before; i < len(c.faults); i++ {
		c.faults[i].Field = solver.SitePath(number) + c.faults[i].Field
	}
	return s
}

func (c *converter) practice(p solver.Practice) solver.Practice {
	p.Releases, p.Flows = c.either("practice.flows", p.Releases, p.Flows), nil
	if len(p.RuleLevels) > 0 && len(p.RuleCurve) > 0 {
		c.faults.Add("practice.rule_levels", "The rule curve is given both as storages and as levels by date: keep one.")
	} else if len(p.RuleLevels) > 0 {
		p.RuleCurve = c.storages("practice.rule_levels", p.RuleLevels)
	}
	p.RuleLevels = nil
	return p
}

func (c *converter) pump(p solver.Pump) solver.Pump {
	if c.standsIn("pump.max_flow", p.MaxVolume, p.MaxFlow) {
		p.MaxVolume = c.meanVolume(p.MaxFlow)
	}
	p.MaxFlow = 0
	return p
}

// meanVolume is what a flow brings in a stage of mean length.
func (c *converter) meanVolume(flow float64) float64 {
	return volumeOf(flow, daysInYear/float64(max(c.stages, 1)))
}

const givenTwice = "This is given both as a volume and as a flow: keep one."

func (c *converter) reservoir(r solver.Reservoir) solver.Reservoir {
	r.MaxReleases = c.either("reservoir.max_flows", r.MaxReleases, r.MaxFlows)
	if c.standsIn("reservoir.max_flow", r.MaxRelease, r.MaxFlow) {
		full := c.volumes(solver.PerStage{r.MaxFlow})
		r.MaxRelease = slices.Max(full)
		if over := slices.IndexFunc(r.MaxFlows, func(flow float64) bool { return flow > r.MaxFlow }); over >= 0 && len(r.MaxReleases) > 0 {
			c.faults.Add(fmt.Sprintf("reservoir.max_flows[%d]", over), "This period's largest release (%.10g) is above the turbines' (%.10g).",
				units.Flow.Of(r.MaxFlows[over]), units.Flow.Of(r.MaxFlow))
		} else if !slices.ContainsFunc(r.MaxReleases, func(volume float64) bool { return volume > r.MaxRelease }) {
			r.MaxReleases = lower(r.MaxReleases, full) // a higher limit is left for the check to refuse
		}
	}
	if c.standsIn("reservoir.max_spill_flow", r.MaxSpill, r.MaxSpillFlow) {
		r.MaxSpill = c.meanVolume(r.MaxSpillFlow)
	}
	if len(r.MaxLevels) > 0 && (c.soundLake() || c.plant) {
		ruled := c.storages("reservoir.max_levels", r.MaxLevels)
		if t := slices.IndexFunc(ruled, func(storage float64) bool { return storage < r.DeadStorage }); t >= 0 {
			c.faults.Add("reservoir.max_levels", "These levels fall below the dead storage, which reaches up to %.6g.", units.Level.Of(r.Table.Level(r.DeadStorage)))
		} else if !slices.ContainsFunc(r.Capacities, func(storage float64) bool { return storage > r.Capacity }) {
			r.Capacities = lower(r.Capacities, ruled)
		}
	}
	r.MaxFlow, r.MaxFlows, r.MaxSpillFlow, r.MaxLevels = 0, nil, 0, nil
	return r
}

// lower holds given to limits, which has a value for each stage. A list of the wrong length is left for the check to refuse.
func lower(given, limits solver.PerStage) solver.PerStage {
	switch {
	case len(given) == 0:
		return limits
	case len(limits) == 0 || len(given) > 1 && len(given) != len(limits):
		return given
	}
	both := slices.Clone(limits)
	for t := range both {
		both[t] = min(both[t], given[min(t, len(given)-1)])
	}
	return both
}

// standsIn reports whether a sound flow is given in place of a volume.
func (c *converter) standsIn(field string, volume, flow float64) bool {
	if flow != 0 && volume != 0 {
		c.faults.Add(field, givenTwice)
		return false
	}
	return flow != 0 && c.sound(field, flow)
}

func (c *converter) sound(field string, flow float64) bool {
	switch {
	case flow < 0:
		c.faults.Add(field, "A flow cannot be negative, but is %.10g.", units.Flow.Of(flow))
	case !(flow <= maxFlow):
		c.faults.Add(field, "%.10g is not a usable flow.", units.Flow.Of(flow))
	default:
		return true
	}
	return false
}

// either returns the volumes that are given, or else those of the flows.
func (c *converter) either(field string, volumes, flows solver.PerStage) solver.PerStage {
	switch {
	case len(flows) == 0:
		return volumes
	case len(volumes) > 0:
		c.faults.Add(field, givenTwice)
		return volumes
	case len(flows) > 1 && c.stages > 0 && len(flows) != c.stages:
		c.faults.Add(field, "There are %d values for %d stages: give one for each stage, or one for all.", len(flows), c.stages)
		return nil
	}
	for t, flow := range flows {
		if !c.sound(fmt.Sprintf("%s[%d]", field, t), flow) {
			return nil
		}
	}
	return c.volumes(flows)
}

func (c *converter) volumes(flows solver.PerStage) solver.PerStage {
	volumes := make(solver.PerStage, max(c.stages, 1))
	for t := range volumes {
		volumes[t] = c.volume(t, flows[min(t, len(flows)-1)])
	}
	return volumes
}

// source is the field from which a converted value came. Its entries are the value's if byStage is set.
type source struct {
	field   string
	byStage bool
}

// sourcesOf gives the source of each field that InVolumes fills.
func sourcesOf(in solver.Instance) map[string]source {
	sources := map[string]source{}
	for number, s := range in.Valley() {
		r, path := s.Reservoir, solver.SitePath(number)
		add := func(given bool, field, from string, byStage bool) {
			if given {
				sources[path+field] = source{path + from, byStage}
			}
		}
		add(r.MaxFlow != 0, "reservoir.max_release", "reservoir.max_flow", false)
		add(r.MaxFlow != 0 && len(r.MaxReleases) == 0, "reservoir.max_releases", "reservoir.max_flow", false)
		add(len(r.MaxFlows) > 0, "reservoir.max_releases", "reservoir.max_flows", len(r.MaxFlows) > 1)
		add(len(r.MaxLevels) > 0 && len(r.Capacities) == 0, "reservoir.capacities", "reservoir.max_levels", false)
		add(s.Pump != nil && s.Pump.MaxFlow != 0, "pump.max_volume", "pump.max_flow", false)
		add(true, "practice", "practice", false)
		for i, d := range s.Demands {
			add(len(d.Flows) > 0, fmt.Sprintf("demands[%d].volumes", i), fmt.Sprintf("demands[%d].flows", i), false)
		}
	}
	for i, g := range in.Guarantees {
		if len(g.MaxFlows) > 0 {
			sources[fmt.Sprintf("guarantees[%d].max_outflows", i)] = source{field: fmt.Sprintf("guarantees[%d].max_flows", i)}
		}
	}
	return sources
}

// atGivenFields moves the faults that were found in converted values to the fields that they came from,
// and drops those that only echo a fault of the conversion.
func atGivenFields(in solver.Instance, faults, unconverted solver.FieldErrors) (moved solver.FieldErrors) {
	sources := sourcesOf(in)
	for _, fault := range faults {
		list, stage := fault.Field, ""
		if at := strings.LastIndex(list, "["); at >= 0 && strings.HasSuffix(list, "]") {
			list, stage = list[:at], list[at:]
		}
		if from, converted := sources[list]; converted {
			if slices.ContainsFunc(unconverted, func(e solver.FieldError) bool { return strings.HasPrefix(e.Field, from.field) }) {
				continue
			}
			if fault.Field = from.field; from.byStage {
				fault.Field += stage
			}
		}
		moved = append(moved, fault)
	}
	return moved
}
