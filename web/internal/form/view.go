package form

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// viewer draws the tree with the form's text and faults.
type viewer struct {
	form     *Form
	words    *strings.Replacer
	problems []studyform.Problem
	// heading is the last title drawn, which names the untitled groups under it.
	heading string
	// step is "week" for a study by weeks, which a forecast must be read by.
	step string
	// siteSteps is where the faults of further sites' storage steps begin among the problems.
	siteSteps *int
}

// View returns the form as it is to be shown: the text as typed, and each fault at its field.
func (f *Form) View() studyform.View {
	v := &viewer{form: f, words: f.words()}
	if noun := f.calendar().noun(); noun == "week" {
		v.step = noun
	}
	for _, message := range f.faults[""] {
		v.problems = append(v.problems, studyform.Problem{Message: message})
	}
	view := studyform.View{Drawing: f.drawing(), Subject: f.subject()}
	f.forgetMadeUp()
	root := layout(f.emptyDraft())
	f.remember(root)
	for _, g := range root {
		view.Groups = append(view.Groups, v.group(g))
	}
	view.Problems, view.Units = v.problems, f.Units()
	return view
}

// words fills in the units, the currency and the period that a field's words name.
func (f *Form) words() *strings.Replacer {
	currency := cmp.Or(typed.Short(f.text("currency")), "currency")
	return strings.NewReplacer(append(unitPairs(f.Units()), "{currency}", currency, "{period}", f.calendar().noun())...)
}

func (v *viewer) group(g group) studyform.Group {
	before := len(v.problems)
	v.heading = cmp.Or(g.title, v.heading)
	out := studyform.Group{
		ID: g.id, Title: v.words.Replace(g.title), Intro: v.words.Replace(g.intro), Folded: g.folded, Charts: g.charts, Cells: g.cells != nil, Slot: g.slot, Site: g.site,
		When: v.condition(g.when), Errors: v.report(g.id, g.id, v.words.Replace(v.heading)),
	}
	for _, fld := range g.fields {
		out.Fields = append(out.Fields, v.field(fld))
	}
	if g.table != nil {
		out.Table = v.table(g)
	}
	offered := false // whether a slot that is off has been drawn
	for _, inner := range g.groups {
		isOff := inner.slot && v.form.text(inner.fields[0].name) == ""
		if (isOff && offered || inner.cells != nil && !v.form.holds(inner.when)) && !v.form.wasDrawn(inner) {
			// The page asks for it once it is needed.
			out.Groups = append(out.Groups, studyform.Group{ID: inner.id, Slot: inner.slot, When: v.condition(inner.when), Shape: "left out"})
			continue
		}
		out.Groups, offered = append(out.Groups, v.group(inner)), offered || isOff
	}
	out.Open = len(v.problems) > before || v.form.isUsed(g) && !v.form.isMadeUpTable(g)
	switch {
	case g.redrawn:
		out.Shape = v.shape(out)
	case g.slot:
		out.Shape = "drawn"
	}
	if g.folded {
		out.Holds = v.form.holdings(g)
	}
	return out
}

// wasDrawn is true of a part that was posted, and may hold something although it is off.
func (f *Form) wasDrawn(g group) (drawn bool) {
	parts := []group{g}
	if g.slot {
		parts = g.groups // its switch always has a value
	}
	walk(parts, always, func(_ *group, fld *field) { drawn = drawn || f.values.Has(fld.name) })
	return drawn
}

// shape changes when a group's controls do, or the calendar that their values follow.
func (v *viewer) shape(g studyform.Group) string {
	parts := []string{v.form.text(calendarField), g.Intro, strconv.FormatBool(g.Table != nil)}
	for _, fld := range g.Fields {
		parts = append(parts, fld.Label, fld.Unit, fld.Placeholder)
		for _, o := range fld.Options {
			parts = append(parts, o.Label, o.Value)
		}
	}
	return fingerprint(parts)
}

// isUsed is true of a group in which something was entered that its title does not tell.
func (f *Form) isUsed(g group) (used bool) {
	f.walk([]group{g}, func(_ *group, fld *field) {
		text := strings.TrimSpace(f.text(fld.name))
		isDefault := text == "" || text == fld.initial || (fld.bind.control == studyform.Select && text == fld.bind.options[0].value)
		if fld.bind.control == studyform.Checkbox {
			isDefault = text == fld.initial
		}
		used = used || (fld.visible() && !isDefault && !slices.Contains(g.tells, fld.name))
	})
	return used
}

func (v *viewer) table(g group) *studyform.Table {
	out := &studyform.Table{ID: g.id + "-table", Caption: g.table.caption}
	var headings []string
	var drawn []int // a column that is off and empty is left out
	for i, c := range g.table.columns {
		if !v.form.holds(c.when) && !slices.ContainsFunc(g.table.rows, func(row []field) bool { return v.form.text(row[i].name) != "" }) {
			continue
		}
		drawn = append(drawn, i)
		title := v.words.Replace(c.title)
		out.Columns = append(out.Columns, studyform.Column{Title: title, Wide: c.wide, When: v.condition(c.when)})
		headings = append(headings, title)
	}
	for _, row := range g.table.rows {
		cells := make([]studyform.Field, len(drawn))
		for i, column := range drawn {
			fld := row[column]
			cells[i] = v.field(fld)
			cells[i].When = out.Columns[i].When
			headings = append(headings, fld.label)
		}
		out.Rows = append(out.Rows, cells)
	}
	out.Shape = fingerprint(headings, v.form.text(calendarField))
	return out
}

