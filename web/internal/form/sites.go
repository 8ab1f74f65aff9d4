package form

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	mostSites = 7
	// siteSlotsField lists the slots in use, in the order of the page. A site keeps its slot for as long
	// as it is there, and others name it by that, so a new name breaks nothing.
	siteSlotsField = "sites.slots"
	// siteChangeField is posted by the buttons that add and remove a site.
	siteChangeField = "sites.change"
	mainNameField   = "main_name"

	asPlant = "plant"
	// lostSite stands where a guarantee names a site that is not there.
	lostSite = "lost"
)

// siteDraft is a further site. Its draft holds it as if it were the study's only lake, so that the same fields serve both.
type siteDraft struct {
	*draft
	slot       int
	name, kind string
	// sources are the keys of the sites whose outflow arrives here, and listed those that the instance named, if it did.
	sources []string
	listed  *[]string
	inflow  ownInflow
	// storageNow is that of a study from now.
	storageNow float64
}

func sitePrefix(slot int) string { return fmt.Sprintf("sites[%d].", slot) }

// key is how other fields name the site.
func (s *siteDraft) key() string { return strconv.Itoa(s.slot) }

func (s *siteDraft) isLake() bool { return s.kind != asPlant }

// siteSlots passes over whatever is not a slot.
func (f *Form) siteSlots() (slots []int) {
	for text := range strings.FieldsSeq(strings.ReplaceAll(f.text(siteSlotsField), ";", " ")) {
		if slot, err := strconv.Atoi(text); err == nil && slot >= 0 && slot < mostSites && !slices.Contains(slots, slot) {
			slots = append(slots, slot)
		}
	}
	return slots
}

// lakePrefixes start the names of the main lake's fields, and of each site's.
func (f *Form) lakePrefixes() []string {
	prefixes := []string{""}
	for _, slot := range f.siteSlots() {
		prefixes = append(prefixes, sitePrefix(slot))
	}
	return prefixes
}

func (d *draft) newSite(slot int) *siteDraft {
	return &siteDraft{slot: slot, draft: &draft{form: d.form, prefix: sitePrefix(slot), labels: d.labels, flowVolume: d.flowVolume}}
}

func (d *draft) emptySites() (sites []*siteDraft) {
	for _, slot := range d.form.siteSlots() {
		s := d.newSite(slot)
		s.sizeLake()
		s.name, s.kind, s.sources = cleanLine(s.text("name")), s.text("kind"), splitKeys(s.text("from"))
		s.inflow.size(s.text(ownTableField) != "", d.periods)
		sites = append(sites, s)
	}
	return sites
}

func splitKeys(text string) []string { return strings.Fields(strings.ReplaceAll(text, ";", " ")) }

// keyOf is the key of a named site while the slots follow the instance.
func keyOf(in solver.Instance, name string) string {
	switch site := in.SiteNamed(name); {
	case site < 0:
		return lostSite
	case site > 0:
		return strconv.Itoa(site - 1)
	}
	return name
}

func (d *draft) sitesOf(in solver.Instance) (sites []*siteDraft) {
	for i, given := range in.Sites {
		s := d.newSite(i)
		s.name, s.inflow = given.Name, ownInflowOf(given, i, d.periods)
		s.base = solver.Instance{Reservoir: given.Reservoir, Production: given.Production, FinalValue: given.FinalValue}
		s.fillLake(given)
		if given.Reservoir.Capacity == 0 {
			s.kind = asPlant
		}
		if given.From == nil {
			s.sources = []string{solver.MainSite}
			if i > 0 {
				s.sources[0] = sites[i-1].key()
			}
		} else {
			s.listed = &[]string{}
			for _, name := range given.From {
				*s.listed = append(*s.listed, keyOf(in, name))
			}
			s.sources = *s.listed
		}
		if in.Now != nil && i < len(in.Now.SiteStorages) {
			s.storageNow = in.Now.SiteStorages[i]
		}
		sites = append(sites, s)
	}
	return sites
}

