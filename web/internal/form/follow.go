package form

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// followCalendar keeps what was typed true when the first month or the step changes: dates stay at
// their time of year, and volumes keep their total. A value that was not edited since the last
// change is converted from its original, so that nothing is lost by a detour through weeks, or
// through names that are no calendar.
func (f *Form) followCalendar() {
	shown, to := parseCalendar(f.text(calendarField)), f.calendar()
	f.values.Set(calendarField, stamp(to, f.Units()))
	if shown == to {
		return
	}
	originals := map[string]original{}
	// Parts that are switched off follow too, since they may be switched on again.
	walk(layout(f.emptyDraft()), always, func(parent *group, fld *field) {
		names := datedNames(parent, fld)
		texts := f.texts(names)
		if len(texts) == 0 {
			return
		}
		source, known := f.memory.Originals[fld.name]
		if !known || !slices.Equal(source.Shown, texts) || len(source.Texts) == 0 {
			source = source.editedTo(shown, texts)
		}
		from := parseCalendar(source.Calendar)
		if from.periods == 0 {
			return
		}
		if to.periods > 0 {
			f.setTexts(names, change{f, from, to}.convertEdited(parent, fld, source))
		}
		if source.Shown = f.texts(names); from != to || source.Base != nil {
			originals[fld.name] = source
		}
	})
	f.memory.Originals = originals
}

// datedNames lists the controls that hold a value which depends on the calendar, under its first field.
func datedNames(parent *group, fld *field) (names []string) {
	switch {
	case parent.cells != nil && fld == &parent.fields[0]:
		names = []string{fld.name}
		for t := range weeks {
			names = append(names, cellName(fld.name, t))
		}
	case fld.name == nowStageField:
		names = nowNames
	case fld.grows != 0 || fld.bind.control == studyform.Dates:
		names = []string{fld.name}
	}
	return names
}

// texts returns what the controls hold, up to the last that is not empty.
func (f *Form) texts(names []string) (texts []string) {
	filled := 0
	for i, name := range names {
		if texts = append(texts, strings.TrimSpace(f.text(name))); texts[i] != "" {
			filled = i + 1
		}
	}
	return texts[:filled]
}

func (f *Form) setTexts(names, texts []string) {
	for i, name := range names {
		if f.values.Del(name); i < len(texts) {
			f.values.Set(name, texts[i])
		}
	}
}

// editedTo returns the original that an edit makes of o, which may be zero.
func (o original) editedTo(shown calendar, texts []string) original {
	edited := original{Calendar: shown.String(), Texts: texts}
	switch periods := parseCalendar(o.Calendar).periods; {
	case periods == shown.periods:
		edited.Base = o.Base
	case periods > 0 && o.Base == nil:
		edited.Base = &conversion{From: o.Calendar, Typed: o.Texts, To: shown.String(), Made: o.Shown}
	}
	return edited
}

// change converts what was typed for one calendar to another.
type change struct {
	form     *Form
	from, to calendar
}

func (c change) convert(parent *group, fld *field, texts []string) []string {
	switch {
	case c.from == c.to:
		return texts
	case fld.name == nowStageField:
		return c.now(texts)
	case fld.bind.control == studyform.Dates:
		if at, err := parseInts(texts[0], typed.Unknown); err == nil {
			return []string{formatInts(c.dates(at))}
		}
		return texts
	case parent.cells == nil:
		return []string{c.scaled(texts[0], fld)}
	}
	return append([]string{c.scaled(texts[0], fld)}, c.cells(parent.cells, texts[0], c.from.cellsOf(texts))...)
}

// convertEdited is convert, but that a row on its way back takes only its edits with it.
func (c change) convertEdited(parent *group, fld *field, o original) []string {
	texts, base := c.convert(parent, fld, o.Texts), o.Base
	if base == nil || parent.cells == nil || fld != &parent.fields[0] || c.from.periods == c.to.periods || len(base.Typed) == 0 || len(base.Made) == 0 {
		return texts
	}
	typedIn, madeIn := parseCalendar(base.From), parseCalendar(base.To)
	if typedIn.periods != c.to.periods || madeIn.periods != c.from.periods {
		return texts
	}
	kept := change{c.form, typedIn, c.to}.movedCells(typedIn.cellsOf(base.Typed))
	made := change{c.form, madeIn, c.from}.movedCells(madeIn.cellsOf(base.Made))
	if o.Texts[0] == base.Made[0] {
		texts[0] = base.Typed[0]
	}
	return append(texts[:1], c.editedCells(parent.cells, o.Texts[0], c.from.cellsOf(o.Texts), made, kept)...)
}

// cellsOf returns a cell for each period from a row's texts, of which the first is for all periods.
func (c calendar) cellsOf(texts []string) []string {
	cells := make([]string, c.periods)
	copy(cells, texts[1:])
	return cells
}

// factor converts a value that is proportional to that power of a period's length.
func (c change) factor(grows int) float64 {
	return math.Pow(float64(c.from.periods)/float64(c.to.periods), float64(grows))
}

// figures are those of a page with that calendar.
func (c change) figures(in calendar) figures {
	fs := c.form.figures()
	fs.period = in.noun()
	return fs
}

// scaled converts a value that holds for every period, in its own unit. A flow or a power stays as it is, and so does what cannot be read.
func (c change) scaled(text string, fld *field) string {
	fs, grows := c.figures(c.from), fld.grows
	q, err := fs.read(text, fld.bind.kinds)
	if q.Kind == units.Volume {
		grows = 1
	}
	if err != nil || q.Kind == units.Flow || q.Kind == units.Power || slices.Contains(fld.bind.kinds, units.Level) || c.factor(grows) == 1 {
		return text
	}
	number, unit := typed.CutUnit(fs.withoutPeriod(text, fld.bind.kinds))
	value, _ := typed.Number(number, cmp.Or(fs.Mark, typed.Point)) // it has been read, so its unit left no doubt
	return strings.TrimSpace(formatConverted(value*c.factor(grows)) + " " + unit)
}

// convertedDigits is how many digits a value keeps when the form changes its unit.
const convertedDigits = 5

func formatConverted(value float64) string {
	// 207.69 a week is 900 a month, rather than 899.99.
	if round := typed.Round(value, 3); math.Abs(round-value) < 5e-5*math.Abs(value) {
		return typed.Format(round)
	}
	return typed.Format(typed.Round(value, convertedDigits))
}

// dates renumbers dates. Those that followed one another still do, so that the ends of July and
// August become every week from the one to the other.
func (c change) dates(at []int) []int {
	from, to := c.from, c.to
	// nearest counts the periods of the new calendar from January to the end of period t of the old.
	nearest := func(t int) int { return ((from.first+t)*to.periods + from.periods/2) / from.periods }
	var moved []int
	at = slices.Compact(slices.Sorted(slices.Values(at)))
	for _, t := range at {
		if t < 1 || t > from.periods {
			continue
		}
		start := nearest(t)
		if slices.Contains(at, t-1) {
			start = nearest(t - 1)
		}
		for end := start; end <= nearest(t); end++ {
			moved = append(moved, (end-to.first-1+2*to.periods)%to.periods+1)
		}
	}
	slices.Sort(moved)
	return slices.Compact(moved)
}
