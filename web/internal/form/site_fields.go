package form

import (
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// whenLake holds within a site that has storage.
var whenLake = when("kind", "")

// ofLake is the condition of what a plant without storage cannot have.
func (d *draft) ofLake() condition {
	if d.prefix == "" {
		return condition{}
	}
	return whenLake
}

func sitesGroup(d *draft) group {
	var slots []int
	all := group{id: "sites", paths: []string{"sites"}}
	for _, s := range d.sites {
		slots, all.groups = append(slots, s.slot), append(all.groups, siteGroup(d, s))
	}
	all.fields = []field{{name: siteSlotsField, bind: binding{control: studyform.Hidden, format: func() string { return formatInts(slots) }}}}
	all.groups = append(all.groups, addSiteGroup(d))
	return all
}

// mainNameFields is empty for a lake that stands alone, which the study's name serves.
func mainNameFields(d *draft) []field {
	if len(d.sites) == 0 && d.base.MainName == "" && d.text(mainNameField) == "" {
		return nil
	}
	return []field{{name: mainNameField, label: "Name of the main lake", placeholder: solver.Instance{}.SiteLabel(0), reshapes: true,
		bind: text(&d.base.MainName), help: "The lake that the main inflow runs into."}}
}

func siteGroup(d *draft, s *siteDraft) group {
	sources := bound(studyform.Ticks, &s.sources,
		func(keys []string) string { return strings.Join(keys, "; ") },
		func(text string, _ typed.Mark) ([]string, error) { return splitKeys(text), nil })
	sources.options = d.siteOptions(s)
	practice := practiceGroup(s.draft)
	practice.when, practice.intro = whenLake, "It counts once the main lake has a practice too, in the last step. Without one, this lake is held at its storage at the start."
	practice.fields[0].bind.options[0].label = "Its storage at the start"
	more := group{id: "more", title: "More about this site", folded: true, groups: []group{
		ownInflowGroup(d, s), demandsGroup(s.draft), limitsGroup(s.draft), levelsGroup(s.draft), powerGroup(s.draft), siteFinalValueGroup(s.draft), practice,
		{id: "step", title: "Storage step", folded: true, fields: []field{stepField(s.draft)}},
	}}
	g := group{title: d.numbered(s), site: true,
		fields: slices.Concat(
			[]field{
				{name: "kind", label: "It is", fullLabel: "Kind", reshapes: true,
					bind: text(&s.kind).as(studyform.Radios, option{"", "A lake"}, option{asPlant, "A plant without storage"})},
				{name: "name", label: "Name", placeholder: d.numbered(s), reshapes: true, bind: text(&s.name)},
			},
			lakeFields(s.draft),
			[]field{
				{name: "inflow_factor", label: "Own inflow", placeholder: "None", bind: blankAtZero(&s.inflow.factor, factor),
					help: "As a share of the main inflow, such as 20\u00a0%."},
				{name: "from", label: "It receives the outflow of", reshapes: true, bind: sources,
					help: "With none ticked, it starts a branch."},
				{name: "from.listed", bind: unseen(&s.listed)},
			}),
		groups: []group{more, {id: "foot", fields: []field{changeButton("remove", "Remove "+strings.ToLower(d.numbered(s)), "", s.key())}}},
	}
	path := d.pathOf(s)
	placing{prefix: s.prefix, path: path, label: d.siteLabel(s)}.move(&g)
	g.paths = []string{strings.TrimSuffix(path, ".")}
	return g
}

// placing moves groups that were made under the main lake's names to those of a site.
type placing struct {
	// prefix starts the names of its controls, and path those of its parts in the instance.
	prefix, path string
	label        string
}

func (p placing) move(g *group) {
	g.id = idOf(p.prefix + g.id)
	g.paths, g.tells, g.needs = prefixed(p.path, g.paths), prefixed(p.prefix, g.tells), prefixed(p.prefix, g.needs)
	p.rename(&g.when.field)
	if g.cells != nil {
		p.rename(&g.cells.limitField, &g.cells.kindField)
	}
	for i := range g.fields {
		p.moveField(&g.fields[i])
	}
	if g.table != nil {
		g.table.caption += " at " + p.label
		for _, row := range g.table.rows {
			for i := range row {
				p.moveField(&row[i])
			}
		}
	}
	for i := range g.groups {
		p.move(&g.groups[i])
	}
}

func (p placing) moveField(fld *field) {
	if fld.paths == nil {
		fld.paths = []string{fld.name}
	}
	if fld.fullLabel == "" {
		fld.fullLabel = fld.label
	}
	fld.paths, fld.fullLabel = prefixed(p.path, fld.paths), p.label+", "+fld.fullLabel
	p.rename(&fld.name, &fld.needs, &fld.when.field)
}

// rename leaves the source of inflows alone, which is the whole study's.
func (p placing) rename(names ...*string) {
	for _, name := range names {
		if *name != "" && *name != sourceField {
			*name = p.prefix + *name
		}
	}
}

func prefixed(prefix string, names []string) []string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = prefix + name
	}
	return all
}

// storagesNow asks a study from now for the storage of each further lake.
func storagesNow(d *draft) (fields []field) {
	for i, s := range d.downstream() {
		if s.isLake() {
			paths := []string{cellName("now.site_storages", i)}
			fields = append(fields, field{name: s.prefix + "now.storage", label: "Storage of " + d.siteLabel(s), unit: "{volume}", paths: paths,
				missing: "Enter today's storage, or its level.", bind: s.storage(&s.storageNow)})
		}
	}
	return fields
}
