package reservoirform

import (
	"fmt"

	"github.com/forebay-hydro/forebay/components"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/entry"
)

// lakes lists the controls that say how full each lake is, the main one's first.
func (o *Outlook) lakes() (all []components.OutlookLake) {
	for _, site := range o.Saved.Lakes() {
		lake := components.OutlookLake{Site: site, Control: storageField, UnitControl: unitField, HasLevels: len(o.Saved.Valley()[site].Reservoir.Table) > 0}
		if site > 0 {
			lake.Control, lake.UnitControl = fmt.Sprintf("now.site_storages[%d]", site-1), solver.SitePath(site)+unitField
		}
		all = append(all, lake)
	}
	return all
}

// bareKind is that of a bare number for a lake.
func (o *Outlook) bareKind(lake components.OutlookLake) units.Kind {
	if lake.HasLevels && o.Values.Get(lake.UnitControl) != "hm3" {
		return units.Level
	}
	return units.Volume
}

// readLakes takes each lake's level or storage, whichever the number's unit says.
func (o *Outlook) readLakes(now *solver.Now) {
	lakes := o.lakes()
	if len(lakes) > 1 {
		now.SiteStorages = make(solver.PerSite, len(o.Saved.Sites))
	}
	for _, lake := range lakes {
		r := reader{&o.TypedForm, entry.ForSite(o.Saved, lake.Site, o.Units)}
		if r.text(lake.Control) == "" {
			if what := map[units.Kind]string{units.Level: "level", units.Volume: "storage"}[o.bareKind(lake)]; len(lakes) > 1 {
				o.Faults.Add(lake.Control, "Give the %s of %s.", what, o.Saved.SiteLabel(lake.Site))
			} else {
				o.Faults.Add(lake.Control, "Give the lake's %s.", what)
			}
			continue
		}
		switch q, err := r.entry.Quantity(r.text(lake.Control), r.entry.LakeKinds(o.bareKind(lake))...); {
		case err != nil:
			r.note(lake.Control, err)
		case lake.Site > 0:
			storage, faults := r.entry.Stored(lake.Control, q)
			now.SiteStorages[lake.Site-1] = storage
			for _, fault := range faults {
				o.Faults.Add(lake.Control, "%s", o.Units.Word(fault.Unworded()))
			}
		case q.Kind == units.Level:
			now.Level = &q.Value
		default:
			now.Storage = &q.Value
		}
	}
}

// fillLakes finds a further lake in the earlier outlook by its name, as the valley may have changed since.
func (o *Outlook) fillLakes(outlook solver.Instance) {
	now := outlook.Now
	for _, lake := range o.lakes() {
		storage := now.Storage
		if lake.Site > 0 {
			i := sameSite(o.Saved, lake.Site, outlook) - 1
			if i < 0 || i >= len(now.SiteStorages) {
				continue
			}
			storage = &now.SiteStorages[i]
		}
		if storage != nil {
			o.Values.Set(lake.Control, o.text(units.Volume, *storage))
			o.Values.Set(lake.UnitControl, "hm3")
		} else if now.Level != nil && lake.HasLevels {
			o.Values.Set(lake.Control, o.text(units.Level, *now.Level))
		}
	}
}

// sameSite finds a further site of one valley in another, and gives 0 if it is not there.
func sameSite(in solver.Instance, site int, other solver.Instance) int {
	for i := range other.Sites {
		if other.SiteLabel(i+1) == in.SiteLabel(site) {
			return i + 1
		}
	}
	return 0
}
