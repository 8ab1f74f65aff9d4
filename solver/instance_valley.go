package solver

import (
	"cmp"
	"fmt"
	"slices"
)

// MainSite names the instance's own reservoir among the sites.
const MainSite = "main"

// Site is a further lake of the valley, or a plant without storage if its capacity is 0.
type Site struct {
	Name       string     `json:"name,omitempty"`
	Reservoir  Reservoir  `json:"reservoir"`
	Production Production `json:"production"`
	// FinalValue is left out where the instance's is cyclic or sustained, as those value all the lakes together.
	FinalValue FinalValue `json:"final_value,omitzero"`
	Demands    []Demand   `json:"demands,omitempty"`
	// InflowFactor times the main inflow is the site's own, unless a law gives it. With a History, Inflow is a record in its place.
	InflowFactor float64 `json:"inflow_factor,omitempty"`
	Inflow       *Series `json:"inflow,omitempty"`
	// From names the sites whose outflow arrives here in the same stage. Nil is the one before, and an empty list starts a branch.
	From []string `json:"from,omitzero"`
	Pump *Pump    `json:"pump,omitempty"`
	// Practice is how this lake is run under the instance's practice. Without one it is held at its initial storage.
	Practice *Practice `json:"practice,omitempty"`
}

// Pump lifts water into a lake from the site below it, or from a river that never runs dry if there is none.
type Pump struct {
	// MaxVolume is the most that it lifts in one stage. MaxFlow, in m³/s over a stage of mean length, stands in its place.
	MaxVolume float64 `json:"max_volume,omitempty" jsonschema:"hm3 a stage. Required, unless max_flow is given."`
	MaxFlow   float64 `json:"max_flow,omitempty" jsonschema:"m3/s, in place of max_volume, over a stage of mean length."`
	// Efficiency is that of the round trip: what the water makes in the turbines, over what lifting it takes.
	Efficiency float64 `json:"efficiency"`
}

// CurvePoint is the energy of a stage that turbines so many hm³.
type CurvePoint struct {
	Release float64 `json:"release"`
	MWh     float64 `json:"mwh"`
}

// PerSite holds a value for each of the instance's Sites, and so none for the main one.
type PerSite []float64

// IsLake reports whether the site has storage.
func (s Site) IsLake() bool { return s.Reservoir.Capacity > 0 }

// Valley lists the main site and then the Sites, with which it shares memory. Results number the sites in this order.
func (in Instance) Valley() []Site {
	main := Site{
		Name: MainSite, Reservoir: in.Reservoir, Production: in.Production, FinalValue: in.FinalValue, Demands: in.Demands,
		InflowFactor: 1, From: []string{}, Pump: in.Pump, Practice: in.Practice,
	}
	return append([]Site{main}, in.Sites...)
}

// Lakes lists the sites of the Valley that have storage, the main one first.
func (in Instance) Lakes() []int {
	lakes := []int{0}
	for i, s := range in.Sites {
		if s.IsLake() {
			lakes = append(lakes, i+1)
		}
	}
	return lakes
}

// SiteNamed finds a site in the Valley, and gives −1 if there is none. No name stands for the main one, and so does MainName.
func (in Instance) SiteNamed(name string) int {
	if name == "" || name == MainSite || name == in.MainName {
		return 0
	}
	if i := slices.IndexFunc(in.Sites, func(s Site) bool { return s.Name == name }); i >= 0 {
		return i + 1
	}
	return -1
}

// SiteOf returns the site that a guarantee concerns, or the main one if it names none of the valley's.
func (in Instance) SiteOf(g Guarantee) Site { return in.Valley()[max(0, in.SiteNamed(g.Site))] }

// SiteLabel is what a reader is told that a site of the Valley is called.
func (in Instance) SiteLabel(site int) string {
	if site == 0 {
		return cmp.Or(in.MainName, "Main lake")
	}
	return cmp.Or(in.Sites[site-1].Name, fmt.Sprintf("Site %d", site+1))
}

// Below gives, for each site of the Valley, the one at which its outflow arrives, or −1 where it leaves the valley.
func (in Instance) Below() []int {
	below := slices.Repeat([]int{-1}, len(in.Sites)+1)
	for i, s := range in.Sites {
		if s.From == nil {
			below[i] = i + 1
		}
		for _, name := range s.From {
			if above := in.SiteNamed(name); above >= 0 && above <= i {
				below[above] = i + 1
			}
		}
	}
	return below
}

// AllDemands lists the instance's demands and then those of each site, with the site of each. Every list of a
// result that has an entry for each demand follows this one.
func (in Instance) AllDemands() (demands []Demand, sites []int) {
	for site, s := range in.Valley() {
		demands, sites = append(demands, s.Demands...), append(sites, slices.Repeat([]int{site}, len(s.Demands))...)
	}
	return demands, sites
}

// HasGainTargets reports whether viability, its map and the balanced and cautious policies are solved. With three
// lakes they are not: the gain still needed would be a fourth axis of the state.
func (in Instance) HasGainTargets() bool { return len(in.Lakes()) <= 2 }
