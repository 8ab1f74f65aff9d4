package form

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	nowField           = "now.on"
	nowStageField      = "now.stage"
	nowDateField       = "now.date"
	recentInflowsField = "now.recent_inflows"
	recentPricesField  = "now.recent_prices"
)

type nowDraft struct {
	on bool
	// stage is nil when the date is to give it, and year is set when it was typed in place of a date.
	stage   *int
	year    int
	carried *carried
	// listsSites is set if the instance gave the sites' storages, which it need not if none has any.
	listsSites bool
	solver.Now
}

func nowOf(in solver.Instance) nowDraft {
	if in.Now == nil {
		return nowDraft{}
	}
	return nowDraft{on: true, stage: new(in.Now.Stage), listsSites: in.Now.SiteStorages != nil, Now: *in.Now}
}

// instanceNow is nil for a study from the year's start.
func (d *draft) instanceNow() *solver.Now {
	if !d.now.on {
		return nil
	}
	now := d.now.Now
	for i, promise := range d.promises() {
		if *promise.missed {
			now.Failed = append(now.Failed, i)
		}
	}
	if d.now.listsSites || slices.ContainsFunc(d.sites, (*siteDraft).isLake) {
		for _, s := range d.downstream() {
			now.SiteStorages = append(now.SiteStorages, s.storageNow)
		}
	}
	d.now.carried.restore(&now, d)
	return &now
}

func nowGroup(d *draft) group {
	n := &d.now
	state := group{id: "now-state", redrawn: true, paths: []string{"now"}, fields: []field{
		{name: carriedField, bind: unseen(&n.carried)},
		{name: nowStageField, label: "The {period} about to start", fullLabel: "The {period} to start from", check: func() error { return n.place(d.form.calendar(), d.labels) },
			bind: periodChoice(&n.stage, "From the date", periodOptions(d.labels, 0, ""))},
		{name: nowDateField, label: "Year or date", placeholder: "Not given", needs: nowStageField, bind: n.date(),
			help: "Its calendar year, or a date such as 2027-04-01. It places a forecast and the records."},
		{name: "now.storage", label: "Storage at its start", fullLabel: "Storage now", unit: "{volume}", paths: []string{"now.storage", "now.level"},
			missing: "Enter today's storage, or its level.", bind: d.storageOrLevel(&n.Storage, &n.Level), help: "Or a level such as {a level}, once there is a level table."},
		{name: "now.gain", label: "Gain so far this year", unit: "{currency}", placeholder: "0", bind: blankAtZero(&n.Gain, d.money)},
		{name: recentInflowsField, label: "Recent inflows", unit: "{volume} a {period}", placeholder: "Not given", bind: d.recentInflows(),
			help: "The latest last, with semicolons between, as volumes or mean flows. They tell a dry spell from a wet one. Records that reach the date give them too."},
		{name: recentPricesField, label: "Recent prices", unit: "{currency}{per_energy}", placeholder: "Not given", bind: d.listIn(units.PerEnergy, &n.RecentPrices),
			help: "One for each {period}, the latest last."},
	}}
	if len(d.sites) > 0 {
		storage := slices.IndexFunc(state.fields, func(fld field) bool { return fld.name == "now.storage" })
		state.fields[storage].label = "Storage of " + d.siteOptions(nil)[0].label
		state.fields = append(slices.Insert(state.fields, storage+1, storagesNow(d)...), field{name: "now.lists_sites", bind: checkbox(&n.listsSites).as(studyform.Hidden)})
	}
	return group{id: "now", title: "Start from now", folded: true,
		intro:  "For a year that is under way: the odds and the releases from today's storage on, with a forecast if you have one.",
		fields: []field{{name: nowField, label: "Start within the year", reshapes: true, bind: checkbox(&n.on)}},
		groups: []group{
			{id: "now-terms", when: whenTicked(nowField), groups: []group{state, missedGroup(d)}},
			forecastGroup(d),
		},
	}
}

// recentInflows binds the volumes of the periods before now, which may be typed as their mean flows.
func (d *draft) recentInflows() binding {
	b := d.inflows(&d.now.RecentInflows, 0)
	b.parse = func(text string, _ typed.Mark) error {
		all, err := d.form.figures().readList(text, b.kinds)
		now, periods := d.now, len(d.labels)
		_ = now.place(d.form.calendar(), d.labels) // its fault stands beside the period
		d.now.RecentInflows = nil
		for i, q := range all {
			if q.Kind == units.Flow && periods > 0 {
				q.Value = d.flowVolume(((now.Stage-len(all)+i)%periods+periods)%periods, q.Value)
			}
			d.now.RecentInflows = append(d.now.RecentInflows, q.Value)
		}
		return err
	}
	return b
}

