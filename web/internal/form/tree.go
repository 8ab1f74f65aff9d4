package form

import (
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// group is a titled part of the form. Its fields come first, then its table, then its groups.
type group struct {
	id, title, intro string
	folded           bool
	// tells names fields whose values stand beside a fold's title, so that it need not open for them.
	tells []string
	// redrawn groups are replaced in the browser when their fields' text or number changes.
	redrawn bool
	// In a group of cells, the first field gives a value for every period and the others one each.
	cells *byPeriod
	// A slot is one of a list, switched on by its first field. Only the first that is off is shown.
	slot bool
	// site sets a further site apart from its neighbours.
	site bool
	when condition
	// paths are the parts of the instance whose errors stand at the top of the group.
	paths []string
	// needs names fields without whose values the solver can judge neither the group nor its own fields.
	needs  []string
	fields []field
	table  *table
	charts bool
	groups []group
}

// foldAway moves the named fields into a fold at the group's end.
func (g *group) foldAway(fold group, names ...string) {
	all := g.fields
	g.fields, fold.folded = nil, true
	for _, fld := range all {
		if slices.Contains(names, fld.name) {
			fold.fields = append(fold.fields, fld)
		} else {
			g.fields = append(g.fields, fld)
		}
	}
	g.groups = append(g.groups, fold)
}

type table struct {
	caption string
	columns []column
	rows    [][]field
}

type column struct {
	title string
	wide  bool
	when  condition
}

// field is one control. In its words, {currency} and {period} stand for the study's own, and the
// name of a units.Kind, such as {volume}, for its unit.
type field struct {
	name              string
	label, unit, help string
	// fullLabel names the field away from its group, where label alone would not do.
	fullLabel string
	// placeholder says what an empty field means, and missing is the error if it may not be empty.
	placeholder, missing string
	// initial is the text of a field that the instance gave no value for.
	initial  string
	reshapes bool
	// proposals are the values that the page puts here as the source changes, by source.
	proposals map[string]string
	// grows is the power of a period's length that the value is proportional to: 1 for a volume a month.
	grows int
	// describe, if set, says in place of help how the field was understood.
	describe func() string
	when     condition
	// paths are the parts of the instance whose errors stand here. The default is name.
	paths []string
	bind  binding
	// check compares the field with others, once all have been read.
	check func() error
	// needs names a field without whose value the solver cannot judge this one.
	needs string
}

// condition keeps a part out of the instance, and out of sight, unless an earlier field holds one of values.
type condition struct {
	field  string
	values []string
}

func when[T ~string](field string, values ...T) condition {
	c := condition{field: field}
	for _, value := range values {
		c.values = append(c.values, string(value))
	}
	return c
}

func whenTicked(field string) condition { return when(field, studyform.Ticked) }

func always(condition) bool { return true }

func (f *Form) holds(c condition) bool {
	return c.field == "" || slices.Contains(c.values, f.text(c.field))
}

// walk visits the fields in use, in the order of the page.
func (f *Form) walk(groups []group, visit func(parent *group, fld *field)) {
	walk(groups, f.holds, visit)
}

func walk(groups []group, holds func(condition) bool, visit func(parent *group, fld *field)) {
	for i := range groups {
		g := &groups[i]
		if !holds(g.when) {
			continue
		}
		for j := range g.fields {
			if holds(g.fields[j].when) {
				visit(g, &g.fields[j])
			}
		}
		if g.table != nil {
			for _, row := range g.table.rows {
				for j := range row {
					if holds(g.table.columns[j].when) {
						visit(g, &row[j])
					}
				}
			}
		}
		walk(g.groups, holds, visit)
	}
}

func (fld *field) read(text string, mark typed.Mark) error {
	text = strings.TrimSpace(text)
	switch {
	case text == "" && fld.missing != "":
		return typed.Errorf("%s", fld.missing)
	case text == "" || fld.bind.parse == nil:
		return nil
	}
	return fld.bind.parse(text, mark)
}

func (fld *field) visible() bool {
	return !slices.Contains([]studyform.Control{studyform.Hidden, studyform.Heading, studyform.Button, studyform.Change, studyform.Note}, fld.bind.control)
}
