// Package form turns the values posted by the study form into a solver.Instance, and back.
//
// One tree of groups and fields, built by layout, drives reading, writing, drawing and the placing
// of errors. Each field is bound to a part of a draft instance, so a new parameter needs one entry.
package form

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// Form holds the text of every control as it was typed, and the faults found in it.
type Form struct {
	values url.Values
	// faults are keyed by a field's name or a group's id, and by "" when they belong to neither.
	faults map[string][]string
	// memory is nil unless the form was posted.
	memory *memory
	// questions holds what the reader asks about a pasted text, by the name of its field.
	questions map[string]*history.Question
	// pasteNotes say how the pastes of this post were read.
	pasteNotes []string
	rounded    *rounded
}

// New returns the form of a new study, which can be run as it is.
func New() *Form { return NewIn(units.Metric) }

// NewIn is New in a system of units.
func NewIn(system units.System) *Form {
	f := &Form{values: url.Values{}, faults: map[string][]string{}}
	f.write(inUnits(starter(), system))
	f.values.Set(markField, string(usualMark(system)))
	f.values.Set(untouchedField, studyform.Ticked)
	return f
}

// FromInstance returns the form that gives in back.
func FromInstance(in solver.Instance) (*Form, error) {
	if err := checkFits(in); err != nil {
		return nil, err
	}
	// The parts that the instance does not use keep working values, should they be switched on.
	f := NewIn(in.Units.System())
	f.write(in)
	f.values.Del(untouchedField)
	f.showAsTyped(in.Typed)
	f.showLevelsAsUploaded(in)
	return f, nil
}

// FromValues returns the form that was posted, with any pasted block moved into its table.
func FromValues(posted url.Values) *Form {
	f := &Form{values: url.Values{}, faults: map[string][]string{}}
	for name, texts := range posted {
		// A set of checkboxes becomes one list.
		f.values.Set(name, strings.Join(texts, "; "))
	}
	f.recall()
	f.followUnits()
	f.followCalendar()
	f.applySiteChange()
	f.fillNewRows()
	f.applyPastes()
	f.applyCellPaste()
	f.askAboutLevels()
	f.values.Set(roundedField, f.rounded.String())
	return f
}

func (f *Form) write(in solver.Instance) {
	d := f.draftOf(in)
	f.values.Set(unitsField, string(in.Units))
	for i, slot := range d.guarantees {
		if slot.kind != "" { // its control may stand below the fields that depend on it
			f.values.Set(guaranteeName(i, "kind"), slot.kind)
		}
	}
	root := layout(d)
	f.figures().settle(func() {
		f.walk(root, func(_ *group, fld *field) {
			if fld.bind.format != nil {
				f.values.Set(fld.name, fld.bind.format())
			}
		})
	})
	f.values.Set(roundedField, f.rounded.String())
	f.writeLongRun(in)
	f.values.Set(carriedField, unseen(new(d.carry())).format())
	f.values.Set(calendarField, stamp(f.calendar(), f.Units()))
}

// Instance reads the form. It returns false when a field cannot be read; View then shows why, and
// with it what study.Check finds in the other fields. If all can be read, the check is the
// caller's to make, and Reject shows its outcome.
func (f *Form) Instance() (solver.Instance, bool) {
	in := f.read(f.fault).instance()
	if len(f.faults) == 0 {
		return in, true
	}
	if _, err := study.Check(in); err != nil {
		faults, _ := errors.AsType[solver.FieldErrors](err)
		f.reject(faults, f.unjudged())
	}
	return in, false
}

// read fills a draft from the fields in use, and reports those that it cannot read.
func (f *Form) read(report func(name, message string)) *draft {
	d := f.emptyDraft()
	root := layout(d)
	mark := cmp.Or(f.mark(), usualMark(f.Units()))
	unread := map[string]bool{}
	f.walk(root, func(_ *group, fld *field) {
		if err := fld.read(f.text(fld.name), mark); err != nil {
			if unread[fld.name] = true; fld.bind.void != nil {
				fld.bind.void()
			}
			report(fld.name, withMarkAdvice(err))
		}
	})
	f.walk(root, func(_ *group, fld *field) {
		if fld.check == nil {
			return
		}
		if err := fld.check(); err != nil && !unread[fld.name] {
			report(fld.name, err.Error())
		}
	})
	d.base.Typed = f.typedTexts(d, root)
	return d
}

// unjudged returns the fields and groups in which the solver would find only the echo of a fault
// that has been reported.
func (f *Form) unjudged() map[string]bool {
	unjudged := map[string]bool{}
	var holdsFault func(g group) bool
	holdsFault = func(g group) (found bool) {
		for _, inner := range g.groups {
			found = holdsFault(inner) || found
		}
		g.groups = nil
		blind := slices.ContainsFunc(g.needs, func(name string) bool { return len(f.faults[name]) > 0 })
		f.walk([]group{g}, func(_ *group, fld *field) {
			unjudged[fld.name] = blind || len(f.faults[fld.name]) > 0 || fld.needs != "" && len(f.faults[fld.needs]) > 0
			found = found || unjudged[fld.name]
		})
		unjudged[g.id] = found || blind
		return found
	}
	for _, g := range layout(f.emptyDraft()) {
		holdsFault(g)
	}
	return unjudged
}

// withMarkAdvice points to the control that settles all unclear numbers, which only this form has.
func withMarkAdvice(err error) string {
	if fault, ok := errors.AsType[*typed.Error](err); ok && fault.NeedsMark() {
		return fault.Message + " Or choose your decimal mark at the top of the form."
	}
	return err.Error()
}

var outcomePath = regexp.MustCompile(`(outcomes|exceedance)\[\d+\]\.(inflow|price|weight|probability|volume)$`)

// Reject puts each fault beside the field that its path leads to, or at the top if there is none.
func (f *Form) Reject(faults solver.FieldErrors) { f.reject(faults, nil) }

func (f *Form) reject(faults solver.FieldErrors, unjudged map[string]bool) {
	owners := f.owners()
	for _, fault := range faults {
		// Pairs are typed as parallel lists, so a pair's number does not choose the field.
		path := outcomePath.ReplaceAllString(fault.Field, "$1.$2")
		path = siteInflowPath.ReplaceAllString(path, "sites[$2].$1."+ownInflowsPart)
		for path != "" && owners[path] == "" {
			path = path[:max(strings.LastIndexAny(path, ".["), 0)]
		}
		if !unjudged[owners[path]] {
			f.fault(owners[path], f.Units().Word(fault.Unworded()))
		}
	}
}

// owners maps paths in the instance to the field or group in use that shows their errors.
func (f *Form) owners() map[string]string {
	owners := map[string]string{}
	f.walk(layout(f.emptyDraft()), func(parent *group, fld *field) {
		for _, path := range parent.paths {
			owners[path] = parent.id
		}
		if !fld.visible() {
			return
		}
		paths := fld.paths
		if paths == nil {
			paths = []string{fld.name}
		}
		for _, path := range paths {
			owners[path] = fld.name
		}
	})
	return owners
}

func (f *Form) fault(owner, message string) {
	if !slices.Contains(f.faults[owner], message) {
		f.faults[owner] = append(f.faults[owner], message)
	}
}

// text returns what a control holds.
func (f *Form) text(name string) string { return f.values.Get(name) }

func (f *Form) mark() typed.Mark {
	return typed.Mark(f.text(markField))
}
