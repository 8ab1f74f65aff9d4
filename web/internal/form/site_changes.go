package form

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
)

// addSite is the value of siteChangeField that adds one. Any other is the key of a site to remove.
const addSite = "add"

const mostLakes = 3

func (f *Form) applySiteChange() {
	change := f.text(siteChangeField)
	if change == "" {
		return
	}
	f.values.Del(siteChangeField)
	d := f.emptyDraft()
	if s := d.siteAt(change); s != nil {
		f.removeSite(d, s)
	} else if change == addSite && len(d.sites) < mostSites {
		f.addSite(d)
	}
}

// addSite puts a site at the foot of the valley.
func (f *Form) addSite(d *draft) {
	slots, slot := f.siteSlots(), 0
	for slices.Contains(slots, slot) {
		slot++
	}
	above, lakes := solver.MainSite, 1
	for _, s := range d.downstream() {
		if above = s.key(); s.isLake() {
			lakes++
		}
	}
	f.values.Set(siteSlotsField, formatInts(append(slots, slot)))
	f.values.Set(sitePrefix(slot)+"from", above)
	if lakes >= mostLakes {
		f.values.Set(sitePrefix(slot)+"kind", asPlant)
	}
}

// removeSite lets the river run on past the site. A guarantee on it is not moved to another unasked.
func (f *Form) removeSite(d *draft, gone *siteDraft) {
	for _, s := range d.sites {
		if i := slices.Index(s.sources, gone.key()); i >= 0 {
			f.values.Set(s.prefix+"from", strings.Join(slices.Replace(s.sources, i, i+1, gone.sources...), "; "))
		}
	}
	for i := range d.guarantees {
		if name := guaranteeName(i, "site"); f.text(name) == gone.key() {
			f.values.Set(name, lostSite)
		}
	}
	maps.DeleteFunc(f.values, func(name string, _ []string) bool { return strings.HasPrefix(name, gone.prefix) })
	maps.DeleteFunc(f.memory.Originals, func(name string, _ original) bool { return strings.HasPrefix(name, gone.prefix) })
	f.values.Set(siteSlotsField, formatInts(slices.DeleteFunc(f.siteSlots(), func(slot int) bool { return slot == gone.slot })))
	if len(d.sites) == 1 {
		f.values.Del(mainNameField)
	}
}

func changeButton(name, label, help, change string) field {
	return field{name: name, label: label, help: help, initial: change, bind: binding{control: studyform.Change}}
}

func addSiteGroup(d *draft) group {
	g := group{id: "add-site"}
	if len(d.sites) == mostSites {
		g.intro = fmt.Sprintf("A valley has up to %d sites.", mostSites+1)
	} else {
		g.fields = []field{changeButton("sites.add", "Add a site", "Another lake or plant in the same valley.", addSite)}
	}
	return g
}