func (d *draft) siteAt(key string) *siteDraft {
	if i := slices.IndexFunc(d.sites, func(s *siteDraft) bool { return s.key() == key }); i >= 0 {
		return d.sites[i]
	}
	return nil
}

// downstream lists the sites as the instance does: in the page's order, but each after those that feed it.
// Those of a loop come last, where the solver's check finds them.
func (d *draft) downstream() (sorted []*siteDraft) {
	left := slices.Clone(d.sites)
	waits := func(key string) bool { return slices.Contains(left, d.siteAt(key)) }
	for len(left) > 0 {
		next := max(0, slices.IndexFunc(left, func(s *siteDraft) bool { return !slices.ContainsFunc(s.sources, waits) }))
		sorted = append(sorted, left[next])
		left = slices.Delete(left, next, next+1)
	}
	return sorted
}

// lakes lists the study's own draft and then those of its sites, in the instance's order.
func (d *draft) lakes() []*draft {
	all := []*draft{d}
	for _, s := range d.downstream() {
		all = append(all, s.draft)
	}
	return all
}

// numbered is what the page calls a site whatever its name. The main lake is the first.
func (d *draft) numbered(s *siteDraft) string {
	return fmt.Sprintf("Site %d", slices.Index(d.sites, s)+2)
}

func (d *draft) siteLabel(s *siteDraft) string { return cmp.Or(typed.Short(s.name), d.numbered(s)) }

// siteOptions offers the main lake and every site but one, which may be nil.
func (d *draft) siteOptions(but *siteDraft) []option {
	options := []option{{solver.MainSite, solver.Instance{MainName: typed.Short(d.text(mainNameField))}.SiteLabel(0)}}
	for _, s := range d.sites {
		if s != but {
			options = append(options, option{s.key(), d.siteLabel(s)})
		}
	}
	return options
}

// siteList is the instance's list of sites in the making.
type siteList struct {
	study *draft
	order []*siteDraft
	sites []solver.Site
}

func (d *draft) siteList() siteList {
	v := siteList{study: d, order: d.downstream()}
	for _, s := range v.order {
		site := s.lake()
		site.Name, site.InflowFactor = s.name, s.inflow.factor
		if s.inflow.isRecorded {
			site.Inflow = &s.inflow.record
		}
		v.sites = append(v.sites, site)
	}
	before := solver.MainSite
	for i, s := range v.order {
		sources := slices.DeleteFunc(slices.Clone(s.sources), func(key string) bool { return key != solver.MainSite && d.siteAt(key) == nil })
		if s.listed != nil && slices.Equal(slices.Sorted(slices.Values(*s.listed)), slices.Sorted(slices.Values(sources))) {
			sources = *s.listed
		}
		if s.listed != nil || !slices.Equal(sources, []string{before}) {
			v.sites[i].From = []string{}
			for _, key := range sources {
				v.sites[i].From = append(v.sites[i].From, v.name(key))
			}
		}
		before = s.key()
	}
	return v
}

// name is what the instance calls the site with a key. One that has no name gets its number, now that it needs one.
func (v siteList) name(key string) string {
	i := slices.Index(v.order, v.study.siteAt(key))
	if i < 0 {
		return key
	}
	v.sites[i].Name = cmp.Or(v.sites[i].Name, v.study.numbered(v.order[i]))
	return v.sites[i].Name
}

var inSite = regexp.MustCompile(`^sites\[(\d)\]\.`)

// cutSite parts a field's name into its site's key, which is empty for the main lake, and the name that it has there.
func cutSite(name string) (key, rest string) {
	if match := inSite.FindStringSubmatch(name); match != nil {
		return match[1], name[len(match[0]):]
	}
	return "", name
}

// pathOf starts the paths of a site's fields in the instance.
func (d *draft) pathOf(s *siteDraft) string { return sitePrefix(slices.Index(d.downstream(), s)) }
