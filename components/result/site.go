package result

import (
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// A View looks at one site of the valley: the main lake, unless At has chosen another. Whatever words or
// draws a storage does so for that site, so that one wording serves every lake.

// At returns the view of a site of the instance's Valley.
func (v View) At(site int) View {
	v.site = site
	return v
}

// of returns the view of a guarantee's site, and ofPromise that of promise i.
func (v View) of(g solver.Guarantee) View { return v.At(max(v.Instance.SiteNamed(g.Site), 0)) }

func (v View) ofPromise(i int) View { return v.At(v.Instance.Promises()[i].Site) }

// Site indexes the site in view among the instance's Valley.
func (v View) Site() int { return v.site }

// Lake is the reservoir of the site in view.
func (v View) Lake() solver.Reservoir {
	if v.site == 0 {
		return v.Instance.Reservoir
	}
	return v.Instance.Sites[v.site-1].Reservoir
}

func (v View) place() solver.Site { return v.Instance.Valley()[v.site] }

// SiteName is that of the site in view.
func (v View) SiteName() string {
	if v.shortNames {
		return firstWords(v.Instance.SiteLabel(v.site), 3)
	}
	return v.Instance.SiteLabel(v.site)
}

func (v View) isValley() bool { return len(v.Instance.Sites) > 0 }

func (v View) isLake() bool { return v.Lake().Capacity > 0 }

func (v View) severalLakes() bool { return slices.ContainsFunc(v.Instance.Sites, solver.Site.IsLake) }

// Sites has a view of each site, the main lake first.
func (v View) Sites() []View {
	all := make([]View, len(v.Instance.Sites)+1)
	for site := range all {
		all[site] = v.At(site)
	}
	return all
}

// Lakes has a view of each site with storage.
func (v View) Lakes() []View {
	return slices.DeleteFunc(v.Sites(), func(at View) bool { return !at.isLake() })
}

// promisedLakes are those with a promised level, in the order of the guarantees, or else the main one.
func (v View) promisedLakes() (lakes []View) {
	for _, g := range v.Instance.Guarantees {
		if at := v.of(g); !g.CapsOutflow() && !slices.ContainsFunc(lakes, func(other View) bool { return other.site == at.site }) {
			lakes = append(lakes, at)
		}
	}
	if lakes == nil {
		return []View{v.At(0)}
	}
	return lakes
}

// Mapped returns the view of the lake whose level the map and the prices vary: that of the first floor, or else of the first ceiling.
func (v View) Mapped() View {
	for _, g := range v.Instance.Guarantees {
		if g.MinStorage != nil || g.MinLevel != nil {
			return v.of(g)
		}
	}
	return v.promisedLakes()[0]
}

// guarding returns the view of the lake in which good faith's curve for promise i is given: that of its site, or else the
// nearest above. It is the site's own, which is no lake, if there is none.
func (v View) guarding(i int) View {
	at := v.ofPromise(i)
	nearest := at
	for _, above := range at.above() {
		if !at.isLake() && above.isLake() && (!nearest.isLake() || above.site > nearest.site) {
			nearest = above
		}
	}
	return nearest
}

// levelsHere yields the guarantees of a level on the lake in view, with their indexes.
func (v View) levelsHere(yield func(int, solver.Guarantee) bool) {
	for i, g := range v.Instance.Guarantees {
		if !g.CapsOutflow() && v.of(g).site == v.site && !yield(i, g) {
			return
		}
	}
}

// promisesHere counts them.
func (v View) promisesHere() (n int) {
	for range v.levelsHere {
		n++
	}
	return n
}

// theLake names the site in view within a sentence.
func (v View) theLake() string {
	switch {
	case v.site > 0 || v.isValley() && v.Instance.MainName != "":
		return "“" + v.SiteName() + "”"
	case v.severalLakes():
		return "the main lake"
	}
	return "the lake"
}

// theLakes is all that holds water.
func (v View) theLakes() string {
	if v.severalLakes() {
		return "the lakes"
	}
	return "the lake"
}

// theWhole is what a policy runs, and theEarner what earns its gain.
func (v View) theWhole() string { return v.either("the lake", "the valley") }

func (v View) theEarner() string { return v.either("the plant", "the valley") }

// either chooses between the words for a lake alone and those for a valley.
func (v View) either(alone, valley string) string {
	if v.isValley() {
		return valley
	}
	return alone
}

// ofLake, fromLake and inLake follow a quantity, where it could be that of another site.
func (v View) ofLake() string { return v.either("", " of "+v.theLake()) }

func (v View) fromLake() string { return v.either("", " from "+v.theLake()) }

func (v View) inLake() string { return v.either("", " in "+v.theLake()) }

// Labelled heads the name of a row or a column with the site's.
func (v View) Labelled(name string) string {
	if v.site == 0 && v.mainLabel != "" {
		return v.mainLabel + ": " + lowerFirst(name)
	}
	return v.either(name, v.SiteName()+": "+lowerFirst(name))
}

// siteID keeps the ids of other sites' sections and figures apart from the main lake's, which are released addresses.
func (v View) siteID(id string) string {
	if v.site == 0 {
		return id
	}
	return fmt.Sprintf("%s-site-%d", id, v.site)
}

// Step is that of the grid of the site in view.
func (v View) Step() float64 { return v.siteGrid().Step }

func (v View) siteGrid() solver.SiteGrid {
	if v.site > 0 && v.Grid.Sites != nil {
		return (*v.Grid.Sites)[v.site-1]
	}
	return solver.SiteGrid{Step: v.Grid.Step, Storages: v.Grid.Storages, Releases: v.Grid.Releases}
}

// StartStorage is that from which the lake in view starts this year's answer.
func (v View) StartStorage() float64 {
	if v.site == 0 {
		_, storage := v.Instance.Start()
		return storage
	}
	if storages := v.now().SiteStorages; v.site <= len(storages) {
		return storages[v.site-1]
	}
	return v.Lake().Initial
}

// storages picks the lake in view from a year's.
func (v View) storages(main []float64, sites [][]float64) []float64 {
	if v.site == 0 {
		return main
	}
	return sites[v.site-1]
}

func (v View) pathStorages(path study.Path) []float64 {
	return v.storages(path.Storage, path.SiteStorages)
}

// ledger is where the water of the site in view goes under a policy.
func (v View) ledger(p Policy) solver.SiteLedger {
	w := p.Water
	if v.site < len(w.Sites) {
		return w.Sites[v.site]
	}
	return solver.SiteLedger{Energy: w.Energy, Release: w.Release, Spill: w.Spill, DeliberateSpill: w.DeliberateSpill, Evaporation: w.Evaporation, LastStorage: w.LastStorage}
}

// demands lists those of all sites, in the order of every result.
func (v View) demands() []solver.Demand {
	all, _ := v.Instance.AllDemands()
	return all
}

// ofDemand returns the view of the site that serves demand i.
func (v View) ofDemand(i int) View {
	_, sites := v.Instance.AllDemands()
	return v.At(sites[i])
}

// byLake stacks a table for each lake, whose name then stands in a first column.
func (v View) byLake(table func(View) chart.Table) chart.Table {
	if !v.severalLakes() {
		return table(v)
	}
	var all chart.Table
	for _, lake := range v.Lakes() {
		all = stacked(all, "Lake", lake.SiteName(), table(lake))
	}
	return all
}

// stacked puts a table's rows under another's, each after a label. Columns are matched by name, as a lake may have more than another.
func stacked(all chart.Table, corner, label string, t chart.Table) chart.Table {
	if all.Columns == nil {
		all.Columns = []string{corner}
	}
	places := make([]int, len(t.Columns))
	for c, name := range t.Columns {
		if places[c] = slices.Index(all.Columns, name); places[c] < 0 {
			places[c], all.Columns = len(all.Columns), append(all.Columns, name)
		}
	}
	for i, row := range all.Rows {
		all.Rows[i] = append(row, make([]chart.Cell, len(all.Columns)-len(row))...)
	}
	for _, row := range t.Rows {
		cells := make([]chart.Cell, len(all.Columns))
		cells[0] = chart.Str(label)
		for c, cell := range row {
			cells[places[c]] = cell
		}
		all.Rows = append(all.Rows, cells)
	}
	return all
}

// forEachLake draws a figure of a policy for each lake.
func (v View) forEachLake(draw func(View, Policy) chart.Figure, p Policy) (figures []chart.Figure) {
	for _, lake := range v.Lakes() {
		figures = append(figures, draw(lake, p))
	}
	return figures
}