// periodOptions counts the periods of a year from first.
func periodOptions(labels []string, first int, suffix string) (options []option) {
	for t, label := range labels {
		options = append(options, option{strconv.Itoa(first + t), label + suffix})
	}
	return options
}

func periodChoice(target **int, blank string, periods []option) binding {
	return optional(target, func(t *int) binding {
		return bound(studyform.Select, t, strconv.Itoa, func(text string, _ typed.Mark) (int, error) {
			if !slices.ContainsFunc(periods, func(o option) bool { return o.value == text }) {
				return 0, typed.Errorf("That lies outside the study's year. Choose one from the list.")
			}
			return strconv.Atoi(text)
		})
	}).as(studyform.Select, append([]option{{"", blank}}, periods...)...)
}

// parseDay reads a date in the spellings that have one meaning.
func parseDay(text string) (time.Time, bool) {
	for _, layout := range []string{"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006"} {
		if day, err := time.Parse(layout, strings.ReplaceAll(strings.TrimSpace(text), ",", "")); err == nil {
			return day, true
		}
	}
	return time.Time{}, false
}

func (n *nowDraft) date() binding {
	return bound(studyform.Text, &n.Date, cleanLine, func(text string, _ typed.Mark) (string, error) {
		if day, ok := parseDay(text); ok {
			return day.Format(time.DateOnly), nil
		}
		if year, err := time.Parse("2006", text); err == nil && year.Year() > 0 {
			n.year = year.Year()
			return "", nil
		}
		return "", typed.Errorf("%s is not a year or a date. Write 2027, or 2027-04-01 with the year first.", typed.Quote(text))
	})
}

// place completes the period from a date, or the date from a year.
func (n *nowDraft) place(c calendar, labels []string) error {
	day, dated := parseDay(n.Date)
	switch {
	case n.stage != nil && dated && c.periods > 0 && c.holding(day) != *n.stage:
		return typed.Errorf("The date beside it lies in another %s, that of %s. Choose that, or leave only the year there.", c.noun(), labels[c.holding(day)])
	case n.stage != nil:
		n.Stage = *n.stage
	case dated && c.periods > 0:
		n.Stage = c.holding(day)
	case c.periods > 0:
		return typed.Errorf("Choose the %s, or give a whole date beside it.", c.noun())
	default:
		return typed.Errorf("Choose the period.")
	}
	if n.year != 0 && c.periods == 0 {
		return typed.Errorf("These periods are neither months nor weeks, so a year does not date them. Give a whole date, or none.")
	} else if n.year != 0 {
		n.Date = c.firstDay(n.Stage, n.year).Format(time.DateOnly)
	}
	return nil
}

// promiseSlot is a guarantee or a protected user. Its name is that of the box which says that it was missed.
type promiseSlot struct {
	name, label string
	missed      *bool
}

// promises follows the order of the instance's.
func (d *draft) promises() (all []promiseSlot) {
	for i := range d.guarantees {
		if slot := &d.guarantees[i]; slot.on {
			all = append(all, d.promise(guaranteeName, i, "Guarantee", &slot.missed))
		}
	}
	all = append(all, d.protectedUsers("User")...)
	for _, s := range d.downstream() {
		all = append(all, s.protectedUsers(d.siteLabel(s)+", user")...)
	}
	return all
}

func (d *draft) promise(name func(int, string) string, i int, noun string, missed *bool) promiseSlot {
	label := fmt.Sprint(noun, " ", i+1)
	if own := typed.Short(d.text(name(i, "name"))); own != "" {
		label += ": " + own
	}
	return promiseSlot{d.prefix + name(i, "missed"), label, missed}
}

func (d *draft) protectedUsers(noun string) (all []promiseSlot) {
	var protected []int
	for i, slot := range d.demands {
		if slot.on && (slot.Probability != nil || strings.TrimSpace(d.text(demandName(i, "probability"))) != "") {
			protected = append(protected, i)
		}
	}
	slices.SortFunc(protected, func(i, j int) int { return cmp.Compare(d.servedBefore(i), d.servedBefore(j)) })
	for _, i := range protected {
		all = append(all, d.promise(demandName, i, noun, &d.demands[i].missed))
	}
	return all
}

func missedGroup(d *draft) group {
	g := group{id: "now-missed", redrawn: true, paths: []string{"now.failed"}, needs: []string{nowStageField}}
	for i := range d.guarantees {
		g.needs = append(g.needs, guaranteeName(i, "at"))
	}
	for _, promise := range d.promises() {
		g.title = "Promises already missed this year"
		g.fields = append(g.fields, field{name: promise.name, label: promise.label, paths: []string{}, bind: checkbox(promise.missed)})
	}
	return g
}
