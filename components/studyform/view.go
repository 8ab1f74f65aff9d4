// Package studyform draws the study form from a tree of groups, tables and fields.
package studyform

import (
	"cmp"
	"slices"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/solver/units"
)

// View is the whole form, with the text that each control holds.
type View struct {
	// Groups are the steps, but for those that are Folded: these stand above every step.
	Groups []Group
	// Drawing, if set, stands beside the steps.
	Drawing templ.Component
	// Subject says what it shows: "The lake" when left out.
	Subject string
	// Problems fill the error summary, in the order of the fields.
	Problems []Problem
	// Saves is set where the form changes a saved reservoir, and runs nothing.
	Saves *Saves
	// Units are those of the form, which its uploads follow.
	Units units.System
}

func (v View) subject() string { return cmp.Or(v.Subject, "The lake") }

func (v View) steps() []Group {
	steps := slices.DeleteFunc(slices.Clone(v.Groups), func(g Group) bool { return g.Folded })
	if last := len(steps) - 1; last >= 0 && v.Saves != nil {
		steps[last].Title, steps[last].Intro = "Save", "Later outlooks and studies of this reservoir start from what you save."
	}
	return steps
}

// firstStep is the one in sight as the page opens: the first with a fault, if any has one.
func (v View) firstStep() int { return max(slices.IndexFunc(v.steps(), Group.hasFault), 0) }

func (g Group) hasFault() bool {
	fields := g.Fields
	if g.Table != nil {
		fields = slices.Concat(fields, slices.Concat(g.Table.Rows...))
	}
	return len(g.Errors) > 0 || slices.ContainsFunc(g.Groups, Group.hasFault) ||
		slices.ContainsFunc(fields, func(f Field) bool { return len(f.Errors) > 0 })
}

// Saves names a saved reservoir, and the address that takes its form.
type Saves struct{ Name, Action string }

// purpose holds the words and the address that depend on what the form is for.
type purpose struct{ title, path, action, button, refusal string }

func (v View) purpose() purpose {
	if v.Saves != nil {
		return purpose{title: "Change " + v.Saves.Name, action: v.Saves.Action, button: "Save the reservoir", refusal: "Nothing has been saved"}
	}
	return purpose{title: "New study", path: "/new", action: "/new", button: "Run the study", refusal: "The study has not run"}
}

// Problem is one fault, and where on the form it is. Target is empty when it belongs to no field.
type Problem struct {
	Target, Label, Message string
}

// Condition shows a part only while the control named Field holds one of Values.
// The zero Condition always holds.
type Condition struct {
	Field  string
	Values []string
	// Unmet is true when the part starts hidden.
	Unmet bool
}

// Group is a titled set of fields, then a table, then smaller groups.
type Group struct {
	ID, Title, Intro string
	// A Folded group is closed at first, unless Open says that it holds something to see.
	Folded, Open bool
	// Holds stands beside a fold's title, and says what in it is in use.
	Holds string
	// Shape is set on a group that must be drawn again whenever that text changes.
	Shape string
	// Cells sets the fields close together, one for each period after a first for all.
	Cells bool
	// A Slot is one of a list, switched on by its first field. Only the first that is off is shown.
	Slot bool
	// A Site is a further lake or plant, which is set apart from its neighbours.
	Site   bool
	When   Condition
	Errors []string
	Fields []Field
	Table  *Table
	// Charts asks for the charts of the inflows and prices that were typed.
	Charts bool
	Groups []Group
}

// Table lays fields out by period.
type Table struct {
	ID, Caption string
	// Shape changes whenever the rows or headings do.
	Shape   string
	Columns []Column
	Rows    [][]Field
}

// Column heads a column of a Table.
type Column struct {
	Title string
	// Wide columns hold lists.
	Wide bool
	When Condition
}

// Control is a kind of input.
type Control string

// The controls.
const (
	Text     Control = "text"
	Number   Control = "number"
	List     Control = "list"
	Lines    Control = "lines"
	Select   Control = "select"
	Radios   Control = "radios"
	Checkbox Control = "checkbox"
	// Dates is a set of checkboxes, one for each period.
	Dates Control = "dates"
	// Ticks is a set of checkboxes for anything else.
	Ticks Control = "ticks"
	// Record is the upload panel of a series.
	Record Control = "record"
	Hidden Control = "hidden"
	// Heading is a table's cell that only names its row.
	Heading Control = "heading"
	// Button asks the server to draw the form again, with what was pasted put in its place.
	Button Control = "button"
	// Change is a button that adds or removes a site. It has the whole form drawn again, with its Value.
	Change Control = "change"
	// Note shows its Help, a paragraph for each line, and takes no room without one.
	Note Control = "note"
)

// Ticked is the value of a Checkbox that is on.
const Ticked = "on"

// Field is one control with its words.
type Field struct {
	Control           Control
	ID, Name, Value   string
	Label, Unit, Help string
	// Placeholder says what an empty field means.
	Placeholder string
	Required    bool
	// Reshapes marks a field that other parts of the form are laid out by.
	Reshapes bool
	// Proposals are the values that the page puts here as the source changes, by source.
	Proposals map[string]string
	// Shape is set on a field whose value the server converts whenever that text changes.
	// That of a Record is the step by which a forecast is read.
	Shape string
	// Site tells the Record of a further site from the main lake's, for which it is 0.
	Site    int
	Options []Option
	When    Condition
	Errors  []string
}

// Option is one choice of a Select, Radios, Dates or Ticks.
type Option struct {
	Value, Label string
	Chosen       bool
}