var notInID = regexp.MustCompile(`[^a-z0-9]+`)

func idOf(name string) string { return strings.Trim(notInID.ReplaceAllString(name, "-"), "-") }

func (v *viewer) field(fld field) studyform.Field {
	out := studyform.Field{
		Control: fld.bind.control, ID: "f-" + idOf(fld.name), Name: fld.name, Value: v.form.text(fld.name),
		Label: v.words.Replace(fld.label), Unit: v.words.Replace(fld.unit), Help: v.words.Replace(fld.help),
		Placeholder: fld.placeholder, Required: fld.missing != "", Reshapes: fld.reshapes, Proposals: fld.proposals, When: v.condition(fld.when),
	}
	if !v.form.values.Has(fld.name) && out.Control != studyform.Checkbox {
		out.Value = fld.initial
	}
	if fld.grows != 0 || fld.bind.kinds != nil {
		out.Shape = v.form.text(calendarField)
	}
	if fld.describe != nil {
		out.Help = cmp.Or(fld.describe(), out.Help)
	}
	switch out.Control {
	case studyform.Hidden:
		// Fingerprints are emptied together with their box, which a new layout leaves alone.
		if out.Shape = fingerprint(out.Value); strings.HasSuffix(fld.name, printsName("")) {
			out.Shape = "prints"
		}
	case studyform.Record:
		out.Shape = v.step
		if key, _ := cutSite(fld.name); key != "" {
			out.Site, _ = strconv.Atoi(key)
			out.Site++
		}
	case studyform.Heading, studyform.Note:
		return out
	case studyform.Select, studyform.Radios:
		out.Options = choices(fld.bind.options, out.Value)
		for i, o := range fld.bind.options {
			if out.Options[i].Label = v.words.Replace(o.label); out.Options[i].Label != o.label {
				out.Shape = v.form.text(calendarField)
			}
		}
		if strings.HasSuffix(fld.name, "].site") {
			out.Shape = fingerprint(fld.bind.options) // they are names that can be edited
		}
	case studyform.Ticks:
		for _, o := range fld.bind.options {
			out.Options = append(out.Options, studyform.Option{Value: o.value, Label: o.label, Chosen: slices.Contains(splitKeys(out.Value), o.value)})
		}
	case studyform.Dates:
		out.Options = ticks(fld.bind.options, out.Value)
	}
	target := out.ID
	if !fld.visible() {
		target = ""
	}
	out.Errors = v.report(fld.name, target, v.words.Replace(cmp.Or(fld.fullLabel, fld.label, fld.name)))
	return out
}

// choices marks the chosen option. A value that is not on offer is added, so that its error makes sense.
func choices(options []option, value string) []studyform.Option {
	var out []studyform.Option
	for _, o := range options {
		out = append(out, studyform.Option{Value: o.value, Label: o.label, Chosen: o.value == value})
	}
	switch {
	case slices.ContainsFunc(out, func(o studyform.Option) bool { return o.Chosen }):
	case value == "":
		// A default that was left out stays left out, so an edit changes only what was edited.
		out[0].Value, out[0].Chosen = "", true
	default:
		out = append(out, studyform.Option{Value: value, Label: value, Chosen: true})
	}
	return out
}

// ticks marks the ticked dates, and adds any that lie outside the year so that they can be unticked.
func ticks(options []option, value string) []studyform.Option {
	var out []studyform.Option
	places := map[string]int{}
	for i, o := range options {
		out, places[o.value] = append(out, studyform.Option{Value: o.value, Label: o.label}), i
	}
	for date := range strings.SplitSeq(value, "; ") {
		if place, known := places[date]; known {
			out[place].Chosen = true
		} else if date != "" && len(out) < len(options)+mostPeriods {
			places[date] = len(out)
			out = append(out, studyform.Option{Value: date, Label: "Period " + date, Chosen: true})
		}
	}
	return out
}

func (v *viewer) condition(c condition) studyform.Condition {
	return studyform.Condition{Field: c.field, Values: c.values, Unmet: !v.form.holds(c)}
}

// report returns the faults of a field or group, and adds them to the summary.
func (v *viewer) report(owner, target, label string) []string {
	var found []studyform.Problem
	for _, message := range v.form.faults[owner] {
		found = append(found, studyform.Problem{Target: target, Label: label, Message: message})
	}
	// The main lake's step says why a valley is too large, so it goes before the steps offered to the others.
	const step = "reservoir.step"
	at := len(v.problems)
	if owner == step && v.siteSteps != nil {
		at = *v.siteSteps
	} else if found != nil && v.siteSteps == nil && strings.HasSuffix(owner, "."+step) {
		v.siteSteps = new(at)
	}
	v.problems = slices.Insert(v.problems, at, found...)
	return v.form.faults[owner]
}

func fingerprint(parts ...any) string {
	hash := fnv.New64a()
	_, _ = fmt.Fprint(hash, parts...) // a hash never fails to write
	return fmt.Sprintf("%x", hash.Sum64())
}
